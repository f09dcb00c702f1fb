"""Cheaper piping at fixed flows: where equipment stands, and which streams share a main."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.solver.drafts.allowed_pipes import BanTable
from wnstudio.solver.drafts.draft import Draft, Spot, other_side, prune
from wnstudio.solver.drafts.terrain import Terrain
from wnstudio.solver.numerics.arrays import Floats

_WORTHWHILE = 1e-9
_MOST_PAIRED = 12
"""Of more pipes than this at one node, each is paired with the nearest others alone."""


class PipeLayout:
    def __init__(self, terrain: Terrain, bans: BanTable) -> None:
        self._terrain, self._site, self._bans = terrain, terrain.site, bans
        self._own_metres = terrain.site.economics.piping.equipment_length_m
        # With water kept within plants, equipment stays in the plant that it serves.
        self._barred = ~(terrain.is_host & (terrain.same_plant | terrain.site.rules.interplant_water))

    def tidy(self, draft: Draft) -> bool:
        """Whether it changed the draft. Every stream keeps its flow and state, so what held still holds."""
        changed = self.drop_needless_junctions(draft)
        if not (self._site.rules.piping_cost and self._site.units and self._site.places):
            return changed
        moved = self.relocate(draft)
        while self._site.rules.junctions and self._share_mains(draft):
            self.relocate(draft)
            moved = True
        if moved:
            self.drop_needless_junctions(draft)
        return changed or moved

    def _cost(self, draft: Draft, flows: Mapping[Arc, float]) -> float:
        terrain, number = self._terrain, self._terrain.number
        return len(flows) * terrain.connection_cost + sum(
            terrain.metres.item(number[draft.at(a)], number[draft.at(b)]) * terrain.per_metre(flow)
            for (a, b), flow in flows.items()
        )

    def _groups(self, draft: Draft) -> list[tuple[str, ...]]:
        """What may move as one: a node, an exchanger, and all that is piped together at one place."""
        spots, together = draft.spots, self._site.rules.heat_exchange == "same_site"
        exchangers = [(node, other_side(node)) for node in draft.nodes("hot")]
        alone = draft.nodes("heater", "cooler", "junction") if together else spots
        cluster = {node: [node] for node in spots}
        for a, b in (*draft.flows, *(exchangers if together else ())):
            if a in spots and b in spots and spots[a].at == spots[b].at and cluster[a] is not cluster[b]:
                cluster[a] += cluster[b]
                cluster.update(dict.fromkeys(cluster[b], cluster[a]))
        clusters = [tuple(group) for node, group in cluster.items() if len(group) > 1 and node == group[0]]
        return [*((node,) for node in alone), *exchangers, *clusters]

    def relocate(self, draft: Draft) -> bool:
        """Moves equipment to where its pipes cost least. Whether any has moved."""
        terrain, spots = self._terrain, len(draft.spots)
        if not (spots and draft.flows):
            return False
        nodes = [*draft.spots, *terrain.nodes]
        number = {node: k for k, node in enumerate(nodes)}
        sources, targets = np.array([(number[a], number[b]) for a, b in draft.flows]).T
        per_metre = np.zeros((len(nodes),) * 2)
        per_metre[sources, targets] = terrain.per_metre_each(np.fromiter(draft.flows.values(), float))
        per_metre = (per_metre + per_metre.T)[:spots]
        partners = np.zeros((spots, spots))
        for node in draft.nodes("hot", "cold"):
            partners[number[node], number[other_side(node)]] = 1.0
        has_moved, is_fixed = False, np.array([spot.on_stream for spot in draft.spots.values()])
        while True:
            groups, places = self._groups(draft), terrain.places(draft, nodes)
            members = np.zeros((len(groups), len(nodes)))
            members[[k for k, g in enumerate(groups) for _ in g], [number[n] for g in groups for n in g]] = 1
            own, metres = members[:, :spots], terrain.metres[places]
            pulls = (own @ per_metre) * (1 - members)
            costs = pulls @ metres
            now = (own @ (per_metre * metres[:spots][:, places]) * (1 - members)).sum(axis=1)
            apart = (own @ partners) * (1 - own) @ ~terrain.may_exchange_heat[places[:spots]]
            costs[own @ self._barred[places[:spots]] + apart > 0] = np.inf
            costs[own @ is_fixed > 0] = np.inf
            gains = now * (1 - _WORTHWHILE) - costs.min(axis=1)
            if gains.max() <= 0:
                return has_moved
            has_moved, disturbed = True, np.zeros(len(nodes))
            for k in np.argsort(-gains)[: np.count_nonzero(gains > 0)].tolist():
                if not disturbed @ members[k]:
                    disturbed += pulls[k] + members[k]
                    disturbed[:spots] += own[k] @ partners
                    for node in groups[k]:
                        draft.move(node, terrain.names[costs[k].argmin()])

    def _pairs(self, draft: Draft) -> Floats:
        """Pairs of pipes with a common end: their numbers and flows, that place, and their other places."""
        number, metres = self._terrain.number, self._terrain.metres
        by_end: dict[tuple[str, int], list[tuple[int, float, int]]] = defaultdict(list)
        for pipe, ((a, b), flow) in enumerate(draft.flows.items()):
            here, there = number[draft.at(a)], number[draft.at(b)]
            if here != there:
                by_end[a, 0].append((pipe, flow, there))
                by_end[b, 1].append((pipe, flow, here))
        pairs = []
        for (common, _), pipes in by_end.items():
            couples = (
                list(combinations(pipes, 2))
                if len(pipes) <= _MOST_PAIRED
                else [
                    (one, other)
                    for one in pipes
                    for other in sorted(pipes, key=lambda pipe: metres.item(one[2], pipe[2]))[:4]
                    if other is not one
                ]
            )
            pairs += [(p, q, f, g, number[draft.at(common)], x, y) for (p, f, x), (q, g, y) in couples]
        return np.array(pairs).reshape(-1, 7)

    def _share_mains(self, draft: Draft) -> bool:
        """Joins pipes with a common end where they gain from running as one for part of the way."""
        terrain, pairs, metres = self._terrain, self._pairs(draft), self._terrain.metres
        if not len(pairs):
            return False
        common, *others = pairs[:, 4:].T.astype(np.intp)
        shared = terrain.per_metre_each(pairs[:, 2] + pairs[:, 3])
        changes = shared[:, None] * (metres[common] + self._own_metres) + terrain.connection_cost
        for flows, other in zip(pairs[:, 2:4].T, others, strict=True):
            changes += terrain.per_metre_each(flows)[:, None] * (metres[other] - metres[other, common, None])
        changes[:, ~terrain.is_host] = np.inf
        gains, arcs, taken = -changes.min(axis=1) - _WORTHWHILE * shared, list(draft.flows), set[int]()
        for k in np.argsort(-gains)[: np.count_nonzero(gains > 0)].tolist():
            pipes = pairs[k, :2].astype(int).tolist()
            if taken and gains[k] < 0.5 * gains.max():
                break  # the new mains may be better partners
            if taken.isdisjoint(pipes) and self._join(draft, [arcs[pipe] for pipe in pipes], changes[k]):
                taken.update(pipes)
        return bool(taken)

    def _join(self, draft: Draft, arcs: list[Arc], changes: Floats) -> bool:
        """Such a junction brings no water anywhere new, but may stand in a plant that bans that water."""
        is_free = self._site.rules.interplant_water
        for place in np.argsort(changes)[: min(3, np.count_nonzero(changes < 0))].tolist():
            trial = draft if is_free else draft.copy()
            junction = trial.add(Spot("junction", self._terrain.names[place]))
            trial.detour({arc: draft.flows[arc] for arc in arcs}, junction)
            if is_free or not self._bans.is_broken_by(trial):
                draft.flows, draft.spots, draft.named = trial.flows, trial.spots, trial.named
                return True
        return False

    def _costs_with_and_without(
        self, draft: Draft, junction: str, now: Mapping[Arc, float], without: Mapping[Arc, float]
    ) -> tuple[float, float]:
        inflow = sum(flow for (_, target), flow in now.items() if target == junction)
        own = self._own_metres * self._terrain.per_metre(inflow)
        return own + self._cost(draft, now), self._cost(draft, without)

    def drop_needless_junctions(self, draft: Draft) -> bool:
        site, least = self._site, self._site.rules.min_pipe_flow_t_h or 0.0
        dropped = False
        for node in draft.nodes("junction"):
            now = {arc: flow for arc, flow in draft.flows.items() if node in arc}
            direct = [(a, b) for a, x in now if x == node for y, b in now if y == node]
            now |= {arc: draft.flows[arc] for arc in direct if arc in draft.flows}
            without = Draft(dict(now), draft.spots)
            without.bypass(node)
            before, after = self._costs_with_and_without(draft, node, now, without.flows)
            holds = min(without.flows.values(), default=least) >= least
            if holds and after <= before * (1 + _WORTHWHILE):
                draft.remove(node)
                dropped = True
        if dropped:
            prune(site, draft)  # equipment that was in a ring with a junction is now dry
            self.drop_needless_junctions(draft)  # one that stayed may have lost its use
        return dropped
