"""What one design has that another lacks. Equipment is paired by its pipes, as its names mean nothing."""

from dataclasses import dataclass
from itertools import combinations

from wnstudio.network.design import EquipmentNode
from wnstudio.network.verifier import VerifiedDesign

Arc = tuple[str, str]
Pairing = dict[str, str]
"""For equipment of one design, its counterpart in the other."""


@dataclass(frozen=True)
class Differences:
    pipes: frozenset[Arc]
    """Those that have no counterpart, or one that runs between other sites."""
    equipment: frozenset[str]
    """Exchangers, heaters and coolers that have no counterpart, or one that stands elsewhere."""


def _equipment(verified: VerifiedDesign) -> dict[str, list[EquipmentNode]]:
    owners = {side: item.name for item in verified.design.exchangers for side in (item.hot, item.cold)}
    items: dict[str, list[EquipmentNode]] = {}
    for node in verified.design.equipment_nodes():
        items.setdefault(owners.get(node.name, node.name), []).append(node)
    return items


class _Comparison:
    def __init__(self, own: VerifiedDesign, other: VerifiedDesign) -> None:
        self._own, self._other = own, other
        self._mine, self._theirs = _equipment(own), _equipment(other)
        self._their_arcs = {(pipe.source, pipe.target) for pipe in other.design.pipes}
        self._owners = {node.name: name for name, nodes in self._mine.items() for node in nodes}
        self._arcs = {(pipe.source, pipe.target) for pipe in own.design.pipes}
        self._arcs_at = {
            name: {arc for arc in self._arcs if name in map(self._owners.get, arc)} for name in self._mine
        }
        self._pairing = self._by_likeness()
        while self._improve():
            pass

    def _unlikeness(self, mine: str, theirs: str) -> float:
        total = 0.0
        for a, b in zip(self._mine[mine], self._theirs[theirs], strict=True):
            here, there = self._own.states[a.name], self._other.states[b.name]
            total += (a.at != b.at) + abs(here.inlet_c - there.inlet_c) / 20
            total += abs(here.flow_t_h - there.flow_t_h) / max(here.flow_t_h, there.flow_t_h)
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
        return other is not None and self._other.states[other].at == self._own.states[node].at

    def differences(self) -> Differences:
        transfers = [transfer.name for transfer in self._own.heat_transfers]
        kept = {arc for arc in self._shared(self._arcs, self._pairing) if all(map(self._stands_alike, arc))}
        return Differences(
            frozenset(self._arcs - kept),
            frozenset(
                name for name in transfers if not all(self._stands_alike(n.name) for n in self._mine[name])
            ),
        )


def differences(own: VerifiedDesign, other: VerifiedDesign) -> Differences:
    """By their names in `own`. A pipe that only carries another flow is no difference."""
    return _Comparison(own, other).differences()
