"""Bounds the time of a fit to totals by counting its work, so that the result stays repeatable."""

from dataclasses import dataclass

from app.core.counts import Counts
from app.core.igwt.totals import Totals

_ONE_SEARCH = 400e6
_ALL_SEARCHES = 700e6
"""A unit is one term of a short sum under one law, which takes about 10 ns."""
_PER_TOTAL = 20e3
"""What each total in the data adds to both, so that a large survey is not cut short."""


@dataclass
class Effort:
    """What all candidates of a fit have spent. A fit to counts spends nothing."""

    extra: float = 0.0
    spent: float = 0.0
    before_this_search: float = 0.0

    @classmethod
    def allowed_for(cls, counts: Counts | Totals) -> "Effort":
        return cls(extra=_PER_TOTAL * float(counts.count.sum()))

    def begin_search(self) -> None:
        self.before_this_search = self.spent

    @property
    def search_must_stop(self) -> bool:
        return self.spent - self.before_this_search > _ONE_SEARCH + self.extra

    @property
    def selection_must_stop(self) -> bool:
        return self.spent > _ALL_SEARCHES + self.extra
