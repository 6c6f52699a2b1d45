"""Reading a sheet's mapped columns as typed values, and keeping what went wrong with each row."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import polars as pl

from fieldrel.errors import InputError, Problem, Setting
from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.columns.mapping import ColumnMapping
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.roles import AGES, COUNTS, DURATIONS, FLAG_ROLES, MOMENTS
from fieldrel.ingest.sheet_notice import MOST_ROWS, SheetNotice
from fieldrel.ingest.typed_rows.column_text import caption_values, ends_on_start_day
from fieldrel.ingest.typed_rows.role_texts import DITTO, RoleTexts
from fieldrel.ingest.values import text
from fieldrel.ingest.values.datetimes import read_moments
from fieldrel.ingest.values.numbers import NumberStyle, read_durations, read_numbers, read_shares
from fieldrel.ingest.values.periods import period_limits
from fieldrel.ingest.vocabulary.keywords import (
    FLAGS,
    ONLY_TOTAL,
    TIME_UNITS,
    VALUES,
    flag_means_chargeable,
)
from fieldrel.ingest.vocabulary.topics import header_offset, names_hours_and_minutes, topics
from fieldrel.names import word_key
from fieldrel.study.inputs import HOURS_IN, KEYWORDS, RENAMED
from fieldrel.study.toml_text import toml_value

# A failure in which one of these cannot be read is still a failure.
_LENIENT = ("origin", "nature", "cost", "chargeable", "ruling", "lost_share")
_NOT_VITAL = (*_LENIENT, "id", "fault_id", "type", "component", "mode", "position", "description")
# An event with no date is placed by its meter; a life with only an upper bound is left-censored.
_STAND_INS = {"start": "meter_hours", "time": "time_upper"}
_BARE_NUMBER = r"^[\d .,]+$"


class TypedSheet:
    """One sheet on its way to typed records.

    `texts` and `values` have a column for each mapped role. A moment has three: `<role>` on the
    wall clock, `<role>_offset` and `<role>_timed`; a period with two ends also has `month_last`.
    `rows` keeps the first cause found in each row.
    """

    def __init__(
        self,
        sheet: Sheet,
        mapping: ColumnMapping,
        evidence: Evidence,
        roles: Sequence[str],
        required: Collection[str],
        timezone: str,
    ) -> None:
        self.mapping, self.evidence, self.source = mapping, evidence, evidence.source
        self.required, self.timezone = required, timezone
        roles = [
            role for role in dict.fromkeys([*roles, "month", "year"]) if role in mapping.columns
        ]
        self.sheet = sheet = _without_captions_and_totals(sheet, mapping, roles)
        blank = pl.lit(None, pl.String)
        self.rows = sheet.rows.with_columns(column_name=blank, value=blank)
        reader = RoleTexts(sheet, mapping, evidence)
        self.texts = reader.read(roles, gaps_are_safe="hours" in roles or "state" in roles)
        self.notices: list[SheetNotice] = reader.notices
        self.date_forms: list[str] = []
        self.settings: dict[str, object] = {}  # that would state what a row form inferred
        self.end_is_a_clock = pl.repeat(False, sheet.rows.height, eager=True)
        self.style = self._number_style()
        self.values = self.rows.select("source_row").with_columns(self._moments())
        problems: list[str] = []
        for role in roles:
            try:
                self._read(role)
            except InputError as error:
                problems += error.at(f'column "{self.header(role)}"').problems
        if problems:
            raise InputError(*problems)

    def header(self, role: str) -> str:
        return " + ".join(self.mapping.columns[role])

    def has(self, role: str) -> bool:
        return role in self.texts

    def where(self, condition: pl.Expr | pl.Series) -> pl.Series:
        if isinstance(condition, pl.Expr):
            condition = self.values.with_columns(found=condition)["found"]
        return condition.fill_null(False)

    def usable(self, condition: pl.Expr | pl.Series) -> pl.Series:
        """The rows that match and have no cause so far."""
        return self.where(condition) & self.rows["cause"].is_null()

    def reject(self, condition: pl.Expr | pl.Series, cause: str, role: str) -> None:
        """Give this cause to the matching rows that have none yet."""
        if (is_new := self.usable(condition)).any():
            whole = (
                self.sheet.column(self.mapping.header(role))
                if role in self.mapping.patterns
                else None
            )
            found: dict[str, pl.Expr | pl.Series] = {
                "cause": pl.lit(cause),
                "column_name": pl.lit(self.header(role)),
                "value": self.texts[role] if whole is None else whole,
            }
            self.rows = self.rows.with_columns(
                pl.when(is_new).then(value).otherwise(name).alias(name)
                for name, value in found.items()
            )

    def notice(
        self,
        condition: pl.Expr | pl.Series,
        code: str,
        role: str,
        *answers: str,
        by_row: bool = False,
    ) -> None:
        """A notice about a role's column, or with `by_row` about the matching rows of it."""
        if len(found := self.usable(condition).arg_true()):
            rows = self.rows["source_row"].gather(found).unique(maintain_order=True)
            example = f"row {rows[0]}, {self.header(role)}: {self.texts[role][found[0]]}"
            listed = rows.head(MOST_ROWS).to_list() if by_row else []
            self.notices.append(
                SheetNotice(code, len(found), example, self.header(role), listed, [*answers])
            )

    def unit_of(self, role: str) -> str | None:
        """The unit of the role's bare numbers, if the header or the settings give one."""
        in_header, scale = self.sheet.units.get(self.mapping.header(role)), self.source.time
        if role not in AGES:
            return in_header or scale.durations
        # With `since`, the unit was set for the dates, and says less about an age than its header.
        return (in_header or scale.unit) if scale.since else (scale.unit or in_header)

    def _number_style(self) -> NumberStyle:
        grid = self.sheet.grid
        style = NumberStyle(
            self.source.decimal,
            comma_is_likely=grid.delimiter == ";",
            has_stored_numbers=grid.format not in ("csv", "html"),
        )
        numeric = [cells for role, cells in self.texts.items() if role in AGES + DURATIONS]
        return replace(style, seen=frozenset().union(*map(style.marks_in, numeric)))

    def _moments(self) -> list[pl.Series]:
        written = {role: cells for role, cells in self.texts.items() if role in MOMENTS}
        if "month" in written:
            written["month"], written["month_last"] = period_limits(written["month"])
        epoch = self.sheet.grid.serial_epoch
        if {"start", "end"} <= written.keys() and not self.source.time.since:
            dated = ends_on_start_day(written["start"], written["end"], epoch)
            self.end_is_a_clock = dated.is_not_null()
            written["end"] = dated.fill_null(written["end"])
        try:
            moments = read_moments(written, self.source, self.timezone, self.style, epoch)
        except InputError as error:
            raise error.at(f'column "{self.header(next(iter(written)))}"') from None
        self.date_forms = moments.forms
        columns = []
        for role, frame in moments.columns.items():
            offset = frame["offset_minutes"]
            if role in self.texts and (in_header := header_offset(self.header(role))) is not None:
                offset = offset.fill_null(in_header)
            wall = frame["wall"]
            if role == "month":  # a range is only as good as its end
                is_cut = (
                    written["month_last"].is_not_null()
                    & moments.columns["month_last"]["wall"].is_null()
                )
                wall = wall.set(is_cut, None)
            columns += [
                wall.alias(role),
                offset.alias(f"{role}_offset"),
                frame["timed"].alias(f"{role}_timed"),
            ]
        return columns

    def _read(self, role: str) -> None:
        cells = self.texts[role]
        if role != "description":
            is_error = text.are_error_cells(cells)
            self.reject(is_error & (role not in _NOT_VITAL), "error_cell", role)
            cells = cells.set(is_error.fill_null(False), None) if is_error.any() else cells
        if role in self.mapping.patterns and role not in _NOT_VITAL:
            whole = text.without_placeholders(self.sheet.column(self.mapping.header(role)))
            self.reject(whole.is_not_null() & cells.is_null(), "no_match", role)
        if role == "unit":
            self.reject(cells.str.contains(text.ROUNDED_NUMBER), "rounded_name", role)
        if role in ("hours", *COUNTS) and self.mapping.header(role) in self.sheet.levels:
            position = list(self.sheet.levels).index(self.mapping.header(role))
            merged = self.sheet.grid.merged_rows.get(position, [])
            self.reject(self.rows["source_row"].is_in(merged), "merged_amount", role)
        if role in RENAMED:
            self.reject(cells.str.contains(DITTO), "ditto", role)
        values, cause = self._convert(role, cells)
        is_unreadable = cells.is_not_null() & values.is_null()
        if role in _LENIENT and role in KEYWORDS:
            unknown = cells.filter(is_unreadable).unique().sort().head(10)
            answer = f"values.{role} = {toml_value(dict.fromkeys(unknown, KEYWORDS[role][0]))}"
            code = "unknown_ruling" if role == "chargeable" else "unknown_keyword"
            self.notice(is_unreadable, code, role, answer)
        elif role == "lost_share":
            self.notice(is_unreadable, "unknown_lost_share", role)
        elif cause and role not in _LENIENT:
            self.reject(is_unreadable, cause, role)
        values = values.replace("", None) if role in KEYWORDS else values
        self.values = self.values.with_columns(values.alias(role))
        if role in self.required:
            is_blank = values.is_null()
            if (stand_in := self.texts.get(_STAND_INS.get(role, ""))) is not None:
                is_blank &= stand_in.is_null()
            self.reject(is_blank, "blank", role)

    def _convert(self, role: str, cells: pl.Series) -> tuple[pl.Series, str | None]:
        """The role's values, and the cause to give where one cannot be read."""
        configured = self.source.values.get(role, {})
        if role in MOMENTS:
            return self.values[role], "bad_month" if role == "month" else "bad_date"
        if role in KEYWORDS:
            known = self._implied(role, cells) | (FLAGS if role in FLAG_ROLES else VALUES[role])
            return text.read_keywords(cells, known, configured, role), "bad_keyword"
        if role in COUNTS and not (role == "failures" and self.tells_failures_in_words):
            # A count has no decimals, so the mark that the sheet uses for them groups nothing.
            mark = min(self.style.seen) if len(self.style.seen) == 1 else None
            counts = read_numbers(cells, replace(self.style, stated=self.style.stated or mark))
            is_whole = (counts % 1 == 0) & counts.is_between(0, 1e15)
            return counts.set(~is_whole.fill_null(False), None).cast(pl.Int64), "bad_count"
        if role in AGES + DURATIONS:
            hours = self._hours(role, cells)
            cause = "bad_number" if role in AGES else "bad_duration"
            return hours.set((hours < 0).fill_null(False), None), cause
        if role == "cost":
            amounts = cells.str.replace_all(r"^[$€£₴]\s*|\s*[\p{L}$€£₴]+\.?$", "")
            return read_numbers(
                amounts,
                replace(
                    self.style, stated=self.style.stated or min(self.style.marks_in(amounts) or ".")
                ),
            ), None
        if role == "lost_share":
            return read_shares(cells, self.style, is_percent="%" in self.header(role)), None
        if role in ("description", "failures", "ruling"):
            return text.read_free_text(cells), None
        names = text.read_names(cells)
        return (text.renamed(names, configured) if configured else names), None

    @property
    def tells_failures_in_words(self) -> bool:
        profile = self.evidence.profile(self.mapping.header("failures"))
        return not (profile.are_counts or profile.is_empty)

    def _hours(self, role: str, cells: pl.Series) -> pl.Series:
        unit = self.unit_of(role)
        if unit is None and role in ("time_upper", "entry"):
            unit = self.unit_of("time") or "hours"
        if unit is None and role in AGES and self.has("hours"):  # it only serves to check them
            unit = self.unit_of("hours") or "hours"
        if (
            self.has("time_unit")
            and (role in DURATIONS or not self.texts.keys() & {*DURATIONS})
            and not self.sheet.units.get(self.mapping.header(role))
        ):
            own = text.each(
                self.texts["time_unit"],
                lambda word: TIME_UNITS.get(word_key(word), word),
                pl.String,
            )
            cells = (cells + " " + own).zip_with(
                (cells.str.contains(_BARE_NUMBER) & own.is_not_null()).fill_null(False), cells
            )
        if unit is None:
            setting = "time.unit" if role in AGES else "time.durations"
            code = (
                "hours_assumed"
                if role in ("downtime_hours", "waiting_hours")
                else "running_hours_assumed"
            )
            answers = [f'{setting} = "{name}"' for name in ("hours", "minutes", "days")]
            self.notice(cells.str.contains(r"^[\d .,]*[1-9][\d .,]*$"), code, role, *answers)
        if names_hours_and_minutes(self.header(role)) and len(self.mapping.columns[role]) == 1:
            # 1.30 is then 1:30, and 1.3 could be that or 1:18.
            cells = cells.str.replace(r"^(\d+)[.,](\d+)$", "$1:$2")
        return read_durations(cells, self.style, HOURS_IN[unit or "hours"])

    def _implied(self, role: str, cells: pl.Series) -> dict[str, str]:
        """What words mean here that are not keywords of the role itself."""
        columns, said = self.mapping.columns, topics(self.header(role))
        if role == "status":
            return self._status_flags(cells)
        if role == "chargeable":
            is_inverse = flag_means_chargeable(self.header(role)) is False
            return _flags("no", "yes") if is_inverse else FLAGS
        if role == "kind" and columns["kind"] == columns.get("origin"):
            return dict.fromkeys(VALUES["origin"], "failure")
        if role == "origin" and columns["origin"] == columns.get("kind"):
            return dict.fromkeys(VALUES["kind"], "")
        if role == "kind" and said & {"plan", "maintenance"}:
            return _flags("maintenance", "failure")
        return _flags("failure", "maintenance") if role == "kind" and "failure" in said else {}

    def _status_flags(self, cells: pl.Series) -> dict[str, str]:
        """What 1 and 0 mean in a status column, which only its header can tell."""
        said = topics(self.header("status"))
        if "censored" in said:
            return _flags("censored", "failed")
        if said & {"failure", "event", "observed"}:
            return _flags("failed", "censored")
        is_flag = text.read_keywords(cells, FLAGS, {}).is_in(["yes", "no"])
        if is_flag.any() and not self.source.values.get("status"):
            example = Setting(
                "values.status", "1=failed", '`values.status = { 1 = "failed", 0 = "censored" }`'
            )
            raise InputError(
                Problem(
                    "its header does not say whether 1 means failed or censored. Name it "
                    "`failed` or `censored`, or set ",
                    example,
                    ".",
                )
            )
        # Saying what one of two flags means says what the other does.
        configured = self.source.values.get("status", {})
        said_of = {FLAGS.get(word_key(word)): status for word, status in configured.items()}
        other = {"failed": "censored", "censored": "failed"}
        if_yes = said_of.get("yes") or other.get(said_of.get("no", ""))
        is_binary = cells.drop_nulls().n_unique() <= 2 and "*" not in configured
        return _flags(if_yes, other[if_yes]) if is_binary and if_yes in other and if_yes else {}


def _flags(if_yes: str, if_no: str) -> dict[str, str]:
    return {flag: if_yes if answer == "yes" else if_no for flag, answer in FLAGS.items()}


def _without_captions_and_totals(sheet: Sheet, mapping: ColumnMapping, roles: list[str]) -> Sheet:
    """These must be known before a blank is filled from the row above."""
    for role in roles if sheet.rows["caption"].count() else []:
        sheet = sheet.set_aside(caption_values(sheet, mapping, role).is_not_null(), "caption_row")
    labels = [
        sheet.column(h)
        for h in sheet.headers[:3]
        if h not in (mapping.header("mode"), mapping.header("description"))
    ]
    first = pl.select(pl.coalesce(pl.lit(None, pl.String), *labels)).to_series()
    is_total = first.str.contains(ONLY_TOTAL)
    return sheet.set_aside(is_total, "totals_row") if is_total.any() else sheet
