"""The text of a note or a cell, for the formats that have no markup."""

import re

from fieldrel_dashboards.page.content import Cell


def note_text(text: str) -> str:
    """Drop the backticks, between which a page would show code."""
    return re.sub("`([^`]+)`", r"\1", text)


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text
