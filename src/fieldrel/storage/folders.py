"""Which folders can hold results."""

import os
from pathlib import Path

from fieldrel.errors import InputError


def check_folder(folder: Path) -> None:
    """Raise unless DuckDB and Polars can name the files in this folder."""
    name = str(folder.resolve())
    if any("\ud800" <= letter <= "\udfff" for letter in name):
        cause = "bytes that are not UTF-8"
    elif os.sep != "\\" and "\\" in name:
        cause = "a backslash"
    else:
        return
    raise InputError(
        f"{folder}: results cannot be kept here, because the path has {cause}. "
        "Rename the folder, or choose another with --out."
    )
