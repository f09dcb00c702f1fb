"""A network whose structure is given, with the best flows and duties that were found for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from wnstudio.network.design import Design, Exchanger, UtilityExchanger
from wnstudio.network.faults import Fault
from wnstudio.network.verifier import VerifiedDesign

Ends = tuple[str, str]
Piece = TypeVar("Piece", Exchanger, UtilityExchanger)


@dataclass(frozen=True)
class Held:
    """The parts that keep the flow or duty that they have."""

    flows: frozenset[Ends] = frozenset()
    """Pipes, and branches of heat streams."""
    duties: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Tuned:
    design: Design
    """All parts as they were given; an idle one has no flow or duty. The nearest miss, if none holds."""
    verified: VerifiedDesign | None
    """The same without its idle parts."""
    faults: tuple[Fault, ...] = ()


def flows_of(design: Design) -> dict[Ends, float]:
    """In t/h, or for a heat stream in shares of it."""
    flows = {(pipe.source, pipe.target): pipe.flow_t_h for pipe in design.pipes}
    return flows | {(pipe.source, pipe.target): pipe.share for pipe in design.stream_pipes}


def resized(design: Design, flows: Mapping[Ends, float], duties: Mapping[str, float]) -> Design:
    """The same parts with these flows and duties. Those that are not named get none."""

    def pieces(given: tuple[Piece, ...]) -> tuple[Piece, ...]:
        return tuple(replace(piece, duty_kw=duties.get(piece.name, 0.0)) for piece in given)

    return Design(
        tuple(replace(p, flow_t_h=flows.get((p.source, p.target), 0.0)) for p in design.pipes),
        pieces(design.exchangers),
        pieces(design.heaters),
        pieces(design.coolers),
        design.junctions,
        tuple(replace(p, share=flows.get((p.source, p.target), 0.0)) for p in design.stream_pipes),
    )
