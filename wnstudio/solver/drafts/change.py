"""A draft being changed, and the water in it that new equipment can be set into."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft, Role, Spot, place_of, stream_node
from wnstudio.solver.drafts.terrain import Terrain, working_span_k

_GAINS = {"hot": -1.0, "cooler": -1.0, "cold": 1.0, "heater": 1.0, "junction": 0.0}


class Tap(NamedTuple):
    """What new equipment can be set into: a pipe, or all that enters or leaves a node."""

    pipes: Mapping[Arc, float]
    flow_t_h: float
    """For a heat stream, that of water which would carry as much heat."""
    temperature_c: float
    heat_price: float
    """What is saved if it takes up one more kW."""
    kw_per_k: float
    film_kw_m2_k: float
    may_give_kw: float = math.inf
    may_take_kw: float = math.inf
    stream: str = ""


class Survey:
    """The temperatures of a draft, and its taps. The draft must not change while this is in use."""

    def __init__(self, site: Site, draft: Draft, heat_prices: Mapping[str, float]) -> None:
        self._site, self._draft, self.heat_prices = site, draft, heat_prices

    @cached_property
    def _levels(self) -> dict[str, float]:
        """At each outlet: the water's temperature, or the share of its duty that a stream has passed."""
        site, draft, per_kelvin = self._site, self._draft, self._site.economics.kw_per_t_h_k
        passing = [name for name, unit in site.units.items() if unit.keeps_temperature]
        number = {node: k for k, node in enumerate([*draft.spots, *passing])}
        heat = [
            spot.duty_kw / site.heat_streams[spot.at].duty_kw
            if spot.on_stream
            else _GAINS[spot.role] * spot.duty_kw / per_kelvin
            for spot in draft.spots.values()
        ] + [0.0] * len(passing)
        known = {name: unit.outlet_c for name, unit in site.units.items()}
        known |= {stream_node(name): 0.0 for name in site.heat_streams}
        owners = {name: outlet.unit for name, outlet in site.outlets.items() if name != outlet.unit}
        system, inflows = np.zeros((len(number),) * 2), [1e-300] * len(number)
        for (a, b), flow in draft.flows.items():
            if b in number:
                inflows[number[b]] += flow * (1 + 1e-9)  # the leak keeps a closed ring solvable
                if (a := owners.get(a, a)) in number:
                    system[number[b], number[a]] -= flow
                else:
                    heat[number[b]] += flow * known[a]
        solved = np.linalg.solve(system + np.diag(inflows), heat).clip(-300, 1000).tolist()
        known.update(zip(number, solved, strict=True))
        return known | {name: known[owner] for name, owner in owners.items()}

    @cached_property
    def outlet_c(self) -> dict[str, float]:
        celsius = dict(self._levels)
        for node, level in celsius.items() if self._site.heat_streams else ():
            if stream := self._site.heat_streams.get(self._draft.stream_at(node)):
                celsius[node] = stream.inlet_c + level * (stream.outlet_c - stream.inlet_c)
        return celsius

    def tap(self, pipes: Mapping[Arc, float]) -> Tap:
        flow = heat = value = 0.0
        for (a, b), part in pipes.items():
            flow += part
            heat += part * self.outlet_c[a]
            value += part * self.heat_prices.get(b, 0.0)
        economics, stream = self._site.economics, self._site.heat_streams.get(self._draft.stream_at(a))
        if stream is None:
            capacity = flow * economics.kw_per_t_h_k
            return Tap(pipes, flow, heat / flow, value / flow, capacity, economics.water_film_kw_m2_k)
        duty = flow * stream.duty_kw
        left = stream.duty_kw * sum(part * (1 - self._levels[a]) for (a, _), part in pipes.items())
        # At its end, a stream can pass more if equipment before it passes less.
        left = max(left, 0.05 * duty)
        return Tap(
            pipes,
            duty / working_span_k(stream) / economics.kw_per_t_h_k,
            heat / flow,
            value / flow,
            duty / max(abs(stream.outlet_c - stream.inlet_c), 1e-3),
            stream.film_kw_m2_k,
            *((left, 0.0) if stream.kind == "hot" else (0.0, left)),
            stream.name,
        )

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
        unused = [end for end in map(stream_node, self._site.heat_streams) if (end, 0) not in self._ends]
        groups += [{(end, end): 1.0} for end in unused]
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
    enlarged: Callable[[], list[Arc | str]] = list
    """The existing parts that were too small before this change."""

    @property
    def site(self) -> Site:
        return self.terrain.site

    def resurvey(self) -> None:
        self.survey = Survey(self.site, self.draft.copy(), self.survey.heat_prices)

    def host_near(self, tap: Tap) -> str:
        if tap.stream:
            return tap.stream
        ends = [place_of(self.site, self.draft, node) for arc in tap.pipes for node in arc]
        hosts = [name for name in ends if self.terrain.is_host[self.terrain.number[name]]]
        return self.rng.choice(hosts or self.site.places)

    def spot_on(self, tap: Tap, role: Role, duty_kw: float = 0.0) -> Spot:
        return Spot(role, self.host_near(tap), duty_kw, bool(tap.stream))

    def add_sides(self, hot: Spot, cold: Spot) -> tuple[str, str] | None:
        """At one place if the rules want that. None for two heat streams that may not meet."""
        if not self.site.may_exchange_heat(hot.at, cold.at):
            if hot.on_stream and cold.on_stream:
                return None
            at = self.rng.choice([s.at for s in (hot, cold) if s.on_stream] or [hot.at, cold.at])
            hot, cold = hot._replace(at=at), cold._replace(at=at)
        return self.draft.add_sides(hot, cold)

    def has_room_for_a_transfer(self) -> bool:
        most = self.site.rules.max_exchangers
        return most is None or len(self.draft.transfers()) < most

    def any_tap(self) -> Tap:
        """Of water."""
        taps = [tap for tap in self.survey.taps if not tap.stream]
        return self.rng.choices(taps, [tap.flow_t_h**0.5 for tap in taps])[0]

    def insert(self, tap: Tap, node: str) -> None:
        self.draft.detour(dict(tap.pipes), node)

    def insert_exchanger(self, hot: Tap, cold: Tap, duty_kw: float) -> bool:
        sides = self.add_sides(self.spot_on(hot, "hot", duty_kw), self.spot_on(cold, "cold", duty_kw))
        for tap, node in zip((hot, cold), sides or (), strict=False):
            self.insert(tap, node)
        return bool(sides)

    def transferable_kw(self, hot: Tap, cold: Tap) -> float:
        span = hot.temperature_c - cold.temperature_c - self.site.rules.min_approach_k
        return min(max(0.0, span) * min(hot.kw_per_k, cold.kw_per_k), hot.may_give_kw, cold.may_take_kw)
