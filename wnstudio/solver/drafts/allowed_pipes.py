"""Which pipes the rules allow, given where water flows now."""

import numpy as np

from wnstudio.model.bans import Ban, purity_bans, rule_bans
from wnstudio.project.site import Site, Unit
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.terrain import Terrain
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_ANY_STAGE = "\tstage at "


def gains_from_own_water(unit: Unit) -> bool:
    changes_temperature = not (
        unit.keeps_temperature or unit.outlet_c == unit.min_inlet_c == unit.max_inlet_c
    )
    return unit.kind == "treatment" or unit.min_flow_t_h > 0 or changes_temperature


def _all_bans(site: Site, stage_places: dict[str, str]) -> list[Ban]:
    return [*rule_bans(site, stage_places), *purity_bans(site, stage_places)]


class BanTable:
    """The site's bans as matrices. There is a row for each unit, and then for equipment at each unit."""

    def __init__(self, terrain: Terrain, with_purity: bool = True) -> None:
        self._terrain = terrain
        stages = {_ANY_STAGE + name: at for name, at in zip(terrain.names, terrain.owners, strict=True)}
        row = {name: number for number, name in enumerate((*terrain.names, *stages))}
        bans = (_all_bans if with_purity else rule_bans)(terrain.site, stages)
        self._roles = np.zeros((3, len(row), len(bans)))
        for column, ban in enumerate(bans):
            for role, names in enumerate((ban.origins, ban.targets, ban.through)):
                self._roles[role, [row[name] for name in names], column] = 1.0

    def among(self, draft: Draft, nodes: list[str]) -> "Bans":
        terrain = self._terrain
        is_equipment = np.array([node in draft.spots for node in nodes], dtype=np.intp)
        places = terrain.places(draft, nodes)
        roles = self._roles[:, places + len(terrain.names) * is_equipment]
        if not terrain.site.heat_streams:
            return Bans(roles[0], roles[1], roles[2])
        # A heat stream runs in no loop: each of its equipment nodes bans what has passed it.
        is_dry = np.array([bool(draft.stream_at(node)) for node in nodes], dtype=bool)
        passed = is_dry & (is_equipment > 0)
        each = np.eye(len(nodes))[:, passed]
        loops = np.array([each, each, np.outer(passed, passed[passed])])
        origins, targets, through = np.concatenate([roles * ~is_dry[:, None], loops], axis=2)
        media = np.where(is_dry, places, -1)
        return Bans(origins, targets, through, media[:, None] == media)

    def is_broken_by(self, draft: Draft) -> bool:
        if not (draft.flows and (self._roles.size or self._terrain.site.heat_streams)):
            return False
        nodes = list(dict.fromkeys(node for arc in draft.flows for node in arc))
        number = {node: k for k, node in enumerate(nodes)}
        sources, targets = np.array([(number[a], number[b]) for a, b in draft.flows]).T
        return not self.among(draft, nodes).allowed(sources, targets)[sources, targets].all()


class Bans:
    """For the nodes of one network. Each matrix has a row for each node and a column for each ban."""

    def __init__(self, origins: Floats, targets: Floats, through: Floats, alike: Mask | None = None) -> None:
        """`alike` says, by source and target, whether both carry water or the same heat stream."""
        self.alike = np.ones((len(origins),) * 2, dtype=bool) if alike is None else alike
        self._origins, self._targets, self._through = origins, targets, through

    def allowed(self, sources: Indices, targets: Indices) -> Mask:
        """By source and target, whether a pipe may run beside these.

        It may not if its source holds the water of some ban, and its target leads to where that water is
        banned. Two new pipes can still break a ban together.
        """
        linked = np.zeros((len(self._origins),) * 2)
        if not self._origins.size:
            return self.alike
        linked[sources, targets] = 1.0
        allowed: Mask = self._spread(self._origins, linked.T) @ self._spread(self._targets, linked).T == 0
        return allowed & self.alike

    def _spread(self, starts: Floats, neighbours: Floats) -> Floats:
        marked, count = starts, starts.sum()
        while True:
            marked = np.maximum(starts, np.minimum(self._through, neighbours @ marked))
            before, count = count, marked.sum()
            if count == before:
                return marked
