"""Networks as a project holds them: today's, and the user's designs. They need not hold or balance."""

from typing import Any

from pydantic import ConfigDict, Field

from wnstudio.project.fields import Amount, Fraction, Name, Record

Ends = tuple[str, str]
"""The nodes that a pipe runs from and to."""


class _Link(Record):
    model_config = ConfigDict(populate_by_name=True, serialize_by_alias=True)

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")

    @property
    def ends(self) -> Ends:
        return self.source, self.target


class StandingPipe(_Link):
    flow_t_h: Amount
    max_flow_t_h: Amount | None = None

    @property
    def capacity_t_h(self) -> float:
        return self.flow_t_h if self.max_flow_t_h is None else self.max_flow_t_h


class StandingStreamPipe(_Link):
    stream: Name
    share: Fraction


class StandingExchanger(Record):
    name: Name
    duty_kw: Amount
    hot_at: Name
    cold_at: Name
    area_m2: Amount | None = None


class StandingUtilityExchanger(Record):
    name: Name
    duty_kw: Amount
    at: Name
    utility: Name | None = None
    area_m2: Amount | None = None


class StandingJunction(Record):
    name: Name
    at: Name


Link = StandingPipe | StandingStreamPipe
Piece = StandingExchanger | StandingUtilityExchanger | StandingJunction
PIECE_SECTIONS = {
    "exchanger": "exchangers",
    "heater": "heaters",
    "cooler": "coolers",
    "junction": "junctions",
}


def amount_of(link: Link) -> float:
    """Its flow, or its share of a heat stream."""
    return link.flow_t_h if isinstance(link, StandingPipe) else link.share


def carrying(link: Link, amount: float, **changes: Any) -> Link:
    if isinstance(link, StandingPipe):
        return link.changed(flow_t_h=amount, **changes)
    return link.changed(share=min(amount, 1.0), **changes)


def place_keys(piece: Piece) -> dict[str, str]:
    """By node: the key that says where it stands."""
    if isinstance(piece, StandingExchanger):
        return {f"{piece.name}.hot": "hot_at", f"{piece.name}.cold": "cold_at"}
    return {piece.name: "at"}


def places_of(piece: Piece) -> dict[str, str]:
    """By node: the element at which it stands."""
    return {node: getattr(piece, key) for node, key in place_keys(piece).items()}


class StandingNetwork(Record):
    pipes: tuple[StandingPipe, ...] = ()
    stream_pipes: tuple[StandingStreamPipe, ...] = ()
    exchangers: tuple[StandingExchanger, ...] = ()
    heaters: tuple[StandingUtilityExchanger, ...] = ()
    coolers: tuple[StandingUtilityExchanger, ...] = ()
    junctions: tuple[StandingJunction, ...] = ()

    @property
    def all_links(self) -> list[Link]:
        return [*self.pipes, *self.stream_pipes]

    def links(self) -> dict[Ends, Link]:
        return {link.ends: link for link in self.all_links}

    def pieces(self) -> dict[str, Piece]:
        return {piece.name: piece for key in PIECE_SECTIONS.values() for piece in getattr(self, key)}

    def kinds(self) -> dict[str, str]:
        """Of each piece."""
        return {piece.name: kind for kind, key in PIECE_SECTIONS.items() for piece in getattr(self, key)}


class MyDesign(StandingNetwork):
    """A structure that the user has drawn. Its flows and duties are the optimiser's, unless they are held."""

    name: Name
    held_flows: tuple[tuple[Name, Name], ...] = ()
    held_duties: tuple[Name, ...] = ()
