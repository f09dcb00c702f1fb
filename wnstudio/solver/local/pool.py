"""A compiled model with spare stages, into which any draft that fits can be placed.

Compiling takes far longer than a solve. So one model serves all structures: a stage that a draft does not
use has its pipes closed and its variables fixed, and drops out of the linear programs.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wnstudio.model.base import Builder
from wnstudio.model.build import design_model, elastic_model, target_model, water_model
from wnstudio.model.exchangers import ENDS, UTILITY
from wnstudio.model.scales import Scales
from wnstudio.model.superstructure import Match, Side, Stage, Superstructure, all_pipes, unused_names
from wnstudio.network.heat_transfer import heat_transfers
from wnstudio.network.states import NodeState, node_states
from wnstudio.project.limits import Limit
from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import Mask
from wnstudio.solver.drafts.draft import Draft, Role, other_side
from wnstudio.solver.numerics.compiled import CompiledModel, Indices, Vector
from wnstudio.solver.numerics.slp import Problem

DRY = 1e-7
"""A flow below this share of the smallest unit's is no flow."""
_SIDES: dict[Role, Side] = {
    "hot": "hot",
    "cooler": "hot",
    "junction": "hot",
    "cold": "cold",
    "heater": "cold",
}
# Component: the first step's limit, as (share of the variable's scale, share of its value).
_STEPS = {
    "flow": (0.5, 0.0),
    "throughput": (0.5, 0.0),
    "outlet_ppm": (0.0, 0.4),
    "inlet_c": (0.15, 0.0),
    "outlet_c": (0.15, 0.0),
    "duty_kw": (0.3, 0.0),
    "approach_k": (0.0, 0.6),
    "stretch": (100.0, 0.0),
}


@dataclass
class Placement:
    """A draft set into a pool. Matrices run over `nodes`: the site's units, then the draft's spots."""

    draft: Draft
    nodes: list[str]
    slots: dict[str, str]
    pipes: Indices
    """The position of each pipe's flow among the variables, or -1."""
    problem: Problem

    def pipe(self, source: str, target: str) -> int:
        return int(self.pipes[self.nodes.index(source), self.nodes.index(target)])


