"""The outcome of a solve, and the progress on the way to it."""

import math
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from typing import Literal

from wnstudio.network import tolerances
from wnstudio.network.advice import LimitPrice, Remedy
from wnstudio.network.assessment import Assessment, assess_today
from wnstudio.network.costs import gap_to_bound
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.digest import inputs_digest
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.project.typical import typical_notice
from wnstudio.project.warnings import WHOLE_PPM, idle_data

Status = Literal["solved", "infeasible", "not_found"]
CUT_SHORT = "The search was cut short, so a much cheaper design may have been missed."
_BOUND_BEATEN = (
    "A verified design costs less than the lower bound, which is left out. This is a fault in wnstudio."
)


@dataclass(frozen=True)
class Target:
    """The least running cost that step 1 found for one heat recovery approach temperature."""

    hrat_k: float
    freshwater_t_h: float
    hot_utility_kw: float
    cold_utility_kw: float
    operating_cost: float


@dataclass(frozen=True)
class ProvenTargets:
    """No design has less. Each holds on its own, so no design need meet all three."""

    freshwater_t_h: float = 0.0
    hot_utility_kw: float = 0.0
    cold_utility_kw: float = 0.0

    def raised_to(self, other: "ProvenTargets") -> "ProvenTargets":
        return ProvenTargets(*map(max, astuple(self), astuple(other)))


@dataclass(frozen=True)
class Baseline:
    """The site without reuse or heat recovery, against which savings are stated.

    Process units and demands get freshwater alone, and heaters and coolers are its only exchangers.
    """

    status: Status
    design: VerifiedDesign | None = None
    reasons: tuple[str, ...] = ()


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
    tries: int = 0
    lower_bound: float | None = None
    """Proven: no design that the rules allow costs less."""
    baseline: Baseline | None = None
    """None if the solve ended before it got to the baseline."""
    limit_prices: tuple[LimitPrice, ...] | None = None
    """For the cheapest design, the largest saving leading. None if the solve ended before it got to them."""
    remedies: tuple[Remedy, ...] = ()
    """Where there is no design: the changes that the reasons speak of."""
    notices: tuple[str, ...] = ()
    """Sentences on what went wrong in the solve itself, to be shown wherever its designs are."""
    cut_short: bool = False
    """Failed tries or lost workers took part of the search away."""
    taken: int = 0
    """The number of the design that the user has taken, which the window shows first."""
    proven: ProvenTargets | None = None
    """The least freshwater and utilities, proven like the lower bound."""
    seconds_since_improvement: float | None = None
    """How long the search went on after it last found a cheaper design. None if no search led here."""
    proof: object = field(default=None, compare=False, repr=False)
    """The solver's working on the bound, which a longer search takes further. It is not saved."""

    @property
    def best(self) -> VerifiedDesign | None:
        return self.designs[0] if self.designs else None

    @property
    def gap(self) -> float | None:
        """The most that any design could still save, as a share of the best cost."""
        if self.best is None or self.lower_bound is None:
            return None
        return gap_to_bound(self.best.total_annual_cost, self.lower_bound)

    @property
    def proven_optimal(self) -> bool:
        return self.gap is not None and self.gap <= tolerances.COST

    @property
    def is_retrofit(self) -> bool:
        return self.project.is_retrofit

    @cached_property
    def today(self) -> Assessment | None:
        """None on an empty field, and while today's network does not balance."""
        today = assess_today(Site.of(self.project)) if self.is_retrofit else None
        return today if today and today.is_balanced and today.running_cost is not None else None

    @property
    def reference(self) -> Assessment | VerifiedDesign | None:
        """What savings are stated against: today's network, or on an empty field the baseline."""
        if self.is_retrofit:
            return self.today
        return self.baseline.design if self.baseline else None

    def saving_per_y(self, design: VerifiedDesign) -> float | None:
        """The fall in running cost, negative for a rise. None with nothing to compare."""
        if (reference := self.reference) is None:
            return None
        saving = reference.running.total - design.running_cost
        return saving if abs(saving) > tolerances.RELATIVE * reference.running.total else 0.0

    def payback_y(self, design: VerifiedDesign) -> float | None:
        """The design's whole investment over its saving. None if it saves nothing."""
        saving = self.saving_per_y(design) or 0.0
        return design.investment / saving if saving > 0 and design.investment is not None else None

    @property
    def cautions(self) -> tuple[str, ...]:
        """The notices, led by what it means for the reader that the search was cut short, and then
        the gaps in the data that flatter the design."""
        slips = tuple(f"{slip.cause[0].upper()}{slip.cause[1:]}." for slip in idle_data(self.project))
        slips += _impossible_water(self.best) if self.best else ()
        return (CUT_SHORT,) * self.cut_short + self.notices + slips + typical_notice(self.project)

    def with_design(self, design: VerifiedDesign) -> "Result":
        """With one more design for the same inputs, which was found elsewhere."""
        if any(each.design == design.design for each in self.designs):
            return self
        cost = design.total_annual_cost
        designs = tuple(sorted((*self.designs, design), key=lambda each: each.total_annual_cost))
        wider = replace(self, status="solved", designs=designs, reasons=(), remedies=(), taken=0)
        if designs[0] is not design:
            return wider
        if (self.lower_bound or 0.0) > cost * (1 + tolerances.COST):
            wider = replace(
                wider, lower_bound=None, proven=None, proof=None, notices=(*self.notices, _BOUND_BEATEN)
            )
        history = (*self.history, (self.seconds, cost))
        return replace(wider, history=history, limit_prices=None, seconds_since_improvement=None)

    def taking(self, design: VerifiedDesign) -> "Result":
        wider = self.with_design(design)
        return replace(wider, taken=[each.design for each in wider.designs].index(design.design))

    def is_current_for(self, project: Project) -> bool:
        return inputs_digest(project) == inputs_digest(self.project)


def _impossible_water(design: VerifiedDesign) -> tuple[str, ...]:
    """With no limit on it, a loop or a reject can concentrate a contaminant without end."""
    leaving = [
        (ppm, c, stream.source) for stream in design.streams for c, ppm in stream.concentration_ppm.items()
    ]
    ppm, contaminant, node = max(leaving, key=lambda each: each[0], default=(0.0, "", ""))
    if ppm <= WHOLE_PPM * (1 + tolerances.RELATIVE):
        return ()
    return (
        f"Water leaves {node} with {ppm:,.0f} ppm of {contaminant}, which is more than any water can hold. "
        "Check the units of the loads, and limit that concentration.",
    )


@dataclass(frozen=True)
class Progress:
    stage: str
    """What the solver is doing, in words for the user."""
    seconds: float
    best: VerifiedDesign | None
    lower_bound: float | None = None
    history: tuple[tuple[float, float], ...] = ()
    tries: int = 0
    seconds_left: float | None = None
    """A rough estimate, once there is one."""

    @property
    def seconds_since_improvement(self) -> float | None:
        """How long the search went on after it last found a cheaper design."""
        return max(0.0, self.seconds - self.history[-1][0]) if self.history else None

    @property
    def time_left(self) -> str:
        """In words no more exact than the estimate. Empty while there is none."""
        seconds = self.seconds_left
        if seconds is None or not math.isfinite(seconds):
            return ""
        if seconds < 7.5:
            return "a few seconds left"
        if seconds < 55:
            return f"about {round(seconds, -1):.0f} s left"
        return (
            f"about {seconds / 60:.0f} min left" if seconds < 5400 else f"about {seconds / 3600:.0f} h left"
        )

    @property
    def timing(self) -> str:
        return ", ".join(filter(None, (f"{self.seconds:.0f} s", self.time_left)))
