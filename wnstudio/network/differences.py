"""What one design has that another lacks. Equipment is paired by its pipes, as its names mean nothing."""

from dataclasses import dataclass
from itertools import combinations

from wnstudio.network.design import EquipmentNode
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.tuning import flows_of

Arc = tuple[str, str]
Pairing = dict[str, str]
"""For equipment of one design, its counterpart in the other."""


@dataclass(frozen=True)
class Differences:
    pipes: frozenset[Arc]
    """Those that have no counterpart, or one that runs between other sites."""
    equipment: frozenset[str]
    """Exchangers, heaters and coolers that have no counterpart, or one elsewhere or on another utility."""


def _equipment(figures: NetworkFigures) -> dict[str, list[EquipmentNode]]:
    items: dict[str, list[EquipmentNode]] = {}
    for node in figures.design.equipment_nodes():
        items.setdefault(node.piece, []).append(node)
    return items


def _passing(figures: NetworkFigures, node: str) -> tuple[float, float]:
    """The flow or share through a node, and its inlet temperature."""
    if branch := figures.stream_states.get(node):
        return branch.share, branch.inlet_c
    water = figures.states.get(node)
    return (water.flow_t_h, water.inlet_c) if water else (0.0, 0.0)


def _settings(figures: NetworkFigures) -> dict[str, tuple[str, str | None]]:
    """Where each equipment node stands, and which utility it uses."""
    utilities = {item.name: item.utility for item in figures.design.heaters + figures.design.coolers}
    return {node.name: (node.at, utilities.get(node.name)) for node in figures.design.equipment_nodes()}


class _Comparison:
    def __init__(self, own: NetworkFigures, other: NetworkFigures) -> None:
        self._own, self._other = own, other
        self._mine, self._theirs = _equipment(own), _equipment(other)
        self._their_arcs = set(flows_of(other.design))
        self._settings, self._their_settings = _settings(own), _settings(other)
        self._owners = {node.name: name for name, nodes in self._mine.items() for node in nodes}
        self._arcs = set(flows_of(own.design))
        self._arcs_at = {
            name: {arc for arc in self._arcs if name in map(self._owners.get, arc)} for name in self._mine
        }
        self._pairing = self._by_likeness()
        while self._improve():
            pass

    def _unlikeness(self, mine: str, theirs: str) -> float:
        total = 0.0
        for a, b in zip(self._mine[mine], self._theirs[theirs], strict=True):
            (here, here_c), (there, there_c) = _passing(self._own, a.name), _passing(self._other, b.name)
            total += (
                (a.at != b.at) + abs(here_c - there_c) / 20 + abs(here - there) / (max(here, there) or 1.0)
            )
        return total

    def _by_likeness(self) -> Pairing:
        pairs = [
            (a, b)
            for a in self._mine
            for b in self._theirs
            if self._mine[a][0].kind == self._theirs[b][0].kind
        ]
        pairing: Pairing = {}
        for mine, theirs in sorted(pairs, key=lambda pair: self._unlikeness(*pair)):
            if mine not in pairing and theirs not in pairing.values():
                pairing[mine] = theirs
        return pairing

    def _counterpart(self, node: str, pairing: Pairing) -> str | None:
        owner = self._owners.get(node)
        if owner is None:
            return None if node in self._theirs else node
        return pairing[owner] + node.removeprefix(owner) if owner in pairing else None

    def _shared(self, arcs: set[Arc], pairing: Pairing) -> set[Arc]:
        return {
            (a, b)
            for a, b in arcs
            if (self._counterpart(a, pairing), self._counterpart(b, pairing)) in self._their_arcs
        }

    def _improve(self) -> bool:
        """Swaps counterparts, or takes a free one, wherever more pipes then agree."""
        before = self._pairing
        for a, b in combinations(self._mine, 2):
            if self._mine[a][0].kind == self._mine[b][0].kind:
                self._try({a: self._pairing.get(b), b: self._pairing.get(a)})
        for free in [name for name in self._theirs if name not in self._pairing.values()]:
            for name, nodes in self._mine.items():
                if nodes[0].kind == self._theirs[free][0].kind and free not in self._pairing.values():
                    self._try({name: free})
        return self._pairing is not before

    def _try(self, changes: dict[str, str | None]) -> None:
        arcs = set().union(*(self._arcs_at[name] for name in changes))
        changed = {mine: theirs for mine, theirs in (self._pairing | changes).items() if theirs}
        if len(self._shared(arcs, changed)) > len(self._shared(arcs, self._pairing)):
            self._pairing = changed

    def _stands_alike(self, node: str) -> bool:
        other = self._counterpart(node, self._pairing)
        return other is not None and self._their_settings.get(other) == self._settings.get(node)

    def differences(self) -> Differences:
        transfers = [transfer.name for transfer in self._own.heat_transfers]
        kept = {arc for arc in self._shared(self._arcs, self._pairing) if all(map(self._stands_alike, arc))}
        return Differences(
            frozenset(self._arcs - kept),
            frozenset(
                name for name in transfers if not all(self._stands_alike(n.name) for n in self._mine[name])
            ),
        )


def differences(own: NetworkFigures, other: NetworkFigures) -> Differences:
    """By their names in `own`. A pipe that only carries another flow is no difference."""
    return _Comparison(own, other).differences()