class Pool:
    def __init__(self, builder: Builder) -> None:
        self.site, self.scales, self.model = builder.site, builder.scales, builder.model
        self.compiled = compiled = CompiledModel(builder.model)
        self.stages = builder.structure.stages
        self._slot_number = {name: number for number, name in enumerate(builder.nodes)}
        self._arcs = builder.structure.pipes
        self._pipes = self._pipe_matrix(self.model.flow)
        self._absolute_step, self._relative_step = np.ones_like(compiled.scale), np.zeros_like(compiled.scale)
        for name, steps in _STEPS.items():
            if hasattr(self.model, name):
                positions = compiled.positions(getattr(self.model, name))
                self._absolute_step[positions], self._relative_step[positions] = steps
        for (_, contaminant), variable in self.model.outlet_ppm.items():
            finest = self.scales.low_ppm[contaminant] / self.scales.high_ppm[contaminant]
            self._absolute_step[compiled.position(variable)] = 0.5 * finest
        self.dry_t_h = DRY * min(self.scales.flow_at(unit) for unit in self.site.units.values())

    def _pipe_matrix(self, component: Any) -> Indices:
        matrix = np.full((len(self._slot_number),) * 2, -1, dtype=np.intp)
        for (source, target), entry in component.items():
            matrix[self._slot_number[source], self._slot_number[target]] = self.compiled.position(entry)
        return matrix

    def _among(self, placement_slots: Mapping[str, str]) -> tuple[Indices, ...]:
        numbers = [self._slot_number[slot] for slot in placement_slots.values()]
        return np.ix_(numbers, numbers)

    def _place(
        self,
        draft: Draft,
        slots: dict[str, str],
        opened: Mask,
        states: Mapping[str, NodeState],
        values: list[tuple[Any, float]],
    ) -> Placement:
        """Frees and starts the draft's variables, and those in `values`; all others rest at a bound."""
        model, compiled = self.model, self.compiled
        slots = {name: name for name in self.site.units} | {node: slots[node] for node in draft.spots}
        nodes, pipes = list(slots), self._pipes[self._among(slots)]
        opened = opened & (pipes >= 0)
        lower, upper, x = compiled.lower.copy(), compiled.lower.copy(), compiled.lower.copy()
        for number, (node, slot) in enumerate(slots.items()):
            state, unit = states.get(node), self.site.units.get(node)
            if state is None and (unit is None or unit.kind == "treatment"):
                opened[number, :] = opened[:, number] = False
                continue
            values.append((model.throughput[slot], state.flow_t_h if state else 0.0))
            if state and (unit is None or (unit.has_inlet and unit.has_outlet)):
                values += [(model.outlet_ppm[slot, c], ppm) for c, ppm in state.outlet_ppm.items()]
            if state and unit is None:
                values.append((model.inlet_c[slot], state.inlet_c))
                if slot in model.outlet_c:
                    values.append((model.outlet_c[slot], state.outlet_c))
            if unit and unit.kind in ("process", "treatment"):
                position = compiled.position(model.throughput[slot])
                least = min(
                    max(unit.min_flow_t_h, self.site.rules.min_pipe_flow_t_h or 0.0), unit.max_flow_t_h
                )
                lower[position] = max(lower[position], least / compiled.scale[position])
        positions = np.array([compiled.position(variable) for variable, _ in values])
        x[positions] = np.array([value for _, value in values]) / compiled.scale[positions]
        upper[positions], upper[pipes[opened]] = compiled.upper[positions], np.inf
        number_of = {node: number for number, node in enumerate(nodes)}
        for (source, target), flow in draft.flows.items():
            if (position := pipes[number_of[source], number_of[target]]) >= 0:
                x[position] = flow / self.scales.flow_t_h
        parameters = compiled.parameters.copy()
        problem = Problem(compiled, x, lower, upper, parameters, self._absolute_step, self._relative_step)
        return Placement(draft, nodes, slots, pipes, problem)

    def value(self, x: Vector, variable: Any) -> float:
        position = self.compiled.position(variable)
        return float(x[position] * self.compiled.scale[position])

    def _flows(self, placement: Placement, x: Vector) -> Draft:
        flows = np.where(placement.pipes >= 0, x[placement.pipes], 0.0) * self.scales.flow_t_h
        nodes = placement.nodes
        wet = {
            (nodes[a], nodes[b]): float(flows[a, b]) for a, b in np.argwhere(flows > self.dry_t_h).tolist()
        }
        return Draft(wet, dict(placement.draft.spots))


class DesignPool(Pool):
    """M1–M3 with a number of exchangers, heaters, coolers and junctions, each free to stand anywhere."""

    def __init__(
        self,
        site: Site,
        capacity: Counter[Role],
        only: Draft | None = None,
        soft: Sequence[Limit] = (),
        scales: Scales | None = None,
    ) -> None:
        """With `only`, the model has that draft's pipes and no others."""
        names = unused_names("S", site.units)
        self._slots = {role: [next(names) for _ in range(capacity[role])] for role in _SIDES}
        stages = tuple(
            Stage(name, _SIDES[role], site.hosts[0].name, role in ("heater", "cooler"))
            for role, slots in self._slots.items()
            for name in slots
        )
        matches = tuple(map(Match, self._slots["hot"], self._slots["cold"]))
        pipes = all_pipes(site, stages)
        if only:
            slots = self._slots_for(only)
            pipes = tuple((slots.get(a, a), slots.get(b, b)) for a, b in only.flows)
        super().__init__(design_model(site, Superstructure(stages, matches, pipes), soft, scales))
        self._lengths = self._pipe_matrix(self.model.length_m)

    def _transfer(self, draft: Draft, slots: Mapping[str, str], node: str) -> Match:
        role = draft.spots[node].role
        if role == "hot":
            return Match(slots[node], slots[other_side(node)])
        return Match(slots[node], "", UTILITY) if role == "cooler" else Match("", slots[node], UTILITY)

    def _slots_for(self, draft: Draft) -> dict[str, str]:
        members = {role: draft.nodes(role) for role in _SIDES}
        members["cold"] = [other_side(node) for node in members["hot"]]
        return {node: self._slots[role][k] for role in _SIDES for k, node in enumerate(members[role])}

    def place(self, draft: Draft, opened: Mask, lengths_m: Vector, smoothing: float) -> Placement:
        slots = self._slots_for(draft)
        design, model = draft.design(), self.model
        states = node_states(self.site, design)
        sized = {transfer.name: transfer for transfer in heat_transfers(self.site.economics, design, states)}
        values, existing = [], []
        for node in draft.transfers():
            transfer, differences = (
                self._transfer(draft, slots, node),
                sized[node.removesuffix(".hot")].end_differences_k,
            )
            existing.append(self.compiled.position(model.exists[transfer]))
            values.append((model.duty_kw[transfer], draft.spots[node].duty_kw))
            values += [
                (model.approach_k[(*transfer, end)], k) for end, k in zip(ENDS, differences, strict=True)
            ]
        placement = self._place(draft, slots, opened, states, values)
        problem = placement.problem
        problem.lower[existing] = problem.upper[existing] = 1.0
        positions = self._lengths[self._among(placement.slots)]
        problem.parameters[positions[positions >= 0]] = lengths_m[positions >= 0]
        problem.parameters[self.compiled.position(model.smoothing)] = smoothing
        return placement

    def read(self, placement: Placement, x: Vector) -> Draft:
        draft = self._flows(placement, x)
        for node in draft.transfers():
            draft.set_duty(
                node, self.value(x, self.model.duty_kw[self._transfer(draft, placement.slots, node)])
            )
        return draft


