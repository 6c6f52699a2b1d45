"""Instruments and stages of work, from the settings' minutes and names to the models' hours."""

from fieldrel.planning import tasks
from fieldrel.study.decisions import Decisions
from fieldrel.study.restoration import Instrument, Reading, Stage, Work


def in_hours(minutes: float | None) -> float:
    return (minutes or 0) / 60


def instrument_of(stated: Instrument) -> tasks.Instrument:
    if not stated.mtbf:
        return tasks.Instrument(stated.reliability or 1, float("nan"))
    used_hours = (stated.calibration_interval_hours or 0) * (stated.utilisation or 0)
    return tasks.instrument(
        stated.mtbf, used_hours, stated.hidden_share or 0, stated.untested_share
    )


def reliabilities(decisions: Decisions, reading: Reading) -> list[float]:
    """Of each instrument that a check is made with."""
    known = {stated.name: stated for stated in decisions.instrument}
    named = [instrument_of(known[name]).reliability for name in reading.instruments or []]
    return named or [reading.instrument_reliability]


def stage_of(decisions: Decisions, work: Work) -> tasks.Stage:
    return tasks.Stage(
        checks=work.check_count if isinstance(work, Stage) else 0,
        check_time=in_hours(work.check_minutes),
        fix_time=in_hours(work.fix_minutes),
        check_probability=work.check_probability,
        instruments=reliabilities(decisions, work),
        detection=work.detection or () if isinstance(work, Stage) else (),
    )
