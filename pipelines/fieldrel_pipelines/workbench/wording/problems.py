"""The errors of settings and files, in the page's words and language, and where each belongs.

The core's errors are English sentences whose remedies are lines of study.toml. Those that the page
can remedy are recognised here. Any other is shown as the commands print it.
"""

import re
from dataclasses import dataclass
from functools import reduce

from fieldrel.messages import N_, Message, say
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.wording.words import ROLES, TABLES

# Each pattern's groups fill the fields of its template. Those named for a role or a table are
# translated.
_WORDINGS = {
    r"was recognised as (?P<roles>[a-z_ ]+), which the (?P<table>\w+) table": N_(
        "To read this sheet as “{table}”, choose a column for: {roles}. "
        "If it holds something else, say so under “The sheet holds”."
    ),
    r'both "(?P<one>.*)" and "(?P<other>.*)" could be (?P<roles>\w+)\.': N_(
        "Both “{one}” and “{other}” could be “{roles}”. Give that role to one of them."
    ),
    r"may hold \w+\. If so|could hold \w+ or|reads as a plan|no sheet that looks|names no unit": (
        N_("It is not clear what this sheet holds. Choose that under “The sheet holds”.")
    ),
    r"no table has all of the columns": N_(
        "These roles cannot stand together in one sheet. Take away those that do not belong."
    ),
    r'has no header "(?P<header>.*)" for ': N_(
        "The sheet has no column “{header}”. Give its role to another column."
    ),
    r'has no sheet "(?P<sheet>.*?)"\.': N_(
        "The file no longer has the sheet “{sheet}”. Add a file that has it, or choose “Nothing "
        "to read” here."
    ),
    r"(?:told apart in|first or last in|come first in|the month, as in) (?P<date>\d[\d./-]+\d)": N_(
        "It is not clear which comes first in dates such as {date}. Choose the order of dates."
    ),
    r'"(?P<number>[^"]*)" may have a decimal mark': N_(
        "“{number}” may have a decimal mark or a thousands mark. Choose the decimal mark."
    ),
    r'"(?P<header>[^"]*)" could be a time of day or a length': N_(
        "“{header}” could be a time of day or a length of time. Give it the role “End” or "
        "“Downtime”."
    ),
    r"the times are numbers, such as (?P<number>\S+),": N_(
        "The column of dates holds numbers, such as {number}. Give that role to another column."
    ),
    r"is headed as maintenance, but no column": N_(
        "The sheet is headed as maintenance, but no column tells failures from planned work. "
        "Choose what its rows are."
    ),
    r"does not say whether 1 means failed": N_(
        "It is not clear whether 1 means failed or still working. Head the column “failed” or "
        "“censored”, and add the file again."
    ),
    r'"(?P<header>[^"]*)" has no year': N_("“{header}” has no year. Enter the year of this sheet."),
    r"its dates are days of the month": N_(
        "The dates are days with no month. Write them in full, and add the file again."
    ),
    r'has two columns for .*?: "(?P<one>.*)" and "(?P<other>.*?)"\. Give': N_(
        "“{one}” and “{other}” cannot be told apart. Give each a header of its own or remove "
        "them, and add the file again. Or choose what runs across the columns."
    ),
    r"s across its columns, though": N_("Those do not run across this sheet's columns."),
    r"is empty\. Export it": N_("The file is empty. Even a journal with no rows needs a header."),
    r"is not a table fieldrel|is a zip archive, but": N_(
        "This is not a table. Save it as xlsx or CSV, and add it again."
    ),
    r"cannot be opened as a workbook|is a damaged gzip": N_(
        "The file is damaged or has a password. Open it, save it again as xlsx, and add that."
    ),
    r"is not in UTF-8, UTF-16|has bytes that are not": N_(
        "The file's letters cannot be read. Save it as xlsx, or as CSV in UTF-8, and add that."
    ),
    r"row (?P<row>\d+) opens a quote": N_(
        "Row {row} opens a quotation mark that is never closed. Close or remove it."
    ),
    r"is over the limit of": N_(
        "The file is too large to read. Split it, or remove what is not part of the journal."
    ),
    r'"(?P<file>[^"]*)" matches no file in': N_(
        "“{file}” is missing from the study's folder. Add it again, or remove it from the study."
    ),
    r"^(?P<file>.*): is read as \w+ by source": N_(
        "A sheet of “{file}” is read twice. Choose “Nothing to read” for one of its two entries."
    ),
    r"has no journal of events|but no journal of events|needs a journal of events": N_(
        "No sheet is read as a journal of failures. Add one, even if it has only a header, or "
        "choose “Failures and maintenance” for the sheet that holds them."
    ),
    r"No usable row has a date": N_(
        "No row that can be used has a date. Look at the rejected rows or, if there were no "
        "failures, state the first and the last day."
    ),
    r"The window from .* is empty": N_(
        "No record falls in this period. Correct its first or its last day."
    ),
    r"must be later than start": N_("This day must not be before the first day."),
    r"fleet_size is \d+, but the register lists (?P<count>\d+)": N_(
        "The list of units has {count}. Leave this blank."
    ),
    r"fleet_size is \d+, but the records name (?P<count>\d+)": N_(
        "The records name {count} units. Enter at least as many, or correct any misspelt names."
    ),
    r'"(?P<name>[^"]*)" is not a time zone': N_(
        "“{name}” is not a time zone. Use a name such as Europe/Kyiv."
    ),
    r"^study.toml: confidence: ": N_("The confidence must be from 50% to below 100%."),
    r"is a share below 1": N_("The limit must be below 100%."),
    r"give exactly one of `at_least`": N_("Enter the limit."),
    r"needs `hours`": N_("Enter the length of time that this figure is for."),
    r"rule needs mtbf|rule: lives cannot be judged": N_(
        "This indicator cannot be decided in that way. Choose the confidence bound."
    ),
    r"plan needs `acceptable`|`acceptable` must exceed": N_(
        "A test plan needs the MTBF that should pass, which is higher than the limit."
    ),
    r"needs repairs, but `repairable`": N_(
        "These units are not repaired, so require life, reliability or MTBF."
    ),
    r'nothing is called "(?P<name>.*?)"\.': N_(
        "The records have nothing called “{name}”. Choose what the requirement applies to."
    ),
    r"group: no unit matches|group: no life matches": N_(
        "No unit is in that group. Choose what the requirement applies to."
    ),
    r"is not valid TOML: .*at line (?P<line>\d+).*?\)\. Write (?P<lines>`.*`)\.$": N_(
        "Line {line} of study.toml cannot be read. In a text editor, write {lines}."
    ),
    r"is not valid TOML: .*at line (?P<line>\d+)": N_(
        "Line {line} of study.toml cannot be read. Correct it in a text editor: text goes in "
        "quotes, dates are written as 2026-01-31, and numbers as 2000 or 0.995."
    ),
    r'(?P<key>\S+): unknown setting\. [^"]*"(?P<known>.*)"\?': N_(
        "study.toml has no setting `{key}`. If `{known}` is meant, write that in a text editor."
    ),
    r"(?P<month>\d{4}-\d\d) has not ended": N_(
        "The month {month} has not ended, so it cannot be issued yet."
    ),
    r"(?P<month>\d{4}-\d\d) is not a complete month": N_(
        "The period does not reach the end of {month}. If the journal is complete, move the last "
        "day to the end of that month."
    ),
    r"A final act judges requirements": N_("A final act judges requirements. State at least one."),
    r"The final act cannot be issued before": N_(
        "The trial is still open. The final act can be issued once the last day on record reaches "
        "the planned last day, or every verdict is final."
    ),
    r"The study's last day, (?P<day>[\d-]+), has not ended": N_(
        "The period's last day, {day:date}, has not ended, so the final act cannot be issued yet."
    ),
    r"No space left on device|Disk quota exceeded|not enough space": N_(
        "The disk is full. Free some space, and try again."
    ),
    r"(?P<file>[^/\\]+): cannot be replaced": N_(
        "“{file}” cannot be replaced. Close any program that has it open, and try again."
    ),
}
_TOP_FIELDS = "name|language|timezone|confidence|start|as_of|planned_end|fleet_size|duty"
# A requirement's fields, each with the words by which an error of the whole requirement names it.
_REQUIREMENT_FIELDS = {
    "name": r"\]\.name",
    "indicator": r"\]\.indicator|needs repairs",
    "hours": r"\]\.hours|`hours`",
    "gamma_percent": "gamma_percent",
    "acceptable": r"\]\.acceptable|`acceptable`",
    "rule": r"\]\.rule|rule needs|rule: ",
    "group": r"\]\.group|: group[.:]",
    "origin": r"\]\.origin|: origin: ",
}