class WaterPool(Pool):
    """M1 between the units, with the least utilities."""

    def __init__(self, site: Site, soft: Sequence[Limit] | None = None, scales: Scales | None = None) -> None:
        """With `soft` limits, the objective is to stretch them least."""
        pipes = all_pipes(site, ())
        super().__init__(
            water_model(site, pipes) if soft is None else elastic_model(site, pipes, soft, scales)
        )
        self._charges = self._pipe_matrix(self.model.charge) if soft is None else None

    def place(self, draft: Draft, opened: Mask, charges: Vector) -> Placement:
        names = ("hot_utility_kw", "cold_utility_kw", "deficit_kw", "stretch")
        free = [(variable, 0.0) for name in names for variable in getattr(self.model, name, {}).values()]
        placement = self._place(draft, {}, opened, node_states(self.site, draft.design()), free)
        if self._charges is not None:
            placement.problem.parameters[self._charges[self._charges >= 0]] = charges[self._charges >= 0]
        return placement

    def read(self, placement: Placement, x: Vector) -> Draft:
        return self._flows(placement, x)


class TargetPool(Pool):
    """M1–M2. A draft's heaters stand for its cold streams, and its coolers for its hot streams."""

    def __init__(self, site: Site, stages: tuple[Stage, ...]) -> None:
        super().__init__(target_model(site, Superstructure(stages, (), all_pipes(site, stages))))

    def place(self, draft: Draft, opened: Mask, hrat_k: float) -> Placement:
        def kind(side: Side, at: str) -> tuple[Side, str | None]:
            return side, self.site.units[at].plant

        spare = list(self.stages)
        slots = {}
        for node, spot in draft.spots.items():
            stage = next(s for s in spare if kind(s.side, s.at) == kind(_SIDES[spot.role], spot.at))
            spare.remove(stage)
            slots[node] = stage.name
        utilities = [*self.model.hot_utility_kw.values(), *self.model.cold_utility_kw.values()]
        states = node_states(self.site, draft.design())
        placement = self._place(draft, slots, opened, states, [(utility, 0.0) for utility in utilities])
        placement.problem.parameters[self.compiled.position(self.model.hrat_k)] = hrat_k
        return placement

    def read(self, placement: Placement, x: Vector) -> Draft:
        draft, model = self._flows(placement, x), self.model
        for node in draft.spots:
            slot = placement.slots[node]
            change = abs(self.value(x, model.outlet_c[slot]) - self.value(x, model.inlet_c[slot]))
            draft.set_duty(
                node, change * self.value(x, model.throughput[slot]) * self.site.economics.kw_per_t_h_k
            )
        return draft
