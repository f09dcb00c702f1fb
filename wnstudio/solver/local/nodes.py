"""The nodes and the transfers of one structure, numbered, with what each does to what flows through it."""

import numpy as np

from wnstudio.solver.drafts.draft import Draft, other_side
from wnstudio.solver.local.unit_tables import UnitTables
from wnstudio.solver.numerics.arrays import Floats, Mask


class Nodes:
    def __init__(self, tables: UnitTables, draft: Draft, with_streams: bool) -> None:
        self.tables, self.terrain, self.site = tables, tables.terrain, tables.site
        self._number_nodes(draft, with_streams)
        self._number_transfers(draft)
        self.bans = tables.bans.among(draft, self.nodes)

    def _number_nodes(self, draft: Draft, with_streams: bool) -> None:
        """Equipment, then the units that water passes through, then sources and sinks."""
        tables, terrain = self.tables, self.terrain
        piped = {node for arc in draft.flows for node in arc}
        used = tables.is_always_there | np.array([node in piped for node in terrain.nodes])
        for reject in terrain.rejects:
            both = [terrain.number[reject.name], terrain.number[reject.unit]]
            used[both] = used[both].any()
        used[terrain.is_stream] |= np.array(
            [with_streams and not s.optional for s in self.site.heat_streams.values()], dtype=bool
        )
        passes = (terrain.has_inlet & terrain.has_outlet) | terrain.is_reject
        self.units = units = np.concatenate([np.flatnonzero(used & passes), np.flatnonzero(used & ~passes)])
        self.nodes = [*draft.spots, *(terrain.nodes[unit] for unit in units.tolist())]
        self.number = {node: number for number, node in enumerate(self.nodes)}
        self.spots = spots = len(draft.spots)
        self.inner = spots + int((used & passes).sum())
        self.places = terrain.places(draft, self.nodes)
        self.kept, self.given, self.load = (
            self.by_node(*entry) for entry in ((tables.kept, 1.0), (tables.given, 0.0), (tables.load, 0.0))
        )
        self.has_inlet, self.has_outlet = (
            self.by_node(mask, 1.0) > 0 for mask in (terrain.has_inlet, terrain.has_outlet)
        )
        least = self.by_node(terrain.least_flow_t_h, 0.0)
        self.is_water = ~self.by_node(terrain.is_stream, 0.0).astype(bool)
        self.is_water[:spots] = [not spot.on_stream for spot in draft.spots.values()]
        self.kw_per_k = np.where(
            self.is_water, self.site.economics.kw_per_t_h_k, terrain.kw_per_k[self.places]
        )
        self._lost, self._share = self.by_node(tables.lost_t_h, 0.0), self.by_node(tables.share, 1.0)
        self._losing = np.flatnonzero(self._lost)
        self._rejects = np.flatnonzero(self.by_node(terrain.is_reject, 0.0))
        self._rejecting = [self.number[terrain.owners[place]] for place in self.places[self._rejects]]
        least = np.maximum(least, np.abs(self._lost))
        self.typical = np.where(least > 0, least, np.where(self.is_water, terrain.typical_flow_t_h, 1.0))
        self.may_start = (least > 0) | (np.arange(len(least)) >= self.inner)
        """Whether a new pipe may bring water to the node while it is dry."""

    def by_node(self, by_unit: Floats | Mask, at_equipment: float) -> Floats:
        values = np.full((*by_unit.shape[:-1], len(self.nodes)), at_equipment)
        values[..., self.spots :] = by_unit[..., self.units]
        return values

    def _number_transfers(self, draft: Draft) -> None:
        """A side that is a utility has the number −1."""
        self.transfers = draft.transfers()
        sides = [
            (-1, self.number[node])
            if (role := draft.spots[node].role) == "heater"
            else (self.number[node], -1 if role == "cooler" else self.number[other_side(node)])
            for node in self.transfers
        ]
        self.hot, self.cold = np.array(sides, dtype=np.intp).reshape(-1, 2).T
        self.start_duties = np.array([draft.spots[node].duty_kw for node in self.transfers])
        gains = np.zeros((len(sides), len(self.nodes) + 1))
        gains[np.arange(len(sides)), self.hot], gains[np.arange(len(sides)), self.cold] = -1.0, 1.0
        self._heat_gains = gains[:, :-1] / self.kw_per_k
        self.utilities = [draft.spots[node].utility_key for node in self.transfers]
        self.most_duties = np.full(len(sides), np.inf)
        self._side_kw_per_k = np.append(self.kw_per_k, 1.0)
