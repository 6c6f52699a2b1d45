"""Writes the simulated journals of this study: `python simulate.py [FOLDER]`.

Blocks fail at constant rates while their modes power them, batteries wear out, software errors
grow rarer, and one branch has more hardware failures than the others.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from math import ceil, log
from pathlib import Path
from random import Random
from zoneinfo import ZoneInfo

from xlsxwriter import Workbook

SEED = 1
MONTHS = [datetime(2024 + number // 12, number % 12 + 1, 1) for number in range(19)]
HOUR, ZONE = timedelta(hours=1), ZoneInfo("Europe/Kyiv")
TRANSMIT, RECEIVE = "Передавання", "Приймання"
PORTABLE = "Р-10 портативна"

# Type: radios, mean hours a month, share of them spent transmitting.
TYPES = {
    PORTABLE: (120, 170, 0.10),
    "Р-20 автомобільна": (80, 130, 0.15),
    "Р-30 стаціонарна": (40, 480, 0.06),
}
# Branch: the factor on its blocks' failure rates.
BRANCHES = {"Центр": 1.0, "Захід": 1.0, "Північ": 1.0, "Південь": 1.6}

# Block: the modes that power it, failures per million powered hours, median repair hours.
BLOCKS = {
    "Передавач": ((TRANSMIT,), 900, 1.6),
    "Приймач": ((RECEIVE,), 110, 1.2),
    "Блок керування": ((TRANSMIT, RECEIVE), 45, 2.0),
    "Блок живлення": ((TRANSMIT, RECEIVE), 70, 0.9),
}
BATTERY, BATTERY_SHAPE, BATTERY_SCALE_HOURS = "Акумулятор", 3.0, 3400
FIRMWARE, SOFTWARE_ERRORS, MEAN_DAYS_TO_FIND = "Вбудоване ПЗ", 36, 200
SYMPTOMS = {
    "Передавач": "Знижена вихідна потужність",
    "Приймач": "Знижена чутливість",
    "Блок керування": "Не перемикаються канали",
    "Блок живлення": "Не вмикається",
    BATTERY: "Не тримає заряд",
    FIRMWARE: "Самовільне перезавантаження",
}
NATURES = {"явна": 0.8, "прихована": 0.12, "переміжна": 0.08}
REPAIR_SIGMA = 0.6
SEVERITIES = {"незначна": 0.6, "значна": 0.33, "критична": 0.07}
MEDIAN_COSTS = {
    "Передавач": 4200,
    "Приймач": 2500,
    "Блок керування": 3100,
    "Блок живлення": 900,
    BATTERY: 1400,
    FIRMWARE: 150,
}
COST_SIGMA = 0.5
DAMAGE_SHARE = 0.3  # of planned maintenances, which find a fault that has not yet become a failure

Cell = str | float | date | None


@dataclass(frozen=True)
class Radio:
    """One radio of the register, with its operating hours."""

    serial: str
    type: str
    branch: str
    in_service: datetime
    retired: datetime | None
    hours: dict[datetime, dict[str, int]] = field(default_factory=dict)  # by month and mode

    def moment_at(self, hours: float, modes: Sequence[str]) -> datetime | None:
        """Return when the radio has run so many hours in these modes, or None if it never does.

        A month's hours accrue evenly.
        """
        for month, following in pairwise(MONTHS):
            run = sum(self.hours.get(month, {}).get(mode, 0) for mode in modes)
            if hours < run:
                first = max(month, self.in_service)
                moment = first + (following - first) * (hours / run)
                return moment.replace(second=0, microsecond=0)
            hours -= run
        return None


@dataclass(frozen=True)
class Event:
    """A failure or a planned maintenance, as one row of the journal."""

    serial: str | None
    start: datetime
    end: datetime
    origin: str | None = None  # maintenance has none
    block: str | None = None
    waiting_hours: float | None = None
    nature: str | None = None
    error: str | None = None


def write_journals(folder: Path) -> None:
    random = Random(SEED)
    radios = list(draw_radios(random))
    events = [each for radio in radios for each in draw_hardware(random, radio)]
    events += [each for radio in radios for each in draw_maintenance(random, radio)]
    events += draw_software(random, radios)
    folder.mkdir(parents=True, exist_ok=True)
    write_sheet(
        folder / "register.xlsx",
        "Реєстр радіостанцій",
        [
            "Зав. №",
            "Тип",
            "Філія",
            "Дата введення в експлуатацію",
            "Дата списання",
            "Початкове напрацювання, год",
        ],
        [
            (r.serial, r.type, r.branch, r.in_service.date(), r.retired and r.retired.date(), 0)
            for r in radios
        ],
    )
    write_sheet(
        folder / "failures.xlsx",
        "Журнал обліку відмов і технічного обслуговування",
        [
            "Зав. №",
            "Дата відмови",
            "Дата відновлення",
            "Вид події",
            "Вид відмови",
            "Блок",
            "Очікування ЗІП, год",
            "Прояв відмови",
            "№ помилки",
            "Опис",
            "Критичність",
            "Вартість ремонту, грн",
        ],
        list(with_findings(random, mistyped(random, as_recorded(events)))),
    )
    write_sheet(
        folder / "usage.xlsx",
        "Облік напрацювання за режимами",
        ["Зав. №", "Місяць", "Режим", "Напрацювання, год"],
        [
            (radio.serial, f"{month:%m.%Y}", mode, hours)
            for month in MONTHS
            for radio in radios
            for mode, hours in radio.hours.get(month, {}).items()
        ],
    )


def draw_radios(random: Random) -> Iterator[Radio]:
    for series, (name, (size, monthly_hours, transmitting)) in enumerate(TYPES.items(), 1):
        for number in range(1, size + 1):
            in_service = MONTHS[0] + timedelta(days=random.choice([0, 0, 0, 45, 105]))
            retired = random.choice(MONTHS[10:-1]) if random.random() < 0.03 else None
            branch, busyness = random.choice(list(BRANCHES)), random.uniform(0.8, 1.2)
            radio = Radio(f"РС-{series}{number:03}", name, branch, in_service, retired)
            for month, following in pairwise(MONTHS):
                if in_service < following <= (retired or following):
                    share = (following - max(month, in_service)) / (following - month)
                    hours = monthly_hours * busyness * share * random.uniform(0.9, 1.1)
                    sent = round(hours * transmitting * random.uniform(0.7, 1.3))
                    radio.hours[month] = {TRANSMIT: sent, RECEIVE: round(hours) - sent}
            yield radio


def draw_hardware(random: Random, radio: Radio) -> Iterator[Event]:
    """Each part is as good as new after a repair, and its lives are Weibull in powered hours."""
    parts: dict[str, tuple[Sequence[str], float, float, float]] = {
        block: (modes, 1e6 / (rate * BRANCHES[radio.branch]), 1.0, median_hours)
        for block, (modes, rate, median_hours) in BLOCKS.items()
    }
    if radio.type == PORTABLE:
        parts[BATTERY] = (TRANSMIT, RECEIVE), BATTERY_SCALE_HOURS, BATTERY_SHAPE, 0.3
    for block, (modes, scale, shape, median_hours) in parts.items():
        hours = random.weibullvariate(scale, shape)
        while start := radio.moment_at(hours, modes):
            waiting = random.randint(2, 48) if random.random() < 0.3 else 0
            end = after(start, waiting * HOUR + draw_repair(random, median_hours))
            (nature,) = random.choices(list(NATURES), list(NATURES.values()))
            yield Event(radio.serial, start, end, "АЗ", block, waiting, nature)
            hours += random.weibullvariate(scale, shape)


def draw_maintenance(random: Random, radio: Radio) -> Iterator[Event]:
    """Yield one planned maintenance a year, in working hours."""
    start = radio.in_service + timedelta(random.randint(150, 360), hours=random.randint(9, 15))
    while start < (radio.retired or MONTHS[-1]):
        yield Event(radio.serial, start, after(start, draw_repair(random, 1.5)))
        start += timedelta(days=365)


def draw_software(random: Random, radios: list[Radio]) -> Iterator[Event]:
    """Up to three radios meet an error before it is corrected."""
    days = sorted(random.expovariate(1 / MEAN_DAYS_TO_FIND) for _ in range(SOFTWARE_ERRORS))
    for number, day in enumerate(days, 1):
        for later in range(random.choice([1, 1, 2, 3])):
            start = MONTHS[0] + timedelta(minutes=round(1440 * (day + 2.3 * later)))
            working = [r for r in radios if r.in_service <= start < (r.retired or MONTHS[-1])]
            if working:
                (radio,) = random.choices(working, [TYPES[r.type][1] for r in working])
                end = after(start, draw_repair(random, 0.3))
                yield Event(radio.serial, start, end, "ПЗ", FIRMWARE, 0, "явна", f"П-{number:02}")


def draw_repair(random: Random, median_hours: float) -> timedelta:
    return timedelta(minutes=5 * ceil(12 * random.lognormvariate(log(median_hours), REPAIR_SIGMA)))


def after(start: datetime, elapsed: timedelta) -> datetime:
    """Add elapsed time to a local time, allowing for daylight saving."""
    moment = start.replace(tzinfo=ZONE).astimezone(UTC) + elapsed
    return moment.astimezone(ZONE).replace(tzinfo=None)


def as_recorded(events: list[Event]) -> list[Event]:
    """Sort the events by time, and drop those that start while their radio is already down."""
    recorded, back_at = [], dict.fromkeys((event.serial for event in events), MONTHS[0])
    for event in sorted(events, key=lambda event: event.start):
        if event.start >= back_at[event.serial]:
            recorded.append(event)
            back_at[event.serial] = event.end
    return recorded


def mistyped(random: Random, events: list[Event]) -> list[list[Cell]]:
    """Return the journal's rows. Three cannot be used, and twelve spell a name differently."""
    hardware = [row for row, event in enumerate(events) if event.origin == "АЗ"]
    no_such_day, no_such_radio, no_radio, *respelled = random.sample(hardware, 15)
    events = events.copy()
    events[no_such_radio] = replace(events[no_such_radio], serial="РС-9041")
    events[no_radio] = replace(events[no_radio], serial=None)
    for row in respelled[:8]:
        latin = str(events[row].serial).replace("РС", "PC")
        events[row] = replace(events[row], serial=latin)
    for row in respelled[8:]:
        events[row] = replace(events[row], serial=f"{events[row].serial} ".lower())
    rows: list[list[Cell]] = [
        [
            each.serial,
            each.start,
            each.end,
            "Відмова" if each.origin else "ТО",
            each.origin,
            each.block,
            each.waiting_hours,
            each.nature,
            each.error,
            SYMPTOMS[each.block] if each.block else "Планове обслуговування",
        ]
        for each in events
    ]
    rows[no_such_day][1] = f"{events[no_such_day].start:41.%m.%Y %H:%M}"
    return rows


