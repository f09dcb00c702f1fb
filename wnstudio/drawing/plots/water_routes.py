"""The water of a network as the nodes and bands of a Sankey diagram, in columns from left to right.

Water that would run backwards, or within a column, leaves by a node "Sent back" on the right, and comes
in again by "Returned" on the left. So any network, however many loops it has, reads from left to right.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

from wnstudio.network.figures import NetworkFigures
from wnstudio.network.interplant import unit_to_unit_flows
from wnstudio.project.project import Project
from wnstudio.project.site import Site

Role = Literal["source", "user", "treatment", "sink", "loop"]
SMALL_SHARE = 0.03
"""Elements that carry less than this share of the water are gathered."""
_MOST_LAYERED_USERS = 5
_PLURALS = {"source": "sources", "user": "units", "treatment": "treatment units", "sink": "discharges"}


class Node(NamedTuple):
    role: Role
    label: str
    members: tuple[str, ...] = ()
    """The elements that it stands for."""


GAINED, CONSUMED, LOST = Node("source", "Gained in units"), Node("sink", "Consumed"), Node("sink", "Lost")
SENT_BACK, RETURNED = Node("loop", "Sent back"), Node("loop", "Returned")
Bands = dict[tuple[Node, Node], float]


@dataclass(frozen=True)
class Routes:
    bands: Bands
    """t/h, each from a column to a later one."""
    columns: Mapping[Node, int]

    def flow_t_h(self, node: Node) -> float:
        return _throughput(self.bands)[node]


def water_routes(
    project: Project, networks: Sequence[NetworkFigures], most_users: int, inner_columns: int
) -> list[Routes]:
    """All the networks gather the same elements, so that they can be compared."""
    site = Site.of(project)
    plain = [_unit_bands(site, network) for network in networks]
    groups = _groups(site, plain, most_users)
    return [_in_columns(_regrouped(bands, groups), inner_columns) for bands in plain]


def _throughput(bands: Bands) -> dict[Node, float]:
    entering: dict[Node, float] = defaultdict(float)
    leaving: dict[Node, float] = defaultdict(float)
    for (source, target), flow in bands.items():
        leaving[source] += flow
        entering[target] += flow
    return {node: max(entering[node], leaving[node]) for pair in bands for node in pair}


def _unit_bands(site: Site, network: NetworkFigures) -> Bands:
    roles: dict[str, Role] = {"source": "source", "treatment": "treatment", "discharge": "sink"}
    nodes = {name: Node(roles.get(unit.kind, "user"), name, (name,)) for name, unit in site.units.items()}
    bands: Bands = defaultdict(float)
    for (source, target), flow in unit_to_unit_flows(network).items():
        bands[nodes[source], nodes[target]] += flow
    for name, unit in site.units.items():
        if name not in network.states:
            continue
        if unit.kind == "demand":
            bands[nodes[name], CONSUMED] = network.states[name].flow_t_h
        elif unit.lost_t_h:
            bands[(nodes[name], LOST) if unit.lost_t_h > 0 else (GAINED, nodes[name])] = abs(unit.lost_t_h)
    return dict(bands)


def _groups(site: Site, networks: Sequence[Bands], most_users: int) -> dict[Node, Node]:
    """For each node that is gathered, the node that stands for it."""
    sizes: dict[Node, float] = defaultdict(float)
    for bands in networks:
        for node, flow in _throughput(bands).items():
            sizes[node] = max(sizes[node], flow)
    total = max(sum(size for node, size in sizes.items() if node.role == role) for role in ("source", "user"))
    groups: dict[Node, Node] = {}
    for role, plural in _PLURALS.items():
        most = most_users if role == "user" else max(2, most_users // 2)
        peers = [node for node in sizes if node.role == role and node.members]
        parts = {node: [node] for node in peers}
        plants = {node: site.plants[node.label] for node in peers}
        if role == "user" and len(peers) > 1.5 * most and len(set(plants.values())) > 1:
            teams = {plant: [node for node in peers if plants[node] == plant] for plant in plants.values()}
            parts = {_gathered(team, plant or "Shared units"): team for plant, team in teams.items()}
            # A plant has a band from and to nearly every other node.
            most = max(3, 2 * most // 3)
        size = {part: sum(sizes[node] for node in team) for part, team in parts.items()}
        ranked = sorted(parts, key=lambda part: -size[part])
        large = sum(size[part] >= SMALL_SHARE * total for part in ranked)
        rest = ranked[min(large, most if len(ranked) <= most else most - 1) :]
        if len(rest) > 1:
            team = [node for part in rest for node in parts.pop(part)]
            parts[_gathered(team, f"{len(team)} {'other ' * bool(parts)}{plural}")] = team
        groups |= {node: part for part, team in parts.items() for node in team}
    return groups


def _gathered(team: Sequence[Node], label: str) -> Node:
    return Node(team[0].role, label, tuple(name for node in team for name in node.members))


def _regrouped(bands: Bands, groups: Mapping[Node, Node]) -> Bands:
    merged: Bands = defaultdict(float)
    for (source, target), flow in bands.items():
        merged[groups.get(source, source), groups.get(target, target)] += flow
    return dict(merged)


def _in_columns(bands: Bands, inner_columns: int) -> Routes:
    nodes = list(_throughput(bands))
    inner = _inner_columns(
        bands, [node for node in nodes if node.role in ("user", "treatment")], inner_columns
    )
    ranks = {column: rank for rank, column in enumerate(sorted(set(inner.values())), 1)}
    last = len(ranks) + 1
    columns = {node: ranks[inner[node]] if node in inner else last * (node.role == "sink") for node in nodes}
    forward: Bands = defaultdict(float)
    for (source, target), flow in bands.items():
        if columns[source] < columns[target]:
            forward[source, target] = flow
        else:
            forward[source, SENT_BACK] += flow
            forward[RETURNED, target] += flow
            columns |= {RETURNED: 0, SENT_BACK: last}
    return Routes(dict(forward), columns)


def _inner_columns(bands: Bands, nodes: list[Node], count: int) -> dict[Node, int]:
    """The columns that send the least water round the loop. Many users share the first: that is clearer."""
    users = [node for node in nodes if node.role == "user"]
    pinned = dict.fromkeys(users, 0) if len(users) > _MOST_LAYERED_USERS else {}
    free = [node for node in nodes if node not in pinned]
    between = [(a, b, flow) for (a, b), flow in bands.items() if a in nodes and b in nodes and a != b]
    # A further column must be worth its room.
    toll = SMALL_SHARE * max(_throughput(bands).values(), default=0.0)

    def burden(columns: Mapping[Node, int]) -> tuple[float, int]:
        looped = sum(flow for a, b, flow in between if columns[a] >= columns[b])
        places = [{columns[node] for node in nodes if node.role == role} for role in ("user", "treatment")]
        mixed = len(places[0] & places[1]) + 9 * (min(places[0], default=0) > 0)
        return looped + toll * (len(places[0] | places[1]) + 2 * mixed), sum(columns.values())

    best = pinned | {node: min(count - 1, int(node.role == "treatment")) for node in free}
    choices = range(min(count - 1, int(bool(pinned))), count)
    # Two nodes move at once, as making room for one often takes another's move.
    while free:
        moves = product(free, choices, free, choices)
        trial = min((best | {a: here, b: there} for a, here, b, there in moves), key=burden)
        if burden(trial) >= burden(best):
            break
        best = trial
    return best
