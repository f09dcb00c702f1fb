"""Several solves that answer one question."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

from wnstudio.network.as_built import AsBuilt
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.digest import inputs_digest
from wnstudio.project.paths import ValuePath
from wnstudio.project.project import Project

StudyKind = Literal["scenarios", "interplant", "sweep", "water", "simplicity", "investment", "stress"]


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
    def best(self) -> VerifiedDesign | None:
        return self.result.best if self.result else None

    @property
    def cost(self) -> float | None:
        return self.best.total_annual_cost if self.best else None


@dataclass(frozen=True)
class Study:
    kind: StudyKind
    base: Project
    cases: tuple[Case, ...]
    axes: tuple[Axis, ...] = ()
    subject: AsBuilt | None = None
    """The design that a stress study runs under each scenario."""

    @property
    def is_finished(self) -> bool:
        return all(case.result for case in self.cases)

    @property
    def lacks_caps(self) -> bool:
        """A water curve that has yet to find the least water."""
        return self.kind == "water" and len(self.cases) > 1 and not self.axes[0].values

    @property
    def has_points(self) -> bool:
        """Its cases are designs for the project as it is, which several searches find."""
        return self.kind in ("simplicity", "investment")

    @property
    def has_scenarios(self) -> bool:
        return self.kind in ("scenarios", "stress")

    @property
    def finds_its_cases(self) -> bool:
        """Solving it will set its cases, so they cannot be matched with those of an earlier study."""
        return self.lacks_caps or self.has_points

    @property
    def is_curve(self) -> bool:
        return self.kind in ("sweep", "water") or self.has_points

    @property
    def question(self) -> tuple[object, ...]:
        """A project keeps one study for each."""
        return self.kind, *(axis.path for axis in self.axes)

    @cached_property
    def _digest(self) -> str:
        return inputs_digest(self.base)

    def is_current_for(self, project: Project) -> bool:
        has_same_cases = not self.has_scenarios or project.scenarios == self.base.scenarios
        # Distances are no input of a base whose pipes are free, but a scenario may price them.
        if not self.base.rules.piping_cost and any(case.project.rules.piping_cost for case in self.cases):
            has_same_cases &= project.distances() == self.base.distances()
        return has_same_cases and inputs_digest(project) == self._digest

    def with_case(self, number: int, case: Case) -> Self:
        return replace(self, cases=(*self.cases[:number], case, *self.cases[number + 1 :]))

    def steps_between(self, one: int, other: int) -> int:
        """How far apart two cases lie; in a sweep of two parameters, on its grid."""
        width = len(self.axes[1].values) if len(self.axes) == 2 else 1
        return sum(abs(a - b) for a, b in zip(divmod(one, width), divmod(other, width), strict=True))

    def with_results_of(self, earlier: "Study") -> Self:
        """Cases whose data an earlier study has searched in full need not be solved again."""
        results = [case.result for case in earlier.cases if case.result and not case.result.cut_short]
        solved = {inputs_digest(result.project): result for result in results}
        cases = [
            replace(case, result=replace(result, project=case.project))
            if (result := solved.get(inputs_digest(case.project)))
            else case
            for case in self.cases
        ]
        return self if self.finds_its_cases else replace(self, cases=tuple(cases))
