"""The exact remedy for a value that is written as in a spreadsheet, and not as TOML has it."""

import re
from datetime import date

_SETTING = re.compile(r"\s*([a-z_.]+)\s*=\s*(.*?)\s*(?:#.*)?")
_GROUP_MARK = "[ \u00a0\u202f]"


def line_remedy(line: str) -> str | None:
    """Say how to write a line that is not valid TOML. No text is quoted, as it may be a secret."""
    if not (found := _SETTING.fullmatch(line)):
        return None
    key, value = found.groups()
    if spellings := toml_spellings(value):
        return f"Write {' or '.join(f'`{key} = {each}`' for each in spellings)}."
    return f"Put the value of `{key}` in double quotes." if value[:1].isalpha() else None


def toml_spellings(value: str) -> list[str]:
    """Each number or date that the text can mean, as TOML writes it."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
        return [value.replace(",", ""), str(float(value.replace(",", ".")))]
    if re.fullmatch(r"\d+(,\d{3}){2,}(\.\d+)?|\d+,\d{3}\.\d+", value):
        return [value.replace(",", "")]
    if re.fullmatch(rf"\d+({_GROUP_MARK}\d{{3}})*([.,]\d+)?", value):
        return [re.sub(_GROUP_MARK, "", value).replace(",", ".")]
    if not (found := re.fullmatch(r"(\d\d?)([./-])(\d\d?)\2(\d{4})", value)):
        return []
    first, second, year = (int(found[part]) for part in (1, 3, 4))
    days = []
    for day, month in [(first, second)] + [(second, first)] * (found[2] != "."):
        try:
            days.append(date(year, month, day).isoformat())
        except ValueError:
            continue
    return list(dict.fromkeys(days))
