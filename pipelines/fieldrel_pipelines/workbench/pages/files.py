"""Step 1: adding journals to the study, or trying a demo."""

import glob
from pathlib import Path
from tempfile import mkdtemp

from starlette.datastructures import UploadFile
from starlette.responses import Response

from fieldrel.errors import InputError
from fieldrel.ingest.discovery import name_in
from fieldrel.ingest.file_reading import find_sheets
from fieldrel.ingest.formats import limits
from fieldrel.ingest.scaffold.draft import draft_study
from fieldrel.messages import Message, say
from fieldrel.study.source import Source
from fieldrel_pipelines.runtime.examples import copy_example
from fieldrel_pipelines.workbench.editing import journals
from fieldrel_pipelines.workbench.editing.new_sheets import add_sources, unreadable_sheets
from fieldrel_pipelines.workbench.editing.sources import as_list, one_or_list
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.guard import too_large
from fieldrel_pipelines.workbench.pages import results
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.reading.records import count_missing, records_of
from fieldrel_pipelines.workbench.render import render
from fieldrel_pipelines.workbench.visit import Visit
from fieldrel_pipelines.workbench.wording.problems import explained


def show(visit: Visit) -> Response:
    inspection = visit.inspection
    return render(
        visit,
        "files",
        inspection.problems,
        inspection=inspection,
        missing=_missing(inspection),
        unused=journals.unused_files(inspection.folder, inspection.file_names),
        kept=journals.kept_files(inspection.folder),
        suffixes=",".join(journals.SUFFIXES),
        largest_bytes=limits.FILE_BYTES,
        too_large=too_large(),
    )


def upload(visit: Visit) -> str:
    """Store all the files or, if any is refused, none."""
    before, folder = _readable(visit), visit.bench.folder
    given = [each for each in visit.form.getlist("files") if isinstance(each, UploadFile)]
    contents: dict[Path, bytes] = {}
    refusals: list[Message] = []
    for file in (each for each in given if each.filename):
        try:
            name, content = journals.checked_name(file.filename or ""), file.file.read()
            path = journals.place_for(folder, name, before.file_names)
            if str(path).casefold() in (str(other).casefold() for other in contents):
                raise Refusal(say("Two of the files have this name. Rename one."))
            _check_opens(before, path, content)
            contents[path] = content
        except Refusal as refusal:
            refusals.append(say("{file}: {why}", file=file.filename, why=refusal.errors[""][0]))
    if refusals or not contents:
        told = [*refusals, say("No file was added.")] if refusals else [say("Choose a file first.")]
        raise Refusal({"files": told})
    names = [name_in(folder, path) for path in contents]
    totals, records_before = before.totals, {name: records_of(before, name) for name in names}
    for name, (path, content) in zip(names, contents.items(), strict=True):
        if path.exists() and path.read_bytes() == content:
            visit.tell(say("“{file}” is the same as before.", file=path.name))
        elif kept := journals.store(folder, path, content):
            visit.tell(
                say("“{file}” was replaced. The old one is kept as {kept}.", file=name, kept=kept)
            )
        else:
            visit.tell(say("“{file}” was added.", file=path.name))
    address = _read_new(visit, names)
    visit.bench.feedback.totals_before = totals
    visit.bench.feedback.warnings += [
        say(
            "Records of the old “{file}” that were not found in the new one: {count:exact}. If it "
            "holds only new records, add it under a name of its own, and add the old one again.",
            file=name,
            count=count,
        )
        for name, old in records_before.items()
        if (count := count_missing(old, records_of(visit.bench.inspection(), name)))
    ]
    return address


def add(visit: Visit) -> str:
    """Take in files that lie in the folder already."""
    inspection = _readable(visit)
    unused = journals.unused_files(inspection.folder, inspection.file_names)
    if not (names := [name for name in unused if name in visit.form.getlist("file")]):
        raise Refusal(say("Choose a file first."))
    return _read_new(visit, names)


def remove(visit: Visit) -> str:
    """Stop reading a file. It stays where it is, unless a source's pattern would still find it."""
    name = visit.text("file")
    with visit.editing() as settings:
        for source in settings.get("source", []):
            if name in (files := as_list(source.get("files"))):
                source["files"] = one_or_list([each for each in files if each != name])
        settings["source"] = [s for s in settings.get("source", []) if s.get("files") != []]
    if name in visit.bench.inspection().file_names:
        kept = journals.put_away(visit.bench.folder, name)
        visit.tell(say("“{file}” is no longer read. It is kept as {kept}.", file=name, kept=kept))
    else:
        visit.tell(say("“{file}” is no longer read.", file=name))
    return "/files"


def try_demo(visit: Visit) -> str:
    """A demo has a temporary folder, so that its records never mix with the user's own."""
    results.refuse_second_job(visit)
    folder = Path(mkdtemp(dir=visit.bench.scratch)).resolve() / "demo"
    copy_example(visit.text("name"), folder)
    visit.bench.language, visit.bench.demo_folder = visit.t.language, folder
    return results.run(visit)


def leave_demo(visit: Visit) -> str:
    results.refuse_second_job(visit)
    visit.bench.demo_folder = visit.bench.job = None
    return "/files"


def _readable(visit: Visit) -> Inspection:
    """The study before the change. Files cannot be added to settings that cannot be read."""
    inspection = visit.inspection
    if not inspection.study and inspection.problems:
        raise Refusal(say("Nothing was added. Correct the error in study.toml first."))
    return inspection


def _check_opens(inspection: Inspection, path: Path, content: bytes) -> None:
    name, study = name_in(inspection.folder, path), inspection.study
    readers = [parsed.file.source for parsed in inspection.files if parsed.file.name == name]
    encoding = study.settings.source[readers[0]].encoding if study and readers else None
    try:
        find_sheets(content, name, Source(files=[name], encoding=encoding))
    except InputError as error:
        raise Refusal(explained(error.problems[0])) from None


def _read_new(visit: Visit, names: list[str]) -> str:
    """Give the files their sources, and return the address of the first one's first sheet."""
    bench, before = visit.bench, visit.inspection
    if not before.settings_file.content:
        paths = [bench.folder / name for name in names]
        before.settings_file.write(draft_study(bench.folder, paths, visit.t).text)
    for name in names:
        now = bench.inspection()
        read = {each.name for each in now.sheets if each.file == name and each.source is not None}
        if before.settings_file.content or unreadable_sheets(now, name, but=read):
            known = {sheet.name for sheet in before.sheets if sheet.file == name}
            with bench.editing(now) as settings:
                add_sources(settings, now, name, known)
    sheets = [sheet for sheet in bench.inspection().sheets if sheet.file in names]
    first = min(sheets, key=lambda each: (not each.problems, each.source is None), default=None)
    return first.address if first else "/files"


def _missing(inspection: Inspection) -> list[str]:
    """The files and patterns that the sources name, and that find nothing."""
    sources, folder = (
        inspection.study.settings.source if inspection.study else [],
        inspection.folder,
    )
    return [
        name
        for name in dict.fromkeys(name for source in sources for name in source.files)
        if name not in inspection.file_names
        and not glob.glob(name, root_dir=folder, recursive=True)  # noqa: PTH207
    ]
