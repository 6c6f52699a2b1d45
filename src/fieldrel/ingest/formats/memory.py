"""Keeping files' grids in memory, for a caller that reads the same files under many settings."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from fieldrel.ingest.formats import Grid, read_grids
from fieldrel.ingest.formats.workbooks import SIGNATURES

_MOST_BYTES = 256 * 2**20
_SMALL_WORKBOOK_BYTES = 2**19


class GridMemory:
    """The grids of the files that were read last, by content and encoding."""

    def __init__(self) -> None:
        self._grids: dict[tuple[bytes, str | None], tuple[list[Grid], float]] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Within the block, `grids_of` reads each content only once in this thread."""
        token = _IN_USE.set(self)
        try:
            yield
        finally:
            _IN_USE.reset(token)

    def read(self, content: bytes, encoding: str | None) -> list[Grid]:
        key = hashlib.sha256(content).digest(), encoding
        grids = self._grids.pop(key)[0] if key in self._grids else read_grids(content, encoding)
        self._grids[key] = grids, sum(grid.cells.estimated_size() for grid in grids)
        while sum(size for _, size in self._grids.values()) > _MOST_BYTES:
            del self._grids[next(iter(self._grids))]
        return grids


_IN_USE: ContextVar[GridMemory | None] = ContextVar("grid_memory", default=None)


# A run may read a file twice, alone and with the others' help, and workbooks are slow to read.
_recent_grids = lru_cache(maxsize=8)(read_grids)


def grids_of(content: bytes, encoding: str | None) -> list[Grid]:
    """Like `read_grids`, through the memory that is in use, if any."""
    if memory := _IN_USE.get():
        return memory.read(content, encoding)
    is_small_workbook = content.startswith(SIGNATURES) and len(content) < _SMALL_WORKBOOK_BYTES
    return (_recent_grids if is_small_workbook else read_grids)(content, encoding)
