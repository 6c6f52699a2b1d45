"""Who may use the workbench, and what it lets in and out of the study's folder."""

import socket

import pytest

from fieldrel.ingest.formats import limits
from support.studies import command
from support.workbench import Client, served

JOURNAL = "Unit,Start\nA,2025-01-05\n"


def test_the_token_moves_to_a_cookie_and_nothing_is_served_without_it(folder):
    with served(folder) as address:
        client = Client(address)
        token = address.partition("?")[2]
        first = client.request(f"/?{token}", Cookie="")
        assert (first.status, first.getheader("Location")) == (303, "/")
        assert {"HttpOnly", "SameSite=strict"} <= {*first.getheader("Set-Cookie").split("; ")}
        assert address.startswith("http://127.0.0.1:")
        assert token[6:] not in client.page.source

        for headers in (
            {"Cookie": ""},
            {"Cookie": client.cookie + "x"},
            {"Host": "fieldrel.example"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
            {"Sec_Fetch_Site": "same-site"},
        ):
            for path, body in (
                ("/files", None),
                ("/static/workbench.js", None),
                ("/files/demo", ""),
            ):
                assert client.request(path, body, **headers).status == 403, (headers, path)
        assert client.request("/?token=%D1%97", Cookie="").status == 403
        assert client.request(f"/?{token}", Cookie="", Host="fieldrel.example").status == 403
        assert client.request("/files", Origin=f"http://{client.host}").status == 200


def test_an_upload_that_is_refused_writes_nothing(client, folder, monkeypatch):
    names = ["../out.csv", "a/b.csv", "CON.csv", "nul.tar.gz", "com¹.xlsx", "a:b.csv", ".a.csv"]
    names += ["a.csv.", "~$a.xlsx", "study.toml", "я" * 120 + ".csv", "a\u202e.csv"]
    page = client.upload({"good.csv": JOURNAL} | dict.fromkeys(names, JOURNAL))
    error = page.error("Choose files")
    assert [name for name in names if f"{name}: This" not in error] == []
    page = client.upload({"a.csv": JOURNAL, "A.CSV": JOURNAL, "b.xlsx": b"PK\3\4", "c.csv": ""})
    for reason in ("Two of the files", "b.xlsx: The file is damaged", "c.csv: The file is empty"):
        assert reason in page.text

    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert client.request("/files/upload", JOURNAL).status == 413
    assert list(folder.parent.rglob("*")) == [folder]


def test_an_upload_does_not_follow_a_link_out_of_the_study(client, folder, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (folder / "journals").symlink_to(tmp_path / "elsewhere")
    assert "outside the study's folder" in client.upload({"a.csv": JOURNAL}).text
    assert list((tmp_path / "elsewhere").iterdir()) == []


@pytest.mark.parametrize("prefix", ["/reports", "/history"])
def test_only_documents_are_handed_out(client, folder, prefix):
    for place in (folder / "out/reports", folder / "history"):
        place.mkdir(parents=True)
        (place / "page.html").write_text("a page")
        (place / "notes.json").write_text("private")
        (place / "link.html").symlink_to(folder / "private.html")
    (folder / "private.html").write_text("private")
    assert client.request(f"{prefix}/page.html").content == b"a page"
    for name in ("notes.json", "link.html", "../private.html", "..%2Fprivate.html", "a%00.html"):
        assert client.request(f"{prefix}/{name}").status == 404, name


def test_the_command_names_a_port_that_is_taken_and_a_folder_that_is_a_file(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("open", tmp_path / "new", "--no-browser", "--port", taken.getsockname()[1])
    assert done.returncode == 2 and "Choose another" in done.stderr
    assert list(tmp_path.iterdir()) == []
    done = command("open", __file__)
    assert done.returncode == 2 and "is a file" in done.stderr
