"""Whether a maintenance row that names an overhaul or a repair says that it was carried out."""

import re
from collections.abc import Iterable


def _any_of(stems: str) -> re.Pattern[str]:
    """Whole words, in which `*` stands for any ending and `_` for a space."""
    each = (stem.replace("*", r"\w*").replace("_", r"\s+") for stem in stems.split())
    return re.compile(rf"\b(?:{'|'.join(each)})\b")


_ANYWHERE = _any_of(
    """postpon* cancel* defer* reschedul* put_off called_off on_hold not_(?:yet_)?done not_started
    not_(?:yet_)?completed not_performed not_carried_out (?:planned|scheduled)_for
    ^(?:planned|scheduled|pending)$
    відклад* відстроч* скасов* відмін(?:ено|ений|или) перенес* заплановано не_(?:виконан|проведен)*
    отлож* отмен* запланирован не_(?:выполнен|проведен)*"""
)
# These count only in the clause that names the work. A "planned overhaul" is one that took place.
_BEFORE = _any_of(
    """no not without before after pre post since until next await* waiting need* require*
    recommend* prepar* due_for instead_of
    не без перед після до замість наступн* очіку* потреб* потріб* необхід* рекоменд* підготов*
    планується после вместо ожида* требу* подготов*"""
)
_AFTER = _any_of(
    r"""not (?<!as\s)planned (?<!as\s)scheduled due(?!_to) overdue pending needed required
    recommended awaited
    не заплан* планується очіку* потріб* необхід* рекоменд* требуется"""
)


def says_completed(cells: Iterable[str | None], work_words: list[str]) -> bool:
    """False for "overhaul postponed", "awaiting overhaul" or «огляд після капремонту»."""
    longest_first = sorted((word.lower() for word in work_words), key=len, reverse=True)
    work = re.compile("|".join(map(re.escape, longest_first)))
    texts = [cell.lower().strip() for cell in cells if cell]
    if any(_ANYWHERE.search(work.sub("…", text)) for text in texts):
        return False
    clauses = (clause for text in texts for clause in re.split("[.,;\n]", work.sub("\0", text)))
    return any(
        named and not (_BEFORE.search(before) or _AFTER.search(after))
        for before, named, after in (clause.partition("\0") for clause in clauses)
    )
