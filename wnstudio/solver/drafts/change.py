"""A draft being changed, and the water in it that new equipment can be set into."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from random import Random

from wnstudio.model.superstructure import Arc
from wnstudio.network.states import NodeState, node_states
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft


@dataclass(frozen=True)
class Tap:
    """Water that new equipment can be set into: a pipe, or all that enters or leaves a node."""

    pipes: Mapping[Arc, float]
    flow_t_h: float
    temperature_c: float


@dataclass
class Change:
    """A draft being changed, with what the solve that follows must respect."""

    site: Site
    draft: Draft
    rng: Random
    closed: set[Arc] = field(default_factory=set)

    def states(self) -> dict[str, NodeState]:
        return node_states(self.site, self.draft.design())

    def taps(self) -> list[Tap]:
        states = self.states()
        ends: dict[tuple[str, int], dict[Arc, float]] = defaultdict(dict)
        for arc, flow in self.draft.flows.items():
            ends[arc[0], 0][arc] = ends[arc[1], 1][arc] = flow
        groups = [{arc: flow} for arc, flow in self.draft.flows.items()]
        groups += [pipes for pipes in ends.values() if len(pipes) > 1]
        groups += [dict(self.rng.sample(list(pipes.items()), 2)) for pipes in ends.values() if len(pipes) > 2]
        taps = []
        for pipes in groups:
            flow = sum(pipes.values())
            taps.append(Tap(pipes, flow, sum(f * states[a].outlet_c for (a, _), f in pipes.items()) / flow))
        return taps

    def host_near(self, tap: Tap) -> str:
        ends = [self.draft.at(node) for arc in tap.pipes for node in arc]
        hosts = [name for name in ends if self.site.units[name].hosts_equipment]
        return self.rng.choice(hosts or [unit.name for unit in self.site.hosts])

    def has_room_for_a_transfer(self) -> bool:
        most = self.site.rules.max_exchangers
        return most is None or len(self.draft.transfers()) < most

    def any_tap(self) -> Tap:
        taps = self.taps()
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
