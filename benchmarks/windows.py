r"""Tries the commands as a Windows user meets them: Cyrillic paths, two drives and locked files.

    python benchmarks\windows.py C:\temp D:\temp

The study goes in a new folder below the first, and its simulated journal below the second.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

JOURNAL = """Виріб;Початок;Кінець
Насос 1;13.01.2024 08:00;13.01.2024 10:00
Насос 2;25.01.2024 09:00;25.01.2024 13:00
Насос 1;20.02.2024 12:00;20.02.2024 18:00
Насос 2;14.03.2024 12:00;14.03.2024 15:00
"""
LATE_ROW = "Насос 2;20.02.2024 08:00;20.02.2024 09:00\n"
MAIN = "from fieldrel_pipelines.cli import main; main()"
COUNT = "SELECT count(*) AS failures FROM events"


def fieldrel(*arguments: object, status: int = 0) -> str:
    """Run a command with its output redirected, check its exit status, and return the output."""
    line = [sys.executable, "-c", MAIN, *map(str, arguments)]
    done = subprocess.run(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    printed = done.stdout.decode("utf-8")
    assert done.returncode == status, printed
    return printed


def try_commands(study: Path, journal: Path) -> None:
    journal.write_text(JOURNAL, encoding="cp1251")
    fieldrel("init", study, journal, "--language", "uk")
    assert journal.name in fieldrel("check", study)
    assert "4 failures" in fieldrel("run", study)
    assert "Насос 1" in fieldrel("sql", study, "SELECT unit FROM events")
    fieldrel("sql", study, f"COPY events TO '{str(journal).upper()}'", status=2)
    fieldrel("sql", study, f"COPY events TO '{study / 'вивід.csv'}'")
    print("init, check, run and sql work.", flush=True)

    journal.write_text(JOURNAL + LATE_ROW, encoding="cp1251")
    warehouse, workbook = study / "out/warehouse.duckdb", study / "out/reports/2024-02.xlsx"
    with duckdb.connect(warehouse, read_only=True), workbook.open("rb"):
        printed = fieldrel("issue", study, "2024-02", status=1)
        for expected in ("revision 1", "warehouse.new.duckdb", "2024-02.new.xlsx"):
            assert expected in printed, printed
        assert json.loads(fieldrel("sql", study, COUNT, "--json")) == [{"failures": 5}]
    with duckdb.connect(warehouse) as analyst:
        analyst.execute("DELETE FROM events")
        assert "warehouse.new.duckdb" in fieldrel("run", study, status=1)
    print("issue and run finish around an open warehouse and workbook.", flush=True)

    assert "Nothing has changed" in fieldrel("issue", study, "2024-02")
    assert json.loads(fieldrel("sql", study, COUNT, "--json")) == [{"failures": 5}]
    assert not [*study.rglob("*.new*"), *study.rglob(".*.draft*")]
    print("Once they are closed, the results take their usual names.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study_parent")
    parser.add_argument("journal_parent")
    options = parser.parse_args()
    with (
        TemporaryDirectory(prefix="Мої документи ", dir=options.study_parent) as first,
        TemporaryDirectory(prefix="Спільне ", dir=options.journal_parent) as second,
    ):
        try_commands(Path(first, "Дослід [1]"), Path(second, "журнал відмов.csv"))


if __name__ == "__main__":
    main()
