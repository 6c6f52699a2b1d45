import pytest

from support.workbench import Client, served


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "trial"


@pytest.fixture
def client(folder):
    with served(folder) as address:
        yield Client(address)
