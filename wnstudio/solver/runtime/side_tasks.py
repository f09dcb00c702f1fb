"""The tasks beside the search. Those that need Pyomo load it, so that no search waits for that."""

import math
import time
from dataclasses import dataclass, replace

from wnstudio.network.advice import LimitPrice, Remedy
from wnstudio.network.design import Design
from wnstudio.network.result import Baseline, Target
from wnstudio.solver.analysis.misses import nearest_miss
from wnstudio.solver.analysis.obstacles import find_obstacles
from wnstudio.solver.analysis.prices import limit_prices
from wnstudio.solver.analysis.proof import Proof
from wnstudio.solver.analysis.remedies import find_remedies
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.search.tasks import Task
from wnstudio.solver.starts.targeting import find_targets


@dataclass(frozen=True, eq=False)
class QuickBound(Task[Proof]):
    def run(self) -> Proof:
        from wnstudio.solver.analysis.bound import quick_proof

        return quick_proof(self.site)


@dataclass(frozen=True, eq=False)
class Bound(Task[Proof]):
    known_cost: float
    nodes: int
    seconds: float
    earlier: Proof | None = None

    def run(self) -> Proof:
        from wnstudio.solver.analysis.bound import prove

        began = time.thread_time()
        proof = prove(self.site, self.known_cost, self.nodes, self.seconds, self.earlier)
        return replace(proof, took_s=time.thread_time() - began)


@dataclass(frozen=True, eq=False)
class StepOne(Task[tuple[Target, ...]]):
    seed: int
    known: Design

    def run(self) -> tuple[Target, ...]:
        return find_targets(self.site, self.seed, Draft.of(self.known))


@dataclass(frozen=True, eq=False)
class Prices(Task[tuple[LimitPrice, ...]]):
    design: Design
    share: slice

    def run(self) -> tuple[LimitPrice, ...]:
        return limit_prices(self.site, self.design, self.share)


@dataclass(frozen=True, eq=False)
class Diagnosis(Task[list[Remedy]]):
    seed: int

    def run(self) -> list[Remedy]:
        from wnstudio.solver.analysis.heat_remedies import heat_remedies

        return heat_remedies(self.site) or find_remedies(self.site, self.seed)


@dataclass(frozen=True, eq=False)
class WhyNoBaseline(Task[Baseline]):
    seed: int
    nearest: Draft | None

    def run(self) -> Baseline:
        if obstacles := find_obstacles(self.site):
            return Baseline("infeasible", reasons=tuple(obstacle.conflict for obstacle in obstacles))
        proven = Bound(self.site, math.inf, 100, 2.0).run().cost == math.inf
        remedies = Diagnosis(self.site, self.seed).run()
        if not remedies and self.nearest:
            remedies = nearest_miss(self.site, self.nearest)
        reasons = tuple(remedy.conflict for remedy in remedies[:1])
        return Baseline("infeasible" if proven else "not_found", reasons=reasons)
