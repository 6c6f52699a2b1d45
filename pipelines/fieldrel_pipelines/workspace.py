"""The one resource of the assets: a study, and what they share of it within a run."""

from dataclasses import dataclass
from functools import cached_property

from fieldrel.analysis.books import Books
from fieldrel.staging import Staging
from fieldrel.study.study import Study


@dataclass(frozen=True)
class Workspace:
    study: Study

    @property
    def staging(self) -> Staging:
        return Staging(self.study.staging)

    @cached_property
    def books(self) -> Books:
        """Only for assets that come after the ledger."""
        return Books.open(self.study.settings, self.staging)
