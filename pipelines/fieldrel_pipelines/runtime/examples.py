"""The example studies that ship with the package."""

from pathlib import Path

from fieldrel.errors import InputError, suggest
from fieldrel.storage.results import outdated_files, withdraw
from fieldrel.study.study import load_study
from fieldrel.warehouse.file import WAREHOUSE
from fieldrel.warehouse.history.alerts import AlertLog

_IN_WHEEL = Path(__file__).parents[1] / "studies"
EXAMPLES = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[3] / "data"


def copy_example(name: str, target: Path) -> None:
    """Copy an example to `target`. It may replace an unedited example, but nothing else."""
    shipped = {file.parent.name: _files(file.parent) for file in EXAMPLES.glob("*/study.toml")}
    if name not in shipped:
        raise InputError(f'There is no example "{name}". {suggest(name, sorted(shipped))}')
    present = _files(target)
    if present == shipped[name]:
        return
    if (
        target.is_file()
        or (present and present not in shipped.values())
        or any((target / "history" / name).exists() for name in ("summaries", "final"))
    ):
        raise InputError(
            f"{target}: holds files that are not those of this example. "
            f"Run them with `fieldrel run {target}`, or move the folder away."
        )
    if present:
        _forget_runs(target)
    for relative in present:
        (target / relative).unlink()
    for relative, content in shipped[name].items():
        (target / relative).parent.mkdir(parents=True, exist_ok=True)
        (target / relative).write_bytes(content)


def _forget_runs(folder: Path) -> None:
    """Delete what a run would take for its own past. It replaces the other results itself."""
    study = load_study(folder)
    withdraw(study.warehouse, WAREHOUSE)
    if problems := outdated_files(study.out):
        raise OSError(problems[0])
    AlertLog.read(study).delete()


def _files(study: Path) -> dict[Path, bytes]:
    """Read a study's settings and journals, leaving out its results and its generator."""
    found = (path.relative_to(study) for path in study.rglob("*") if path.is_file())
    others = ("out", "history", "simulate.py", "__pycache__")
    return {path: (study / path).read_bytes() for path in found if path.parts[0] not in others}
