"""The existing parts that one structure uses, or may use: pipes, then treatment units, then transfers."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing import Standing, at_capacity
from wnstudio.solver.local.equations import Equations
from wnstudio.solver.numerics.arrays import Floats


class Capacities:
    """A part is free up to its `installed` size. An excess e costs fixed + factor · e^exponent."""

    def __init__(
        self, equations: Equations, standing: Standing, draft: Draft, closed: Collection[Arc], with_idle: bool
    ) -> None:
        """`with_idle`, a pipe that is not there yet may take over an old one that no other has."""
        self._equations, self._standing, site = equations, standing, equations.site
        self.old = np.full((len(equations.nodes),) * 2, -1)
        """By source and target: the number of the old pipe that it would take over, or −1."""
        self.is_same = np.zeros(self.old.shape, dtype=bool)
        """Whether it has that pipe's ends too, and so needs no new connection."""
        self.parts: list[Arc | str] = []
        self._laws: list[tuple[float, float, float, float]] = []
        if site.rules.piping_cost and standing.installed.runs:
            self._list_pipes(draft, closed, with_idle)
        self.pipes = slice(0, len(self.parts))
        units = [u for u in site.of_kind("treatment") if u.existing_flow_t_h and u.name in equations.number]
        for unit in units:
            factor = site.economics.annualisation_factor * unit.capital_cost
            self._add(unit.name, unit.existing_flow_t_h, 0.0, factor, unit.capital_exponent)
        self.nodes = np.array([equations.number[unit.name] for unit in units], dtype=np.intp)
        self.units = slice(self.pipes.stop, len(self.parts))
        self.transfers = np.flatnonzero(
            [standing.area_m2(node) and standing.is_itself(draft, node) for node in equations.transfers]
        )
        for k in self.transfers.tolist():
            node, law = equations.transfers[k], site.exchanger_law(equations.utilities[k])
            self._add(
                node, standing.area_m2(node), law.fixed_cost_per_y, law.area_cost_per_y, law.area_exponent
            )
        self.areas = slice(self.units.stop, len(self.parts))
        self.installed, self._fixed, self._factor, self._exponent = np.reshape(self._laws, (-1, 4)).T
        self.is_capped = np.array([at_capacity(part) in closed for part in self.parts], dtype=bool)

    def _add(self, part: Arc | str, *law: float) -> None:
        self.parts.append(part)
        self._laws.append((law[0], law[1], law[2], law[3]))

    def _list_pipes(self, draft: Draft, closed: Collection[Arc], with_idle: bool) -> None:
        equations, terrain, standing = self._equations, self._equations.terrain, self._standing
        number, capacities = equations.number, standing.pipes.capacities_t_h
        water = draft.water()
        olds = standing.taken_over(draft, {arc: flow for arc, flow in water.items() if arc not in closed})

        def add(old: Arc, is_same: bool) -> int:
            metres = equations.site.distance_m(*standing.installed.runs[old]) or 0.0
            fixed, factor, exponent = terrain.laying_law
            self._add(
                old,
                capacities[old],
                metres * fixed + terrain.connection_cost * is_same,
                metres * factor,
                exponent,
            )
            return len(self.parts) - 1

        for (a, b), old in olds.items():
            if capacities[old]:
                self.is_same[number[a], number[b]] = (a, b) == old
                self.old[number[a], number[b]] = add(old, (a, b) == old)
        if not with_idle:
            return
        nodes_at, taken = defaultdict(list), set(olds.values())
        for node in np.flatnonzero(equations.is_water).tolist():
            nodes_at[terrain.owners[equations.places[node]]].append(node)
        is_open = np.ones(self.old.shape, dtype=bool)
        is_open[[number[a] for a, _ in water], [number[b] for _, b in water]] = False
        for (start, end), alike in standing.pipes.by_run.items():
            is_first = bool(start in nodes_at and end in nodes_at and equations.site.distance_m(start, end))
            for a, b in (old for old in alike if old not in taken and capacities[old]):
                has_ends = a in number and b in number and bool(is_open[number[a], number[b]])
                if is_first or has_ends:
                    k = add((a, b), has_ends)
                if is_first:
                    run, is_first = np.ix_(nodes_at[start], nodes_at[end]), False
                    self.old[run] = np.where(is_open[run], k, self.old[run])
                if has_ends:
                    self.old[number[a], number[b]], self.is_same[number[a], number[b]] = k, True

    def costs(self, excess: Floats) -> Floats:
        costs: Floats = (excess > 0) * (self._fixed + self._factor * excess**self._exponent)
        return costs

    def slopes(self, excess: Floats) -> Floats:
        slopes: Floats = self._factor * self._exponent * excess ** (self._exponent - 1)
        return slopes
