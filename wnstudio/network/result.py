"""The outcome of a solve, and the progress on the way to it."""

from dataclasses import dataclass
from typing import Literal

from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.digest import inputs_digest
from wnstudio.project.project import Project

Status = Literal["solved", "infeasible", "not_found"]


@dataclass(frozen=True)
class Target:
    """The least running cost that step 1 found for one heat recovery approach temperature."""

    hrat_k: float
    freshwater_t_h: float
    hot_utility_kw: float
    cold_utility_kw: float
    operating_cost: float


@dataclass(frozen=True)
class Result:
    project: Project
    """The inputs that were solved."""
    status: Status
    designs: tuple[VerifiedDesign, ...] = ()
    """Cheapest first. Empty unless the status is "solved"."""
    reasons: tuple[str, ...] = ()
    history: tuple[tuple[float, float], ...] = ()
    """Seconds and cost of each improvement."""
    targets: tuple[Target, ...] = ()
    seed: int = 0
    seconds: float = 0.0

    @property
    def best(self) -> VerifiedDesign | None:
        return self.designs[0] if self.designs else None

    def is_current_for(self, project: Project) -> bool:
        return inputs_digest(project) == inputs_digest(self.project)


@dataclass(frozen=True)
class Progress:
    stage: str
    """What the solver is doing, in words for the user."""
    seconds: float
    best: VerifiedDesign | None
