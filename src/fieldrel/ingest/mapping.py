"""Deciding which input table a sheet holds."""

from fieldrel.errors import InputError
from fieldrel.ingest.forms import FORMS
from fieldrel.ingest.matcher import Mapping, Matcher, NoTable
from fieldrel.ingest.sheet import Sheet
from fieldrel.ingest.vocabulary import NAME
from fieldrel.study.source import Source


def map_columns(sheet: Sheet, source: Source) -> Mapping:
    """The best-fitting form. Raises `NoTable` if none fits, and `InputError` on a doubt."""
    matcher = Matcher(sheet, source)
    configured = matcher.configured.keys() & source.known_columns
    forms = [form for form in FORMS if source.table in (None, form.table)]
    forms = [form for form in forms if configured <= set(form.roles)]
    if not forms:
        raise InputError(
            f"no table has all of the columns {', '.join(sorted(configured))}. "
            "Remove those that do not belong together from `columns`."
        )
    ranked = sorted(map(matcher.fill, forms), key=lambda mapping: -mapping.merit)
    complete = [mapping for mapping in ranked if not mapping.missing]
    if source.table is None:
        # Any sheet has something like a unit or a time: these forms must explain the most.
        complete = [
            mapping
            for mapping in complete
            if len(mapping.form.required) > 1 or mapping.merit >= max(ranked[0].merit, NAME)
        ]
    if not complete:
        raise NoTable(_explain_missing(ranked[0], sheet))
    best = complete[0]
    for rival in complete[1:]:
        if rival.merit == best.merit and rival.form.table != best.form.table:
            raise InputError(
                f"could hold {best.form.table} or {rival.form.table}. "
                f'Say which in study.toml, as in `table = "{best.form.table}"`.'
            )
    if best.doubts:
        raise InputError(*best.doubts)
    return best


def _explain_missing(nearest: Mapping, sheet: Sheet) -> str:
    where = f" in row {sheet.header_row}" if sheet.header_row else ""
    example = ", ".join(f'{role} = "…"' for role in nearest.missing)
    return (
        f"no header{where} was recognised as {' or '.join(nearest.missing)}, which the "
        f"{nearest.form.table} table needs. The headers are: {', '.join(sheet.headers[:30])}. "
        f"Name it in study.toml: `columns = {{ {example} }}`."
    )