@dataclass(frozen=True)
class PlacedProblem:
    """`address` is the page on which it can be mended, if any, and `field` the field there."""

    message: Message
    address: str = ""
    field: str = ""
    place: str = ""  # the file and sheet


def explained(problem: str) -> Message:
    for pattern, template in _WORDINGS.items():
        if found := re.search(pattern, problem, re.DOTALL):
            values = {name: _value(name, text) for name, text in found.groupdict().items() if text}
            return Message(template, values)
    return say("{problem}", problem=str(problem))


def placed(problem: str, inspection: Inspection) -> PlacedProblem:
    message = explained(problem)
    for sheet in inspection.sheets:
        if problem in sheet.problems:
            place = ", ".join(filter(None, (sheet.file, sheet.name)))
            return PlacedProblem(message, sheet.address, place=place)
    names = [table.get("name") for table in inspection.settings_file.tables("requirement")]
    if field := field_of(problem, names):
        return PlacedProblem(message, "/requirements", field)
    is_of_files = re.search("matches no file|journal of events", problem)
    return PlacedProblem(message, "/files" if is_of_files else "")


def field_of(problem: str, requirement_names: list[object]) -> str:
    """The field of the form of requirements that is at fault, or "" if none is."""
    if found := re.match(rf"(?:study\.toml: )?({_TOP_FIELDS})(?::| is )", problem):
        return found[1]
    if problem.startswith(("The window from", "No usable row has a date")):
        return "start"
    for number, name in enumerate(requirement_names, 1):
        if problem.removeprefix("study.toml: ").startswith(
            (f"requirement[{number}]", f'requirement "{name}": ')
        ):
            keys = (key for key, words in _REQUIREMENT_FIELDS.items() if re.search(words, problem))
            return f"r{number}-{next(keys, 'limit')}"
    return ""


def _value(name: str, text: str) -> Message | str:
    if name == "table":
        return say("{name:word}", name=TABLES.get(text, text))
    if name == "roles":
        named = (say("{name:word}", name=ROLES.get(role, role)) for role in text.split(" or "))
        return reduce(lambda first, rest: say("{first}, {rest}", first=first, rest=rest), named)
    return text.replace("` or `", "` / `") if name == "lines" else text
