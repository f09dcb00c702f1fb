"""What passes between the planner and the workers. A task's answer follows from its arguments alone.

The planner's process imports this module but never the solvers, so a task names its function.
"""

import importlib
from dataclasses import dataclass
from typing import Any

from wnstudio.network.result import Target
from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.draft import Draft

PROGRESS = 1e-4
"""A gain below this share of the cost does not count as progress."""


@dataclass(frozen=True)
class Chain:
    current: Candidate
    best: Candidate
    heat: float
    """How readily the chain accepts a dearer network."""
    age: int = 0
    stalled: int = 0
    """Tries since the last progress."""


@dataclass(frozen=True)
class Yield:
    chain: Chain | None = None
    finds: tuple[Draft, ...] = ()
    """Finished designs, to be verified again by whoever receives them."""
    tries: int = 1
    targets: tuple[Target, ...] = ()


@dataclass(frozen=True)
class Task:
    job: str
    """A function of `wnstudio.solver.runtime.jobs`."""
    arguments: tuple[Any, ...]


def perform(task: Task) -> Any:
    return getattr(importlib.import_module("wnstudio.solver.runtime.jobs"), task.job)(*task.arguments)
