"""A stored network while it is changed. It keeps pipes, pieces and held values in step."""

from collections.abc import Container, Mapping
from itertools import count, product
from typing import Any, Generic, TypeVar

from wnstudio.project.networks import (
    PIECE_SECTIONS,
    Ends,
    Link,
    MyDesign,
    Piece,
    StandingNetwork,
    StandingPipe,
    StandingStreamPipe,
    amount_of,
    carrying,
    place_keys,
    places_of,
)

Network = TypeVar("Network", bound=StandingNetwork)


def free_piece_name(kind: str, taken: Container[str]) -> str:
    return next(name for number in count(1) if (name := f"{kind[0].upper()}{number}") not in taken)


class Rewiring(Generic[Network]):
    def __init__(self, network: Network) -> None:
        self._network = network
        self.pieces, self.kinds = network.pieces(), network.kinds()
        self.links: dict[Ends, Link] = {}
        for link in network.all_links:
            self.add(link)
        self.held: set[str | Ends] = set()
        if isinstance(network, MyDesign):
            self.held = {*network.held_flows, *network.held_duties}

    def done(self) -> Network:
        links = self.links.values()
        parts: dict[str, Any] = {
            "pipes": [link for link in links if isinstance(link, StandingPipe)],
            "stream_pipes": [link for link in links if isinstance(link, StandingStreamPipe)],
        }
        for kind, section in PIECE_SECTIONS.items():
            parts[section] = [piece for name, piece in self.pieces.items() if self.kinds[name] == kind]
        if isinstance(self._network, MyDesign):
            parts["held_flows"] = sorted(ends for ends in self.links if ends in self.held)
            parts["held_duties"] = sorted(name for name in self.pieces if name in self.held)
        return self._network.changed(**parts)

    def places(self) -> dict[str, str]:
        """Of each equipment node."""
        return {node: at for piece in self.pieces.values() for node, at in places_of(piece).items()}

    def owner(self, node: str) -> Piece | None:
        return next((piece for piece in self.pieces.values() if node in place_keys(piece)), None)

    def arriving(self, node: str) -> list[Link]:
        return [link for link in self.links.values() if link.target == node]

    def leaving(self, node: str) -> list[Link]:
        return [link for link in self.links.values() if link.source == node]

    def stream_through(self, node: str) -> str | None:
        links = self.arriving(node) + self.leaving(node)
        return next((link.stream for link in links if isinstance(link, StandingStreamPipe)), None)

    def add(self, link: Link) -> None:
        """Where such a pipe runs already, it takes the flow too."""
        there = self.links.get(link.ends)
        self.links[link.ends] = carrying(there, amount_of(there) + amount_of(link)) if there else link

    def place(self, node: str, at: str) -> None:
        if piece := self.owner(node):
            self.pieces[piece.name] = piece.changed(**{place_keys(piece)[node]: at})

    def rename_nodes(self, new_names: Mapping[str, str]) -> None:
        def renamed(ends: Ends) -> Ends:
            return new_names.get(ends[0], ends[0]), new_names.get(ends[1], ends[1])

        links, self.links = self.links, {}
        for ends, link in links.items():
            source, target = renamed(ends)
            self.add(link if (source, target) == ends else link.changed(source=source, target=target))
        self.held = {key if isinstance(key, str) else renamed(key) for key in self.held}

    def rename_piece(self, old: str, new: str) -> None:
        renamed = self.pieces[old].changed(name=new)
        self.rename_nodes(dict(zip(place_keys(self.pieces[old]), place_keys(renamed), strict=True)))
        pieces = [renamed if name == old else piece for name, piece in self.pieces.items()]
        self.pieces = {piece.name: piece for piece in pieces}
        self.kinds[new] = self.kinds.pop(old)
        self.held = {new if key == old else key for key in self.held}

    def disconnect(self, node: str) -> None:
        self.links = {ends: link for ends, link in self.links.items() if node not in ends}

    def remove_piece(self, name: str) -> None:
        """What fed it goes straight on to what it fed, in the same proportions."""
        for node in place_keys(self.pieces[name]):
            arriving, leaving = self.arriving(node), self.leaving(node)
            self.disconnect(node)
            total, equipment = sum(map(amount_of, leaving)), self.places()
            for before, after in product(arriving, leaving):
                ends = before.source, after.target
                if node not in ends and not (ends[0] == ends[1] and ends[0] in equipment):
                    share = amount_of(after) / total if total else 1 / len(leaving)
                    self.add(carrying(before, share * amount_of(before), target=after.target))
                    if len(leaving) == 1 and before.ends in self.held:
                        self.held.add(ends)
        del self.pieces[name], self.kinds[name]
        for ends, link in list(self.links.items()):
            # A stream that meets no equipment is unused, and has no pipes.
            if (
                isinstance(link, StandingStreamPipe)
                and self.leaving(link.stream) == [link]
                and ends[0] == ends[1]
            ):
                del self.links[ends]
