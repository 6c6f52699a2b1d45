"""Sizes far beyond any real journal, past which a file is refused rather than read."""

from fieldrel.errors import InputError

MIB = 2**20

FILE_BYTES = 2048 * MIB
JSON_BYTES = 512 * MIB
COLUMNS = 1000
ROWS = 100_000_000
SHEET_CELLS = 50_000_000
JSON_DEPTH = 32
FIELD_CHARACTERS = 1_000_000


def unpacked_bytes(packed_bytes: int) -> int:
    """How far a gzip file or workbook may unpack. Journals shrink 5 to 30 times."""
    return min(FILE_BYTES, max(100 * MIB, 200 * packed_bytes))


def check(quantity: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{quantity} is over the limit of {limit:,}. "
            "Split the file, or remove what is not part of the journal."
        )
