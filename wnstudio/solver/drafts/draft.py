"""A network under construction: what the search edits between two solves.

A heat stream is a node too. It is the start and the end of pipes of its own, whose flows are shares of it.
"""

import zlib
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from wnstudio.model.superstructure import Arc
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, StreamPipe, UtilityExchanger
from wnstudio.project.site import Site, UtilityKey

Role = Literal["hot", "cold", "heater", "cooler", "junction"]
# No user's name holds a control character, so these working names cannot clash with one.
_MARK = "\t"
_STREAM = "\r"
_IDLE_K = 1e-6
_WHOLE = 1e-7
"""Shares of a heat stream that miss 1 by less are all of it."""
TOKEN_K = 1e-5
"""What equipment does to its water if it is idle, and yet must stay."""


class Spot(NamedTuple):
    """An equipment node. "hot" and "cold" are the two sides of an exchanger."""

    role: Role
    at: str
    duty_kw: float = 0.0
    on_stream: bool = False
    """Whether it carries the heat stream at which it stands, in place of water."""
    utility: str | None = None

    @property
    def gives_heat(self) -> bool:
        return self.role in ("hot", "cooler")

    @property
    def utility_key(self) -> UtilityKey | None:
        if self.role in ("heater", "cooler"):
            return "hot" if self.role == "heater" else "cold", self.utility
        return None


def stream_node(name: str) -> str:
    return _STREAM + name


def is_working_name(node: str) -> bool:
    return node[0] == _MARK


def other_side(node: str) -> str:
    stem, side = node.rsplit(".", 1)
    return f"{stem}.{'cold' if side == 'hot' else 'hot'}"


