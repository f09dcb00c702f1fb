"""What a run needs of a search."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.search.tasks import Task


class Harvest(NamedTuple):
    designs: Sequence[Draft] = ()
    """Polished designs of the whole site, to be verified again by whoever receives them."""
    tries: int = 1
    unpolished: Draft | None = None
    """It holds, and is better than nothing if the solve ends before it is polished."""


class Planner(Protocol):
    best: Candidate | None
    """The cheapest network, or else the nearest miss."""
    patience: int
    """Tries without progress after which a search with no limit ends."""

    def next_task(self) -> Task[Any] | None:
        """None while the tasks that are out must be awaited."""

    def absorb(self, task: Task[Any], answer: Any) -> Harvest:
        """`answer` is None if the task was lost."""
