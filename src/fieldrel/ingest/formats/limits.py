"""Sizes far beyond any real journal, past which a file is refused rather than read."""

from fieldrel.errors import InputError

MIB = 2**20

FILE_BYTES = 2048 * MIB
JSON_BYTES = 512 * MIB
BATCH_BYTES = 256 * MIB  # of the text in one batch of a Parquet file's rows
COLUMNS = 1000
ROWS = 100_000_000
SHEET_CELLS = 50_000_000
REPEATED_CELLS = 2_000_000  # filled cells that an ods workbook stores once and repeats
JSON_DEPTH = 32
JSON_KEY_CHARACTERS = 1000  # of the key of an object, which is repeated in its fields' names
FIELD_CHARACTERS = 1_000_000
SMALL_GRID_CELLS = 4_000_000
CELL_BYTES = 16  # what Polars takes for a cell of text, blank or not, beside any long text itself


def unpacked_bytes(packed_bytes: int) -> int:
    """How far a gzip file or workbook may unpack. Journals shrink 5 to 30 times."""
    return min(FILE_BYTES, max(100 * MIB, 200 * packed_bytes))


def parquet_cells(file_bytes: int) -> int:
    """How many cells a Parquet file may hold. A run of equal values takes almost no space."""
    return max(SHEET_CELLS, 200 * file_bytes)


def grid_cells(content_cells: int) -> int:
    """How many cells a grid may have, blanks included, to hold this many cells of content.

    A blank takes as much memory as a short value, so one wide row must not widen all the others.
    """
    return max(SMALL_GRID_CELLS, 20 * content_cells)


def check(quantity: str, size: int, limit: int) -> None:
    """Refuse the file if `size` is over `limit`. `quantity` opens the error's sentence."""
    if size > limit:
        raise InputError(
            f"{quantity} is over the limit of {limit:,}. "
            "Split the file, or remove what is not part of the journal."
        )


class Allowance:
    """A limit on a sum that grows as a file is read, such as the text of all its sheets."""

    def __init__(self, quantity: str, limit: int) -> None:
        self._quantity, self._limit, self._used = quantity, limit, 0

    def spend(self, size: int) -> None:
        self._used += size
        check(self._quantity, self._used, self._limit)
