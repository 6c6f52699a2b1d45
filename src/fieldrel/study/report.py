"""`[report]`: what the signed documents say that the records cannot."""

from fieldrel.study.base import Name, OneOrMore, Section


class ReportSettings(Section):
    """A person is given as they sign: a position and a name. What is left out is a blank line."""

    organisation: Name | None = None
    number: Name | None = None
    object: Name | None = None
    prepared_by: Name | None = None
    approved_by: Name | None = None
    commission: OneOrMore[Name] | None = None
    conclusions: OneOrMore[Name] | None = None
