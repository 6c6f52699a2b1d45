"""The tutorial and the guide to the commands, followed step by step as a reader would."""

import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineWorkbook

from fieldrel_dashboards.i18n.catalogues import writer_for
from support.studies import command
from support.workbench import Client, served

DOCS = Path(__file__).parents[2] / "docs"
TUTORIAL = (DOCS / "tutorial.md").read_text("utf-8")
COMMANDS = (DOCS / "guide/command-line.md").read_text("utf-8")

# A step is a fenced block, or the sentence that asks the reader to correct a cell.
STEP = re.compile(
    r"```(?P<language>\w+)\n(?P<block>.*?)```"
    r"|sheet (?P<sheet>\w+) of `(?P<file>\S+)`, change cell (?P<cell>\w+) to `(?P<value>\S+)`",
    re.DOTALL,
)


def run(line):
    program, *arguments = shlex.split(line)
    if program == "fieldrel":
        done = command(*arguments)
    else:
        done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
    return done.stdout


def change_cell(file, sheet, cell, value):
    with CalamineWorkbook.from_path(file) as old:
        sheets = {name: old.get_sheet_by_name(name).to_python() for name in old.sheet_names}
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm"}) as new:
        for name, rows in sheets.items():
            written = new.add_worksheet(name)
            for number, row in enumerate(rows):
                written.write_row(number, 0, row)
        new.get_worksheet_by_name(sheet).write(cell, value)


def test_the_commands_lead_to_an_issued_summary(tmp_path, monkeypatch):
    shutil.copytree(DOCS, tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    printed = ""
    for step in STEP.finditer(COMMANDS):
        if step["cell"]:
            change_cell(*step.group("file", "sheet", "cell", "value"))
        elif step["language"] == "sh":
            printed = " ".join("".join(map(run, step["block"].splitlines())).split())
        elif step["language"] == "toml":
            Path("pumps/study.toml").write_text(step["block"], "utf-8")
        else:
            for line in step["block"].splitlines():
                assert line in printed

    dashboard, summary = map(Path, re.findall(r"`(pumps/\S+\.html)`", COMMANDS))
    assert "Seal" in dashboard.read_text("utf-8")
    assert "23,630" in summary.read_text("utf-8")


def test_the_tutorial_leads_to_the_same_study_as_the_commands(tmp_path):
    book = Path(shutil.copy(DOCS / "pumps.xlsx", tmp_path))
    with served(tmp_path / "pumps") as address:
        client = Client(address)
        totals = client.upload({book.name: book.read_bytes()}).totals
        told = "{units} units, {hours} operating hours and {failures} failures"
        assert told.format(**totals) in TUTORIAL
        change_cell(book, "Failures", "A6", "P-03")
        assert client.upload({book.name: book.read_bytes()}).totals["failures"] == "9"
        client.open("/requirements")
        page = client.press("Save", dict(re.findall(r"\| \*\*(.*?)\*\* \| (.*?) \|", TUTORIAL)))
        assert re.search("Operating hours 3,454 .* 23,110", page.text)
        client.press("Save", {"r2-indicator": "mttr", "r2-limit": "4"})

    def essentials(text):
        stated = tomllib.loads(text)
        limits = [each | {"name": ""} for each in stated["requirement"]]
        return stated["start"], stated["as_of"], stated["planned_end"], limits

    by_hand = re.search(r"```toml\n(.*?)```", COMMANDS, re.DOTALL)[1]
    assert essentials((tmp_path / "pumps/study.toml").read_text("utf-8")) == essentials(by_hand)
    quoted = re.search(r"```text\n(.*?)```", TUTORIAL, re.DOTALL)[1].splitlines()
    assert [line for line in quoted if line not in COMMANDS] == []
    assert set(re.findall(r"\*\*(.*?)\*\*", TUTORIAL)) <= writer_for("uk").catalogue.keys()
