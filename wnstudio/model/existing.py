"""What stands today: which pipe takes over which, and what must be built beyond the installed sizes.

An existing piece is the stages that bear the names of its nodes. Its area must be typed.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.exchangers import ExchangerNetwork
from wnstudio.model.superstructure import Arc, Match, standing_places
from wnstudio.project.networks import StandingJunction, place_keys
from wnstudio.project.site import SPARE


class Retrofit(ExchangerNetwork):
    def add_existing(self) -> None:
        self.standing = standing_places(self.site)
        self.capacities_t_h = (
            {pipe.ends: pipe.capacity_t_h for pipe in self.site.existing.pipes} if self.site.existing else {}
        )
        self.reusable = self._reusable()
        self.takers: dict[Arc, list[Arc]] = defaultdict(list)
        for arc, olds in self.reusable.items():
            for old in olds:
                self.takers[old].append(arc)
        self.binary("reuses", [(*arc, *old) for arc, olds in self.reusable.items() for old in olds])
        self.binary("reconnected", self.reusable)
        self.constrain(taken_over_once, self.takers)
        self.constrain(takes_over_one, self.reusable)
        self.constrain(connected_if_changed, self.reusable)

        model, flow = self.model, self.scales.flow_t_h
        pipes = {
            arc: (
                model.flow[arc],
                total(self.capacities_t_h[old] * model.reuses[(*arc, *old)] for old in olds),
            )
            for arc, olds in self.reusable.items()
        }
        treatments = {
            unit.name: (model.throughput[unit.name], unit.existing_flow_t_h)
            for unit in self.site.of_kind("treatment")
            if unit.existing_flow_t_h
        }
        areas = {transfer: (self.area_m2(transfer), area) for transfer, area in self._installed_m2().items()}
        self._add_beyond("pipe", "t_h", pipes, flow)
        self._add_beyond("treatment", "t_h", treatments, flow)
        self._add_beyond("area", "m2", areas, self.typical_m2)
        self.constrain(connected_if_enlarged, self.reusable)

    def _reusable(self) -> dict[Arc, list[Arc]]:
        """For each pipe of the model, the existing ones that join the same two places."""
        by_run = defaultdict(list)
        for old in self.capacities_t_h:
            by_run[tuple(self.standing.get(end) or self.place_of(end) for end in old)].append(old)
        runs = {arc: tuple(map(self.place_of, arc)) for arc in self.structure.pipes}
        return {arc: by_run[run] for arc, run in runs.items() if run in by_run}

    def _installed_m2(self) -> dict[Match, float]:
        pieces = self.site.existing.pieces().values() if self.site.existing else ()
        areas = {
            frozenset(place_keys(piece)): piece.area_m2 or 0.0
            for piece in pieces
            if not isinstance(piece, StandingJunction)
        }
        sides = {transfer: frozenset(self.stages_of(transfer)) for transfer in self.transfers}
        return {transfer: areas[nodes] for transfer, nodes in sides.items() if nodes in areas}

    def _add_beyond(
        self, what: str, unit: str, sizes: Mapping[Any, tuple[Expression, Expression]], scale: float
    ) -> None:
        """For each needed and installed size: the binary `enlarged_…`, and the size `added_…`."""
        self.binary(f"enlarged_{what}", sizes)
        self.variable(f"added_{what}_{unit}", sizes, scale)
        enlarged, added = (
            self.model.component(name) for name in (f"enlarged_{what}", f"added_{what}_{unit}")
        )

        def parts(key: tuple[Hashable, ...]) -> tuple[Expression, ...]:
            index = key if len(key) > 1 else key[0]
            return (*sizes[index], enlarged[index], added[index])

        def suffices(_: Builder, *key: Hashable) -> Expression:
            needed, installed, is_enlarged = parts(key)[:3]
            return (needed - (1 + SPARE) * installed) * (1 - is_enlarged) <= 0

        def addition(_: Builder, *key: Hashable) -> Expression:
            needed, installed, is_enlarged, size = parts(key)
            return size >= (needed - installed) * is_enlarged

        for rule in (suffices, addition):
            self.constrain(rule, sizes, scale, name=f"{what}_{rule.__name__}")


def taken_over_once(b: Retrofit, source: str, target: str) -> Expression:
    takers = b.takers[source, target]
    return total(b.model.reuses[(*arc, source, target)] for arc in takers) <= 1 if len(takers) > 1 else SKIP


def takes_over_one(b: Retrofit, source: str, target: str) -> Expression:
    olds = b.reusable[source, target]
    return total(b.model.reuses[(source, target, *old)] for old in olds) <= 1 if len(olds) > 1 else SKIP


def connected_if_changed(b: Retrofit, source: str, target: str) -> Expression:
    others = [old for old in b.reusable[source, target] if old != (source, target)]
    taken = total(b.model.reuses[(source, target, *old)] for old in others)
    return b.model.reconnected[source, target] >= taken if others else SKIP


def connected_if_enlarged(b: Retrofit, source: str, target: str) -> Expression:
    return b.model.reconnected[source, target] >= b.model.enlarged_pipe[source, target]
