"""Invented journals of 30 units of two types, with failures on chosen days of 2024."""

from datetime import datetime, timedelta

import numpy as np

from support.questions import YEAR
from support.studies import stage

UNITS = [f"U{number:02}" for number in range(30)]
SOURCES = '[[source]]\nfiles = "units.csv"\ntable = "units"\n[[source]]\nfiles = "events.csv"\n'


def rows(units, days, component="Fan", hours=(0.4, 0.7, 1.3)):
    moments = (datetime(2024, 1, 1) + timedelta(days=float(day)) for day in days)
    return [
        f"{units[11 * n % len(units)]},{at:%F %R},{hours[n % len(hours)]},{component}"
        for n, at in enumerate(moments)
    ]


def evenly(count, first=0, last=366):
    return first + (np.arange(count) + 0.37) * (last - first) / count


def files_of(events):
    return {
        "units.csv": "\n".join(["unit,type", *(f"{u},{'AB'[u > 'U14']}" for u in UNITS)]),
        "events.csv": "\n".join(["unit,start,downtime_hours,component", *events]),
    }


def study_of(folder, events, more=""):
    return stage(folder, YEAR + SOURCES + more, files_of(events))
