"""A draft being changed, and the water in it that new equipment can be set into."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.terrain import Terrain

_GAINS = {"hot": -1.0, "cooler": -1.0, "cold": 1.0, "heater": 1.0, "junction": 0.0}


class Tap(NamedTuple):
    """Water that new equipment can be set into: a pipe, or all that enters or leaves a node."""

    pipes: Mapping[Arc, float]
    flow_t_h: float
    temperature_c: float
    heat_price: float
    """What is saved if this water takes up one more kW."""


class Survey:
    """The temperatures of a draft, and its taps. The draft must not change while this is in use."""

    def __init__(self, site: Site, draft: Draft, heat_prices: Mapping[str, float]) -> None:
        self._site, self._draft, self.heat_prices = site, draft, heat_prices

    @cached_property
    def outlet_c(self) -> dict[str, float]:
        site, draft = self._site, self._draft
        number = {node: k for k, node in enumerate(draft.spots)}
        system = np.zeros((len(number),) * 2)
        heat = [
            _GAINS[spot.role] * spot.duty_kw / site.economics.kw_per_t_h_k for spot in draft.spots.values()
        ]
        inflows = [1e-300] * len(number)
        for (a, b), flow in draft.flows.items():
            if b in number:
                inflows[number[b]] += flow * (1 + 1e-9)  # the leak keeps a closed ring solvable
                if a in number:
                    system[number[b], number[a]] -= flow
                else:
                    heat[number[b]] += flow * site.units[a].outlet_c
        celsius = np.linalg.solve(system + np.diag(inflows), heat).clip(-300, 1000).tolist()
        return {name: unit.outlet_c for name, unit in site.units.items()} | dict(
            zip(number, celsius, strict=True)
        )

    def tap(self, pipes: Mapping[Arc, float]) -> Tap:
        flow = heat = value = 0.0
        for (a, b), part in pipes.items():
            flow += part
            heat += part * self.outlet_c[a]
            value += part * self.heat_prices.get(b, 0.0)
        return Tap(pipes, flow, heat / flow, value / flow)

    @cached_property
    def _ends(self) -> dict[tuple[str, int], dict[Arc, float]]:
        ends: dict[tuple[str, int], dict[Arc, float]] = defaultdict(dict)
        for arc, flow in self._draft.flows.items():
            ends[arc[0], 0][arc] = ends[arc[1], 1][arc] = flow
        return ends

    def inlet(self, node: str) -> Tap:
        return self.tap(self._ends[node, 1])

    @cached_property
    def taps(self) -> list[Tap]:
        """Where three or more pipes meet, the two warmest and the two coldest are taps too."""
        groups = [{arc: flow} for arc, flow in self._draft.flows.items()]
        for (_, end), pipes in self._ends.items():
            if len(pipes) > 1:
                groups.append(pipes)
            if len(pipes) > 2:
                order = sorted(pipes, key=lambda arc: (self.outlet_c[arc[0]], pipes[arc]))
                groups += [
                    {arc: pipes[arc] for arc in pair} for pair in (order[: 2 * end], order[-2:]) if pair
                ]
        return [self.tap(pipes) for pipes in groups]


@dataclass
class Change:
    """A draft being changed, with what the solve that follows must respect."""

    terrain: Terrain
    draft: Draft
    survey: Survey
    """Of the draft before this change."""
    rng: Random
    closed: set[Arc] = field(default_factory=set)

    @property
    def site(self) -> Site:
        return self.terrain.site

    def resurvey(self) -> None:
        self.survey = Survey(self.site, self.draft.copy(), self.survey.heat_prices)

    def host_near(self, tap: Tap) -> str:
        ends = [self.draft.at(node) for arc in tap.pipes for node in arc]
        hosts = [name for name in ends if self.site.units[name].hosts_equipment]
        return self.rng.choice(hosts or [unit.name for unit in self.site.hosts])

    def has_room_for_a_transfer(self) -> bool:
        most = self.site.rules.max_exchangers
        return most is None or len(self.draft.transfers()) < most

    def any_tap(self) -> Tap:
        taps = self.survey.taps
        return self.rng.choices(taps, [tap.flow_t_h**0.5 for tap in taps])[0]

    def insert(self, tap: Tap, node: str) -> None:
        self.draft.detour(dict(tap.pipes), node)

    def insert_exchanger(self, hot: Tap, cold: Tap, duty_kw: float) -> None:
        hot_at, cold_at = self.host_near(hot), self.host_near(cold)
        if not self.site.may_exchange_heat(hot_at, cold_at):
            hot_at = cold_at = self.rng.choice((hot_at, cold_at))
        for tap, node in zip((hot, cold), self.draft.add_exchanger(hot_at, cold_at, duty_kw), strict=True):
            self.insert(tap, node)

    def transferable_kw(self, hot: Tap, cold: Tap) -> float:
        span = hot.temperature_c - cold.temperature_c - self.site.rules.min_approach_k
        return max(0.0, span) * min(hot.flow_t_h, cold.flow_t_h) * self.site.economics.kw_per_t_h_k
