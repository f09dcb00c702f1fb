"""Cheaper piping at fixed flows: where equipment stands, and which streams share a main."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.network.costs import pipe_cost_per_m_y
from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import breaks_a_ban
from wnstudio.solver.drafts.draft import Draft, Spot, prune
from wnstudio.solver.numerics.compiled import Vector

_WORTHWHILE = 1e-9


class Piping:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.names = list(site.units)
        self._number = {name: number for number, name in enumerate(self.names)}
        self._metres = np.array([[site.distance_m(a, b) or 0.0 for b in self.names] for a in self.names])
        units = site.units.values()
        self._no_host = np.array([0.0 if unit.hosts_equipment else np.inf for unit in units])
        self._apart = np.array(
            [[0.0 if site.may_exchange_heat(a, b) else np.inf for b in self.names] for a in self.names]
        )
        # With water kept within plants, equipment stays in the plant that it serves.
        self._abroad = np.array(
            [
                [0.0 if site.rules.interplant_water or a.plant == b.plant else np.inf for b in units]
                for a in units
            ]
        )

    def lengths_m(self, draft: Draft) -> Vector:
        """A matrix over the site's units and then the draft's spots."""
        numbers = [*range(len(self.names)), *(self._number[spot.at] for spot in draft.spots.values())]
        return self._metres[np.ix_(numbers, numbers)]

    def tidy(self, draft: Draft) -> None:
        """Every stream keeps its flow and state, so a draft that held still holds."""
        self.drop_needless_junctions(draft)
        if not self.site.rules.piping_cost:
            return
        self.relocate(draft)
        while self.site.rules.junctions and self._share_a_main(draft):
            self.relocate(draft)
        self.drop_needless_junctions(draft)

    def _cost(self, draft: Draft, flows: Mapping[Arc, float]) -> float:
        number, metres = self._number, self._metres
        return sum(
            metres.item(number[draft.at(a)], number[draft.at(b)]) * pipe_cost_per_m_y(self.site, flow)
            for (a, b), flow in flows.items()
        )

    def _from(self, draft: Draft, node: str) -> Vector:
        metres: Vector = self._metres[self._number[draft.at(node)]]
        return metres

    def _allowed(self, draft: Draft, node: str) -> Vector:
        barriers: Vector = self._no_host + self._abroad[self._number[draft.at(node)]]
        return barriers

    def relocate(self, draft: Draft) -> None:
        """Moves each piece of equipment, and each group that stands together, to its best site."""
        links: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for (a, b), flow in draft.flows.items():
            per_metre = pipe_cost_per_m_y(self.site, flow)
            links[a].append((b, per_metre))
            links[b].append((a, per_metre))

        def costs_by_site(group: set[str], ignored: tuple[str, ...] = ()) -> Vector:
            costs = np.zeros(len(self.names))
            for node in sorted(group):
                costs += self._allowed(draft, node)
                for neighbour, per_metre in links[node]:
                    if neighbour not in group and neighbour not in ignored:
                        costs += per_metre * self._from(draft, neighbour)
                for side in draft.sides(node):
                    if side not in group and side not in ignored:
                        costs += self._apart[self._number[draft.at(side)]]
            return costs

        def move_group(group: set[str]) -> bool:
            costs = costs_by_site(group)
            best = int(costs.argmin())
            if not costs[best] < costs[self._number[draft.at(next(iter(group)))]] * (1 - _WORTHWHILE):
                return False
            for node in group:
                draft.move(node, self.names[best])
            return True

        def move_exchanger(sides: tuple[str, ...]) -> bool:
            hot, cold = sides
            joined = sum(per_metre for neighbour, per_metre in links[hot] if neighbour == cold)
            costs = np.add.outer(costs_by_site({hot}, sides), costs_by_site({cold}, sides))
            costs += self._apart + joined * self._metres
            best = np.unravel_index(costs.argmin(), costs.shape)
            if not costs[best] < costs[self._number[draft.at(hot)], self._number[draft.at(cold)]] * (
                1 - _WORTHWHILE
            ):
                return False
            for side, number in zip(sides, best, strict=True):
                draft.move(side, self.names[number])
            return True

        def groups() -> list[set[str]]:
            group_of = {node: {node} for node in draft.spots}
            for node in draft.spots:
                tied = draft.sides(node) if self.site.rules.heat_exchange == "same_site" else ()
                for other in (*tied, *(neighbour for neighbour, _ in links[node])):
                    if (
                        other in group_of
                        and draft.at(other) == draft.at(node)
                        and other not in group_of[node]
                    ):
                        group_of[node] |= group_of[other]
                        group_of.update(dict.fromkeys(group_of[other], group_of[node]))
            return [group for node, group in group_of.items() if len(group) > 1 and node == min(group)]

        moved = True
        while moved:
            moves = [move_group({node}) for node in draft.nodes("heater", "cooler", "junction")]
            moves += [move_exchanger(draft.sides(node)) for node in draft.nodes("hot")]
            moved = any(moves) or any(move_group(group) for group in groups())

    def _share_a_main(self, draft: Draft) -> bool:
        """Joins the two pipes with a common end that gain most from running as one part of the way."""
        site = self.site
        by_end: dict[tuple[str, int], list[Arc]] = defaultdict(list)
        for arc in draft.flows:
            if draft.at(arc[0]) != draft.at(arc[1]):
                by_end[arc[0], 0].append(arc)
                by_end[arc[1], 1].append(arc)
        offers = []
        for (common, end), arcs in by_end.items():
            trunk_m = self._from(draft, common)
            for pair in combinations(arcs, 2):
                shared = pipe_cost_per_m_y(site, sum(draft.flows[arc] for arc in pair))
                change = self._no_host + shared * (trunk_m + site.economics.piping.equipment_length_m)
                for arc in pair:
                    branch_m = self._from(draft, arc[1 - end])
                    now = branch_m[self._number[draft.at(common)]]
                    change += pipe_cost_per_m_y(site, draft.flows[arc]) * (branch_m - now)
                offers += [
                    (change[k], k, pair) for k in np.argsort(change)[:3] if change[k] < -_WORTHWHILE * shared
                ]
        for _, number, pair in sorted(offers):
            trial = draft.copy()
            trial.detour(
                {arc: draft.flows[arc] for arc in pair}, trial.add(Spot("junction", self.names[number]))
            )
            if not breaks_a_ban(site, trial):
                draft.flows, draft.spots = trial.flows, trial.spots
                return True
        return False

    def drop_needless_junctions(self, draft: Draft) -> None:
        site, least = self.site, self.site.rules.min_pipe_flow_t_h or 0.0
        before_dropping = len(draft.spots)
        for node in draft.nodes("junction"):
            arriving, leaving = draft.into(node), draft.out_of(node)
            direct = [(a, b) for a, _ in arriving for _, b in leaving]
            now = arriving | leaving | {arc: draft.flows[arc] for arc in direct if arc in draft.flows}
            without = Draft(dict(now), draft.spots)
            without.bypass(node)
            own = site.economics.piping.equipment_length_m * pipe_cost_per_m_y(site, sum(arriving.values()))
            before, after = own + self._cost(draft, now), self._cost(draft, without.flows)
            is_simpler = len(without.flows) < len(now) or not site.rules.piping_cost
            holds = min(without.flows.values(), default=least) >= least
            if holds and (after < before or (is_simpler and after <= before * (1 + _WORTHWHILE))):
                draft.remove(node)
        if len(draft.spots) < before_dropping:
            prune(site, draft)  # a stage that was in a ring with a junction is now dry