@dataclass
class Draft:
    flows: dict[Arc, float] = field(default_factory=dict)
    spots: dict[str, Spot] = field(default_factory=dict)
    named: int = field(default=0, compare=False)
    """How many names have been given out. None is used twice, so a name follows one piece of equipment."""

    @classmethod
    def of(cls, design: Design, kept: Collection[str] = ()) -> "Draft":
        """The equipment nodes in `kept` keep their names."""
        draft, names = cls(), {}
        for item in design.exchangers:
            names[item.hot], names[item.cold] = draft.add_exchanger(item.hot_at, item.cold_at, item.duty_kw)
        for node in design.equipment_nodes():
            if node.kind != "exchanger":
                names[node.name] = draft.add(Spot(node.kind, node.at, abs(node.gain_kw)))
        for piece in design.heaters + design.coolers:
            draft.spots[names[piece.name]] = draft.spots[names[piece.name]]._replace(utility=piece.utility)
        for pipe in design.pipes:
            draft.send(
                names.get(pipe.source, pipe.source), names.get(pipe.target, pipe.target), pipe.flow_t_h
            )
        for branch in design.stream_pipes:
            ends = [names.get(end, stream_node(branch.stream)) for end in (branch.source, branch.target)]
            draft.send(ends[0], ends[1], branch.share)
            draft.spots |= {n: draft.spots[n]._replace(on_stream=True) for n in ends if n in draft.spots}
        if kept:
            draft.rename({own: name for name, own in names.items() if name in kept})
        return draft

    def design(self) -> Design:
        def utilities(role: Role) -> tuple[UtilityExchanger, ...]:
            return tuple(
                UtilityExchanger(node, spot.duty_kw, spot.at, spot.utility)
                for node, spot in self.spots.items()
                if spot.role == role
            )

        water, branches = self.water(), {a: f for a, f in self.flows.items() if self.stream_at(a[0])}
        for start in dict.fromkeys(a for a, _ in branches if a not in self.spots):
            if (bypass := 1 - sum(self.out_of(start).values())) > _WHOLE:
                branches[start, start] = bypass
        return Design(
            tuple(Pipe(source, target, flow) for (source, target), flow in water.items()),
            tuple(
                Exchanger(n.removesuffix(".hot"), self.spots[n].duty_kw, self.at(n), self.at(other_side(n)))
                for n in self.nodes("hot")
            ),
            utilities("heater"),
            utilities("cooler"),
            tuple(Junction(node, self.at(node)) for node in self.nodes("junction")),
            tuple(
                StreamPipe(self.at(a), a.removeprefix(_STREAM), b.removeprefix(_STREAM), share)
                for (a, b), share in branches.items()
            ),
        )

    def stream_at(self, node: str) -> str:
        """The heat stream that flows through the node. Empty for water."""
        if spot := self.spots.get(node):
            return spot.at if spot.on_stream else ""
        return node[1:] if node[0] == _STREAM else ""

    def water(self) -> dict[Arc, float]:
        """The pipes that carry water."""
        dry = {node for node, spot in self.spots.items() if spot.on_stream}
        return {arc: f for arc, f in self.flows.items() if arc[0] not in dry and arc[0][0] != _STREAM}

    def copy(self) -> "Draft":
        return Draft(dict(self.flows), dict(self.spots), self.named)

    def without_equipment(self) -> "Draft":
        """The same water, straight from unit to unit."""
        draft = Draft(self.water(), self.spots)
        for node in self.spots:
            draft.bypass(node)
        return Draft(draft.flows)

    def nodes(self, *roles: Role) -> list[str]:
        return [node for node, spot in self.spots.items() if spot.role in roles]

    def transfers(self) -> list[str]:
        """One node for each exchanger, heater and cooler."""
        return self.nodes("hot", "heater", "cooler")

    def sides(self, node: str) -> tuple[str, ...]:
        """All nodes of the piece of equipment that `node` belongs to."""
        return (node, other_side(node)) if self.spots[node].role in ("hot", "cold") else (node,)

    def at(self, node: str) -> str:
        return self.spots[node].at if node in self.spots else node.removeprefix(_STREAM)

    def into(self, node: str) -> dict[Arc, float]:
        return {arc: flow for arc, flow in self.flows.items() if arc[1] == node}

    def out_of(self, node: str) -> dict[Arc, float]:
        return {arc: flow for arc, flow in self.flows.items() if arc[0] == node}

    def inflows(self) -> dict[str, float]:
        totals: dict[str, float] = defaultdict(float)
        for (_, target), flow in self.flows.items():
            totals[target] += flow
        return totals

    def has_closed_ring(self) -> bool:
        """Whether water circles through equipment that no unit feeds."""
        downstream = defaultdict(list)
        for source, target in self.flows:
            downstream[source].append(target)
        fed: set[str] = set()
        waiting = [node for node in downstream if node not in self.spots]
        while waiting:
            if (node := waiting.pop()) not in fed:
                fed.add(node)
                waiting += downstream[node]
        return not fed.issuperset(self.spots)

    def _unused_name(self) -> str:
        self.named += 1
        return f"{_MARK}{self.named}"

    def adopt(self, other: "Draft", nodes: Collection[str]) -> dict[str, str]:
        """Takes in these spots of another draft under new names, which it returns.

        An existing piece keeps its name, if that is free here.
        """
        names: dict[str, str] = {}
        for node in nodes:
            spot = other.spots[node]
            if node in names:
                continue
            if node[0] != _MARK and self.spots.keys().isdisjoint(other.sides(node)):
                names.update((side, side) for side in other.sides(node))
                self.spots.update((side, other.spots[side]) for side in other.sides(node))
            elif spot.role == "hot":
                cold = other_side(node)
                names[node], names[cold] = self.add_sides(spot, other.spots[cold])
            elif spot.role != "cold":
                names[node] = self.add(spot)
        return names

    def include(self, other: "Draft") -> None:
        """Takes in all of another draft, with new names for its equipment."""
        names = self.adopt(other, other.spots)
        for (source, target), flow in other.flows.items():
            self.send(names.get(source, source), names.get(target, target), flow)

    def rename(self, names: Mapping[str, str]) -> None:
        self.flows = {(names.get(a, a), names.get(b, b)): flow for (a, b), flow in self.flows.items()}
        self.spots = {names.get(node, node): spot for node, spot in self.spots.items()}

    def signature(self) -> int:
        """Equal for drafts with the same pipes between the same kinds of node at the same places."""
        kinds = {node: f"{spot.role} {spot.at}{spot.utility or ''}" for node, spot in self.spots.items()}
        if any(spot.on_stream for spot in self.spots.values()):  # a place alone does not say what it meets
            kinds |= {n: f"{kinds[n]} {self.at(other_side(n))}" for n in self.nodes("hot", "cold")}
        kinds |= {node: node for node in self.spots if node[0] != _MARK}
        pipes = sorted(f"{kinds.get(a, a)}\n{kinds.get(b, b)}" for a, b in self.flows)
        return zlib.crc32("\n".join(pipes).encode(errors="replace"))

    def add(self, spot: Spot) -> str:
        name = self._unused_name()
        self.spots[name] = spot
        return name

    def add_exchanger(self, hot_at: str, cold_at: str, duty_kw: float) -> tuple[str, str]:
        return self.add_sides(Spot("hot", hot_at, duty_kw), Spot("cold", cold_at, duty_kw))

    def add_sides(self, hot: Spot, cold: Spot) -> tuple[str, str]:
        name = self._unused_name()
        self.spots[f"{name}.hot"], self.spots[f"{name}.cold"] = hot, cold
        return f"{name}.hot", f"{name}.cold"

    def move(self, node: str, at: str) -> None:
        self.spots[node] = self.spots[node]._replace(at=at)

    def bring_together(self, site: Site, node: str) -> bool:
        """Moves a side of water, rather the other one, to where the two may meet. Whether they can."""
        other = self.sides(node)[-1]
        if other == node or site.may_exchange_heat(self.at(node), self.at(other)):
            return True
        for moved, staying in ((other, node), (node, other)):
            if not self.spots[moved].on_stream:
                self.move(moved, self.at(staying))
                return True
        return False

    def set_duty(self, node: str, duty_kw: float) -> None:
        for side in self.sides(node):
            self.spots[side] = self.spots[side]._replace(duty_kw=duty_kw)

    def send(self, source: str, target: str, flow: float) -> None:
        """Adds to a pipe's flow, or takes from it. A ring at equipment or a heat stream does nothing."""
        if source == target and (source in self.spots or source[0] == _STREAM):
            return
        before = self.flows.pop((source, target), 0.0)
        if before + flow > 1e-12 * before:
            self.flows[source, target] = before + flow

    def detour(self, pipes: dict[Arc, float], node: str) -> None:
        """Leads these flows through `node` on their way."""
        for (source, target), flow in pipes.items():
            self.send(source, target, -flow)
            self.send(source, node, flow)
            self.send(node, target, flow)

    def branch(self, node: str, beside: str, share: float) -> None:
        """Leads a share of the water of `node` through `beside` instead. `node` keeps its temperatures."""
        for (source, target), flow in (self.into(node) | self.out_of(node)).items():
            self.send(source, target, -share * flow)
            self.send(
                beside if source == node else source, beside if target == node else target, share * flow
            )
        self.set_duty(node, (1 - share) * self.spots[node].duty_kw)

    def cross(self, one: Arc, other: Arc, share: float) -> None:
        """Two pipes swap destinations for this share of the smaller flow."""
        (a, b), (c, d), flow = one, other, share * min(self.flows[one], self.flows[other])
        for source, target, sign in ((a, d, 1), (c, b, 1), (a, b, -1), (c, d, -1)):
            self.send(source, target, sign * flow)

    def bypass(self, node: str) -> None:
        """Joins what feeds `node` straight to what it feeds. Every stream keeps its mixture."""
        self.flows.pop((node, node), None)
        arriving, leaving = self.into(node), self.out_of(node)
        for arc in (*arriving, *leaving):
            del self.flows[arc]
        total = sum(leaving.values())
        for (source, _), flow_in in arriving.items():
            for (_, target), flow_out in leaving.items():
                self.send(source, target, flow_in * flow_out / total)

    def remove(self, node: str) -> None:
        for side in self.sides(node):
            self.bypass(side)
            del self.spots[side]

    def replace(self, node: str, successor: str) -> None:
        """Gives all of `node`'s pipes to `successor`, and drops `node`."""
        for (source, target), flow in (self.into(node) | self.out_of(node)).items():
            del self.flows[source, target]
            self.send(successor if source == node else source, successor if target == node else target, flow)
        del self.spots[node]

    def idle(self, node: str) -> None:
        """Turns an exchanger, heater or cooler into junctions."""
        for side in self.sides(node):
            self.replace(side, self.add(Spot("junction", self.at(side), 0.0, self.spots[side].on_stream)))


