"""Several solves that answer one question."""

from dataclasses import dataclass
from typing import Literal

from wnstudio.network.result import Result
from wnstudio.project.digest import inputs_digest
from wnstudio.project.paths import ValuePath
from wnstudio.project.project import Project

StudyKind = Literal["scenarios", "interplant", "sweep", "water"]


@dataclass(frozen=True)
class Axis:
    path: ValuePath
    values: tuple[float, ...]


@dataclass(frozen=True)
class Case:
    label: str
    project: Project
    values: tuple[float, ...] = ()
    """One for each axis of the study."""
    result: Result | None = None
    """None until it has been solved."""

    @property
    def cost(self) -> float | None:
        return self.result.best.total_annual_cost if self.result and self.result.best else None


@dataclass(frozen=True)
class Study:
    kind: StudyKind
    base: Project
    cases: tuple[Case, ...]
    axes: tuple[Axis, ...] = ()

    @property
    def is_finished(self) -> bool:
        return all(case.result for case in self.cases)

    def is_current_for(self, project: Project) -> bool:
        return inputs_digest(project) == inputs_digest(self.base)