def with_findings(random: Random, rows: list[list[Cell]]) -> Iterator[list[Cell]]:
    """Give each failure its severity and cost, and follow some maintenances with damage."""
    for row in rows:
        serial, start, _, kind, _, block, *_ = row
        if kind == "Відмова":
            (severity,) = random.choices(list(SEVERITIES), list(SEVERITIES.values()))
            cost = random.lognormvariate(log(MEDIAN_COSTS[str(block)]), COST_SIGMA)
            yield [*row, severity, round(cost, -1)]
            continue
        yield row
        if random.random() < DAMAGE_SHARE:
            block, found = random.choice(list(BLOCKS)), "Виявлено під час обслуговування"
            yield [serial, start, None, "Пошкодження", "АЗ", block, None, None, None, found]


def write_sheet(path: Path, title: str, header: list[str], rows: Sequence[Sequence[Cell]]) -> None:
    with Workbook(path) as book:
        book.set_properties({"created": MONTHS[-1]})
        sheet = book.add_worksheet("Журнал")
        formats = {
            date: book.add_format({"num_format": "dd.mm.yyyy"}),
            datetime: book.add_format({"num_format": "dd.mm.yyyy hh:mm"}),
        }
        bold = book.add_format({"bold": True})
        sheet.merge_range(0, 0, 0, len(header) - 1, f"{title} (змодельовані дані)", bold)
        sheet.write_row(2, 0, header, bold)
        sheet.set_column(0, len(header) - 1, 24)
        sheet.freeze_panes(3, 0)
        for row, cells in enumerate(rows, 3):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, formats.get(type(cell)))


if __name__ == "__main__":
    write_journals(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("journals"))