def place_of(site: Site, draft: Draft, node: str) -> str:
    """The element at which a node is: a reject outlet is at its unit."""
    return site.outlets[node].unit if node in site.outlets else draft.at(node)


def prune(site: Site, draft: Draft, dry_t_h: float = 0.0) -> None:
    """Takes out equipment that has no water or no duty."""
    while True:
        before = list(draft.spots)
        inflows, sending = draft.inflows(), {source for source, _ in draft.flows}
        for node in draft.transfers():
            flow = min(inflows[side] * (side in sending) for side in draft.sides(node))
            if flow <= dry_t_h or draft.spots[node].duty_kw < _IDLE_K * flow * site.economics.kw_per_t_h_k:
                draft.idle(node)
        inflows, sending = draft.inflows(), {source for source, _ in draft.flows}
        for node in draft.nodes("junction"):
            is_wanted = site.rules.junctions and not draft.spots[node].on_stream
            if not (is_wanted and inflows[node] and node in sending):
                draft.remove(node)
        if list(draft.spots) == before:
            break
    # A branch of a heat stream that has lost its equipment is gone, and the others take its share.
    for name in site.heat_streams:
        if (shares := sum(draft.out_of(stream_node(name)).values())) and abs(shares - 1) > _WHOLE:
            draft.flows |= {
                arc: f / shares for arc, f in draft.flows.items() if draft.stream_at(arc[0]) == name
            }
