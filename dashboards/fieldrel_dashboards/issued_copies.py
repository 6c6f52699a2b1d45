"""Copies of the issued documents among the reports, whose links then work wherever they go."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from fieldrel.storage.results import publishing, usual_path, withdraw
from fieldrel.warehouse.history.issues import Issue, document_name
from fieldrel_dashboards.own_files import BY_SUFFIX

_COPY_NAME = re.compile(r"(\d{4}-\d\d|final)-r\d+")


def copy_name(month: date | None, revision: int) -> str:
    """Return the name of a revision's copies, without their suffix."""
    return f"{document_name(month)}-r{revision}"


def copy_issued(issues: Sequence[Issue], folder: Path) -> None:
    """Copy each issue's pages into `folder`, and remove the copies of any other."""
    originals = {
        folder / f"{copy_name(issue.month, issue.revision)}{suffix}": original
        for issue in issues
        for suffix in BY_SUFFIX
        if (original := issue.folder / f"{document_name(issue.month)}{suffix}").is_file()
    }
    for copy, original in originals.items():
        content = original.read_bytes()
        if not copy.is_file() or copy.read_bytes() != content:
            with publishing(copy, BY_SUFFIX[copy.suffix]) as draft:
                draft.write_bytes(content)
    for path in {usual_path(path) for path in folder.iterdir()} - originals.keys():
        if _COPY_NAME.fullmatch(path.stem) and path.suffix in BY_SUFFIX:
            withdraw(path, BY_SUFFIX[path.suffix])
