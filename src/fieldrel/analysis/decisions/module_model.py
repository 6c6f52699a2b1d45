"""A `[[module]]` as a model: its three failure rates, and what is known of the hidden one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from fieldrel.analysis.books import Books, unit_number
from fieldrel.analysis.decisions.field import FieldRecord
from fieldrel.analysis.decisions.inputs import Inputs
from fieldrel.analysis.decisions.subjects import Subject
from fieldrel.phrases import Phrase, say
from fieldrel.planning import module as planning
from fieldrel.stats.rates import Floats
from fieldrel.study.spares import Module

_NATURES = ("revealed", "hidden", "intermittent")
_FIRST_STREAM = 100  # beyond those of the module's own rate and repairs


@dataclass(frozen=True)
class ModuleModel:
    settings: Module
    inputs: Inputs

    @cached_property
    def hidden_basis(self) -> str:
        """Alarms say nothing of hidden failures: it takes findings, or an assumed coverage."""
        if self.settings.test_coverage:
            return "assumed"
        return "journal" if self._found["hidden"] else "none"

    @cached_property
    def module(self) -> planning.Module:
        settings, repair_hours = self.settings, self.inputs.repair_hours(self.settings)
        brief_hours = settings.intermittent_mttr or repair_hours
        revealed, hidden, intermittent, full, brief = np.broadcast_arrays(
            *self._rates(), repair_hours, brief_hours
        )
        module = planning.Module(
            *(revealed, hidden, intermittent, full, brief),
            check_rate=1 / (settings.check_interval_hours or np.inf),
            checks_are_periodic=not settings.random_checks,
            variation=settings.intermittent_variation,
        )
        if self.hidden_basis != "journal":
            return module
        return planning.per_sound_hour(module, intermittent_too=not settings.intermittent_mtbf)

    def remarks(self) -> Iterator[Phrase]:
        found = self._found
        if self.hidden_basis == "assumed":
            yield say(
                "Assumed: the built-in test covers {share:percent} of permanent failures.",
                share=self.settings.test_coverage,
            )
            if found["hidden"]:
                yield say(
                    "The journal's {count:hidden failure|hidden failures} are counted as revealed.",
                    count=found["hidden"],
                )
        elif self.hidden_basis == "none":
            yield say(
                "No hidden failures are allowed for, since none is on record and no "
                "`test_coverage` is stated. The true availability may be lower."
            )
        elif self.settings.check_interval_hours:
            yield say("The journal is taken to have been kept with the stated full checks.")
        else:
            yield say(
                "Hidden failures are taken to last until an alarm. If full checks find them, state "
                "`check_interval_hours`."
            )
        if found["blank"] and (found["hidden"] or found["intermittent"]):
            yield say(
                "Counted as revealed: {count:failure|failures} of unknown nature.",
                count=found["blank"],
            )

    def _rates(self) -> tuple[Floats | float, Floats | float, Floats | float]:
        settings, coverage = self.settings, self.settings.test_coverage or 1
        seen = self._journal_rates() if self.inputs.record else {}
        revealed = seen["revealed"] if seen else coverage * self.inputs.piece_rate(settings)
        hidden = seen.get("hidden", revealed * (1 - coverage) / coverage)
        stated = settings.intermittent_mtbf
        return revealed, hidden, 1 / stated if stated else seen.get("intermittent", 0.0)

    def _journal_rates(self) -> dict[str, Floats]:
        """By nature, for those that are told apart. All other failures count as revealed."""
        record, subject = self.inputs.record, Subject.of(self.settings)
        apart = [
            *(["hidden"] if self.hidden_basis == "journal" else []),
            *(["intermittent"] if self._found["intermittent"] else []),
        ]
        if not (record and apart):
            return {"revealed": self.inputs.piece_rate(self.settings)}
        nature = pl.when(pl.col("nature").is_in(apart)).then("nature").otherwise(pl.lit("revealed"))
        books = replace(
            record.books,
            failures=self._failures.with_columns(nature=nature),
            downtime=record.books.downtime.with_columns(nature=pl.lit("")),
        )
        subjects = [replace(subject, nature=name) for name in ("revealed", *apart)]
        rates, pieces = FieldRecord(books, subjects).rates, subject.declared(books).quantity
        return {
            each.nature: rates.at((row, -1), _FIRST_STREAM + row) / pieces
            for row, each in enumerate(subjects)
        }

    @cached_property
    def _found(self) -> dict[str, int]:
        """The journal's failures of each nature."""
        counts = dict.fromkeys((*_NATURES, "blank"), 0)
        if record := self.inputs.record:
            (selection,) = record.selections.values()
            natures = selection.attributed.assign(self._failures, "nature")["nature"]
            counts |= dict(natures.fill_null("blank").value_counts().rows())
        return counts

    @cached_property
    def _failures(self) -> pl.DataFrame:
        assert self.inputs.record
        return _with_natures(self.inputs.record.books)


def _with_natures(books: Books) -> pl.DataFrame:
    """The books' failures, each with the `nature` of its event."""
    place, key = ["source_file", "source_sheet", "source_row"], ["unit_no", "from_us", "component"]
    as_text, copy = pl.col(place[:2]).cast(pl.String), pl.int_range(pl.len()).over(key)
    events = books.staging.scan("events").drop_nulls("nature")
    events = events.select(as_text, "source_row", pl.col("nature").cast(pl.String))
    natures = (
        books.staging.scan("outages")
        .filter("counted")
        .select(as_text, "source_row", "from_us", "component", unit_no=unit_number(books.units))
        .join(events, place, nulls_equal=True)
        .select(*key, "nature")
        .collect()
        .cast({name: books.failures.schema[name] for name in key})
        .sort(*key, "nature")
    )
    return books.failures.with_columns(copy=copy).join(
        natures.with_columns(copy=copy),
        [*key, "copy"],
        "left",
        nulls_equal=True,
        maintain_order="left",
    )
