"""What the reader of a report should know about the input, by code."""

from fieldrel.quality.notices.coverage import COVERAGE_NOTICES
from fieldrel.quality.notices.formats import FORMAT_NOTICES
from fieldrel.quality.notices.ledger import LEDGER_NOTICES
from fieldrel.quality.notices.reading import READING_NOTICES
from fieldrel.quality.notices.rulings import RULING_NOTICES
from fieldrel.quality.notices.verdicts import VERDICT_NOTICES

NOTICES = (
    FORMAT_NOTICES
    | READING_NOTICES
    | LEDGER_NOTICES
    | RULING_NOTICES
    | COVERAGE_NOTICES
    | VERDICT_NOTICES
)
