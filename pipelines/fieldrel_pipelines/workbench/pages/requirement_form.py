"""The form of the period and the requirements: from settings to fields, and back.

Only a field that the user has changed is written, so whatever else study.toml says stays as it is.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import count
from typing import Any, get_args

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.messages import Writer, say
from fieldrel.study.inputs import Origin
from fieldrel.study.requirement import PLANNED_RULES, SHARES, PlanTerms
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_dashboards.i18n.words import ORIGINS
from fieldrel_pipelines.workbench import entries
from fieldrel_pipelines.workbench.editing.sources import Table, as_list, put
from fieldrel_pipelines.workbench.feedback import Errors, Refusal
from fieldrel_pipelines.workbench.pages.fields import Field, translated
from fieldrel_pipelines.workbench.wording import words

_DAY = timedelta(days=1)
_MOST_GROUPS = 100
_LESS_IS_BETTER = ("mttr",)
WITH_HOURS = ("reliability", "operational_availability", "restored_within")


@dataclass(frozen=True)
class RequirementForm:
    t: Writer
    typed: Mapping[str, str]
    errors: Errors

    def study_fields(self, settings: Table) -> dict[str, Field]:
        """The period is entered by its last day, whereas the settings give the day after."""
        t, number = self.t, self._number
        fields = [
            Field("start", t("First day"), self._day(settings.get("start"))),
            Field("as_of", t("Last day on record"), self._day(settings.get("as_of"), -_DAY)),
            Field(
                "planned_end",
                t("Last day of the trial, as planned"),
                self._day(settings.get("planned_end"), -_DAY),
            ),
            Field("name", t("Title of the reports"), str(settings.get("name", ""))),
            Field(
                "language",
                t("Language of the reports"),
                str(settings.get("language", "en")),
                words.LANGUAGES,
            ),
            Field("confidence", t("Confidence"), number(settings.get("confidence", 0.9))),
            Field("timezone", t("Time zone"), str(settings.get("timezone", "UTC"))),
            Field(
                "fleet_size",
                t("Number of units"),
                number(settings.get("fleet_size")),
                hint=t("Only if no sheet lists the units that never failed."),
            ),
            Field(
                "duty",
                t("Share of the time that units run"),
                number(settings.get("duty")),
                hint=t("Only if no hours are logged. 100% is round the clock."),
            ),
        ]
        return {field.name: field for field in fields}

    def save_study(self, settings: Table) -> None:
        readers: dict[str, Callable[[str], Any]] = {
            "start": entries.read_day,
            "as_of": lambda text: entries.read_day(text) + _DAY,
            "planned_end": lambda text: entries.read_day(text) + _DAY,
            "confidence": entries.read_share,
            "fleet_size": entries.read_count,
            "duty": entries.read_share,
        }
        for key, field in self.study_fields(settings).items():
            if self._is_changed(field):
                put(settings, [key], self._read(field, readers.get(key, str)))

    def requirement_fields(
        self, number: int, stated: Table, fleet: FleetData | None = None
    ) -> dict[str, Field]:
        t = self.t
        indicator = str(stated.get("indicator", "mtbf"))
        side = next((key for key in ("at_least", "at_most") if key in stated), _side(indicator))
        kinds = [*((each, _side(each)) for each in words.INDICATORS), (indicator, side)]
        indicators = {_indicator_value(*kind): self._indicator_label(*kind) for kind in kinds}
        origin = ", ".join(map(str, as_list(stated.get("origin", "all"))))
        origins = translated(t, {key: ORIGINS[key] for key in ("all", *get_args(Origin))})
        group = json.dumps(stated.get("group", {}), default=str, ensure_ascii=False)
        groups = dict(self._groups(stated, fleet))
        rule, rules = str(stated.get("rule", "bound")), translated(t, words.RULES)
        described: dict[str, tuple[Any, ...]] = {
            "indicator": (t("Indicator"), _indicator_value(indicator, side), indicators),
            "limit": (t("Limit"), self._number(stated.get(side))),
            "hours": (t("Over how many hours"), self._number(stated.get("hours"))),
            "gamma_percent": (
                t("Percentage that must outlive it"),
                self._number(stated.get("gamma_percent", 90)),
            ),
            "name": (t("Name in the reports"), str(stated.get("name", ""))),
            "group": (t("Applies to"), group, groups),
            "origin": (
                t("Failures that count"),
                origin,
                origins | {origin: origins.get(origin, origin)},
            ),
            "rule": (t("How it is decided"), rule, rules | {rule: rules.get(rule, rule)}),
            "acceptable": (t("MTBF that should pass, h"), self._number(stated.get("acceptable"))),
        }
        return {key: Field(f"r{number}-{key}", *rest) for key, rest in described.items()}

    def save_requirement(
        self, number: int, stated: Table, others: list[Table], language: str
    ) -> None:
        """An empty `stated` is a new requirement, which stays empty if nothing was entered.

        One with no name is named for its indicator, in the `language` of the reports.
        """
        fields = self.requirement_fields(number, stated)
        changed = {key for key, field in fields.items() if self._is_changed(field)}
        if not changed:
            return
        entered = {key: self.typed.get(field.name, field.value) for key, field in fields.items()}
        indicator, _, side = entered["indicator"].strip().lower().partition(":")
        side = "at_most" if (side or _side(indicator)) == "at_most" else "at_least"
        hours = partial(entries.read_hours, t=self.t)
        name, was = entered["name"].strip(), str(stated.get("indicator"))
        if not name or (indicator != was and _is_usual_name(name, was)):
            usual = _usual_name(writer_for(language), indicator)
            name = _unused(usual, [other.get("name") for other in others])
        elif any(other.get("name") == name for other in others):
            self.errors[fields["name"].name] = [say("Another requirement has this name.")]
        stated |= {"name": name, "indicator": indicator}
        if changed & {"indicator", "limit"} or side not in stated:
            stated.pop("at_least" if side == "at_most" else "at_most", None)
            limit = self._read(
                fields["limit"], entries.read_share if indicator in SHARES else hours
            )
            if limit is None:
                self.errors.setdefault(fields["limit"].name, [say("Enter the limit.")])
            put(stated, [side], limit)
        for key, applies in {
            "hours": indicator in WITH_HOURS,
            "acceptable": entered["rule"] in PLANNED_RULES,
        }.items():
            if applies and (key in changed or key not in stated):
                put(stated, [key], self._read(fields[key], hours))
        if "gamma_percent" in changed:
            share = self._read(fields["gamma_percent"], entries.read_share)
            put(stated, ["gamma_percent"], share and round(100 * share, 10))
        stale = [] if indicator == "life" else ["gamma_percent"]
        stale += [] if indicator == "readiness" else ["authorised"]
        stale += ["hours"] if "indicator" in changed and indicator not in WITH_HOURS else []
        stale += [] if entered["rule"] in PLANNED_RULES else list(PlanTerms.model_fields)
        for key in stale:
            stated.pop(key, None)
        for key, usual in {"origin": "all", "rule": "bound"}.items():
            if key in changed:
                put(stated, [key], None if entered[key] == usual else entered[key])
        if "group" in changed:
            put(stated, ["group"], self._read(fields["group"], _read_group))

    def _is_changed(self, field: Field) -> bool:
        return self.typed.get(field.name, field.value).strip() != field.value.strip()

    def _read(self, field: Field, read: Callable[[str], Any]) -> Any:
        """The field's value, or None if it is blank or refused."""
        try:
            text = self.typed.get(field.name, field.value).strip()
            return read(text) if text else None
        except Refusal as refusal:
            self.errors[field.name] = refusal.errors[""]
            return None

    def _day(self, value: Any, shift: timedelta = timedelta()) -> str:
        try:
            return entries.day_entry(date.fromisoformat(str(value)) + shift, self.t)
        except (ValueError, OverflowError):
            return str(value or "")

    def _number(self, value: Any) -> str:
        is_number = isinstance(value, int | float)
        return entries.number_entry(value, self.t) if is_number else str(value or "")

    def _indicator_label(self, indicator: str, side: str) -> str:
        t, name = self.t, _usual_name(self.t, indicator)
        name = name if indicator in SHARES else t("{name}, h", name=name)
        if side == "at_most":
            return t("{name}: at most", name=name)
        return t("{name}: at least", name=name)

    def _groups(self, stated: Table, fleet: FleetData | None) -> Iterator[tuple[str, str]]:
        t = self.t
        yield "{}", str(stated.get("system") or t("Whole fleet"))
        groups = []
        if fleet and "system" not in stated:
            columns = {"type": fleet.units["type"], "component": fleet.failures["component"]}
            groups = [
                {key: value}
                for key, column in columns.items()
                for value in column.cast(str).drop_nulls().unique().sort().head(_MOST_GROUPS)
            ]
        for group in filter(None, [*groups, stated.get("group")]):
            parts = (
                f"{t.word(words.ROLES.get(key, key))}: {', '.join(map(str, as_list(values)))}"
                for key, values in (group.items() if isinstance(group, dict) else [])
            )
            yield json.dumps(group, default=str, ensure_ascii=False), "; ".join(parts)


def _side(indicator: str) -> str:
    return "at_most" if indicator in _LESS_IS_BETTER else "at_least"


def _indicator_value(indicator: str, side: str) -> str:
    """The list gives the side with the indicator, so that the two cannot be mismatched."""
    return indicator if side == _side(indicator) else f"{indicator}:{side}"


def _usual_name(t: Writer, indicator: str) -> str:
    name = t.word(words.INDICATORS.get(indicator, indicator))
    return name[:1].upper() + name[1:]


def _is_usual_name(name: str, indicator: str) -> bool:
    """Whether it only names the indicator, in any language and perhaps with a number."""
    usual = (_usual_name(writer_for(language), indicator) for language in words.LANGUAGES)
    return re.sub(r" \d+$", "", name) in usual


def _unused(name: str, taken: list[Any]) -> str:
    numbered = (f"{name} {number}" if number > 1 else name for number in count(1))
    return next(each for each in numbered if each not in taken)


def _read_group(text: str) -> Any:
    try:
        return json.loads(text) or None
    except ValueError:
        raise Refusal(say("Choose from the list.")) from None
