"""A `[[change]]`: a dated modification whose effect on the failure rate is to be measured."""

from datetime import date
from typing import Annotated

from fieldrel.study.base import Name, NoNumber, OneOrMore, Section


class Change(Section):
    """`at` is the first day with the change. Without `units` or `component` it concerns all."""

    name: Name
    at: Annotated[date, NoNumber]
    units: OneOrMore[Name] | None = None
    component: OneOrMore[Name] | None = None
