"""The layout of pipes where some stand already. Existing equipment stays where it is."""

from collections.abc import Collection, Mapping

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.solver.drafts.allowed_pipes import BanTable
from wnstudio.solver.drafts.draft import Draft, is_working_name
from wnstudio.solver.drafts.pipe_layout import PipeLayout
from wnstudio.solver.drafts.standing import Standing
from wnstudio.solver.drafts.terrain import Terrain
from wnstudio.solver.numerics.arrays import Floats

_WORTHWHILE = 1e-6
_MOST_MISJUDGED = 3


class RetrofitLayout(PipeLayout):
    def __init__(self, terrain: Terrain, bans: BanTable, standing: Standing) -> None:
        super().__init__(terrain, bans)
        self._standing = standing
        self._olds: dict[Arc, Arc] = {}

    def tidy(self, draft: Draft) -> bool:
        claimed = self._standing.claim(draft)
        if changed := super().tidy(draft):
            self._standing.claim(draft)
        return changed or bool(claimed)

    def _pipework(self, draft: Draft, flows: Mapping[Arc, float], taken: Collection[Arc] = ()) -> float:
        """What these pipes cost, with the old ones that are not `taken`."""
        terrain, number, cost = self._terrain, self._terrain.number, 0.0
        olds = self._standing.taken_over(draft, flows, taken)
        for (a, b), flow in flows.items():
            metres = terrain.metres.item(number[draft.at(a)], number[draft.at(b)])
            if old := olds.get((a, b)):
                cost += self._standing.pipes.capital_per_y((a, b), flow, metres, old)
                cost += metres * terrain.pumping * flow
            else:
                cost += metres * terrain.per_metre(flow) + terrain.connection_cost
        return cost

    def drop_needless_junctions(self, draft: Draft) -> bool:
        self._olds = self._standing.taken_over(draft, draft.water()) if draft.nodes("junction") else {}
        return super().drop_needless_junctions(draft)

    def _costs_with_and_without(
        self, draft: Draft, junction: str, now: Mapping[Arc, float], without: Mapping[Arc, float]
    ) -> tuple[float, float]:
        taken = {old for arc, old in self._olds.items() if arc not in now}
        inflow = sum(flow for (_, target), flow in now.items() if target == junction)
        own = self._terrain.per_metre(inflow) if is_working_name(junction) else self._terrain.pumping * inflow
        return self._own_metres * own + self._pipework(draft, now, taken), self._pipework(
            draft, without, taken
        )

    def _share_mains(self, draft: Draft) -> bool:
        """Among the new pipes."""
        olds = self._standing.taken_over(draft, draft.water())
        new = Draft(
            {arc: f for arc, f in draft.flows.items() if arc not in olds}, dict(draft.spots), draft.named
        )
        if not super()._share_mains(new):
            return False
        new.flows |= {arc: draft.flows[arc] for arc in olds}
        if not self._site.rules.interplant_water and self._bans.is_broken_by(new):
            return False
        draft.flows, draft.spots, draft.named = new.flows, new.spots, new.named
        return True

    def relocate(self, draft: Draft) -> bool:
        """Each move is picked as if any pipe could have the largest idle one, and made if it really gains."""
        water, has_moved = draft.water(), False
        movable = [node for node, spot in draft.spots.items() if is_working_name(node) and not spot.on_stream]
        arcs = [arc for arc in water if arc[0] in movable or arc[1] in movable]
        cost = self._pipework(draft, water) if arcs else 0.0
        while arcs:
            for group, place in self._promising(draft, water, arcs, set(movable))[:_MOST_MISJUDGED]:
                before = dict(draft.spots)
                for node in group:
                    draft.move(node, place)
                if (after := self._pipework(draft, water)) < cost * (1 - _WORTHWHILE):
                    cost, has_moved = after, True
                    break
                draft.spots = before
            else:
                break
        return has_moved

    def _promising(
        self, draft: Draft, water: Mapping[Arc, float], arcs: list[Arc], movable: set[str]
    ) -> list[tuple[tuple[str, ...], str]]:
        """Groups of nodes with their best places, the largest gain first."""
        terrain, number = self._terrain, self._terrain.number
        costs = self._costs_by_place(draft, water, arcs)
        ends = [terrain.places(draft, [arc[end] for arc in arcs]) for end in (0, 1)]
        now, found = costs[0][np.arange(len(arcs)), ends[0]], []
        groups = self._groups(Draft({a: 1.0 for a in arcs if movable.issuperset(a)}, draft.spots))
        for group in filter(movable.issuperset, groups):
            inside = np.array([[node in group for node in arc] for arc in arcs]).T
            leaving, entering = inside[0] & ~inside[1], inside[1] & ~inside[0]
            gains = (
                now[leaving | entering].sum() - costs[0][leaving].sum(axis=0) - costs[1][entering].sum(axis=0)
            )
            for node in group:
                gains[self._barred[number[draft.at(node)]]] = 0.0
                if (partner := draft.sides(node)[-1]) not in group:
                    gains[~terrain.may_exchange_heat[number[draft.at(partner)]]] = 0.0
            if gains.max() > _WORTHWHILE * now.sum():
                found.append((float(gains.max()), group, terrain.names[gains.argmax()]))
        return [(group, place) for _, group, place in sorted(found, reverse=True)]

    def _costs_by_place(self, draft: Draft, water: Mapping[Arc, float], arcs: list[Arc]) -> list[Floats]:
        """By pipe and place: its cost if it began there; and then, if it ended there."""
        terrain, number, pipes = self._terrain, self._terrain.number, self._standing.pipes
        olds = self._standing.taken_over(draft, water)
        idle, taken = np.zeros(terrain.metres.shape), set(olds.values())
        for (a, b), alike in pipes.by_run.items():
            if a in number and b in number:
                idle[number[a], number[b]] = max(
                    pipes.capacities_t_h[old] * (old not in taken) for old in alike
                )
        flows = np.array([[water[arc]] for arc in arcs])
        own = np.array([pipes.capacities_t_h[olds[arc]] if arc in olds else 0.0 for arc in arcs])
        sources, targets = (terrain.places(draft, [arc[end] for arc in arcs]) for end in (0, 1))
        owners, costs = np.array([number[owner] for owner in terrain.owners]), []
        for moved, staying, spare in ((sources, targets, idle.T), (targets, sources, idle)):
            capacities = spare[owners[staying]]
            capacities[np.arange(len(arcs)), moved] = own
            added = np.where(flows > 1.0001 * capacities, flows - capacities, 0.0)
            costs.append(terrain.metres[staying] * (terrain.laying_each(added) + terrain.pumping * flows))
        return costs
