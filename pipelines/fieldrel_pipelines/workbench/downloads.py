"""Handing out the reports, the issued documents and the kept journals, and nothing else."""

import os
from pathlib import Path

from starlette.responses import FileResponse, PlainTextResponse, Response

from fieldrel.storage.results import newest
from fieldrel_pipelines.workbench.editing.journals import KEPT
from fieldrel_pipelines.workbench.visit import Visit

DOCUMENT_SUFFIXES = (".html", ".docx", ".xlsx")
# The dashboard has its scripts inside it. It can send nothing anywhere.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
)


def report(visit: Visit) -> Response:
    folder = visit.bench.folder / "out" / "reports"
    path = _inside(folder, visit.request.path_params["name"])
    return _sent(visit, path and path.suffix in DOCUMENT_SUFFIXES and newest(path))


def from_history(visit: Visit) -> Response:
    path = _inside(visit.bench.folder / "history", visit.request.path_params["path"])
    if path and path.is_relative_to((visit.bench.folder / KEPT).resolve()):
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")
    return _sent(visit, path and path.suffix in DOCUMENT_SUFFIXES and path)


def _inside(folder: Path, name: str) -> Path | None:
    """The name is checked as text first, since Windows would call a server to resolve one."""
    if any(not part or part.startswith(".") for part in name.split("/")) or {*name} & {*"\\:\0"}:
        return None
    path = (folder / name).resolve()
    return path if path.is_relative_to(folder.resolve()) and os.path.isfile(path) else None  # noqa: PTH113


def _sent(visit: Visit, path: Path | bool | None) -> Response:
    if not isinstance(path, Path):
        return PlainTextResponse(visit.t("There is no such document. Run the study first."), 404)
    is_shown = path.suffix == ".html" and not visit.text("download")
    return FileResponse(
        path, filename=None if is_shown else path.name, headers={"Content-Security-Policy": _POLICY}
    )
