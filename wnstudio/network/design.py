"""A network as a solver proposes it: flows and duties, and nothing that follows from them."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

EquipmentKind = Literal["exchanger", "heater", "cooler", "junction"]
Node = TypeVar("Node", str, int)


@dataclass(frozen=True)
class Pipe:
    source: str
    target: str
    flow_t_h: float
    reuses: tuple[str, str] | None = None
    """The ends of the existing pipe that it takes over."""


@dataclass(frozen=True)
class StreamPipe:
    """A branch of a heat stream. The stream's name is both its start and its end."""

    stream: str
    source: str
    target: str
    share: float


@dataclass(frozen=True)
class Exchanger:
    name: str
    duty_kw: float
    hot_at: str
    cold_at: str

    @property
    def hot(self) -> str:
        """The node of the side that gives heat."""
        return f"{self.name}.hot"

    @property
    def cold(self) -> str:
        return f"{self.name}.cold"


@dataclass(frozen=True)
class UtilityExchanger:
    """A heater or a cooler."""

    name: str
    duty_kw: float
    at: str
    utility: str | None = None
    """None for the site's `hot_utility` or `cold_utility`."""


@dataclass(frozen=True)
class Junction:
    name: str
    at: str


class EquipmentNode(NamedTuple):
    name: str
    kind: EquipmentKind
    at: str
    gain_kw: float
    """Heat that the water or the heat stream takes up here; negative where it is cooled."""

    @property
    def piece(self) -> str:
        """The name of the equipment, of which an exchanger's node is one side."""
        return self.name.rpartition(".")[0] if self.kind == "exchanger" else self.name


@dataclass(frozen=True)
class Design:
    pipes: tuple[Pipe, ...]
    exchangers: tuple[Exchanger, ...] = ()
    heaters: tuple[UtilityExchanger, ...] = ()
    coolers: tuple[UtilityExchanger, ...] = ()
    junctions: tuple[Junction, ...] = ()
    stream_pipes: tuple[StreamPipe, ...] = ()

    def receivers(self) -> dict[str, list[str]]:
        """Where the pipes from each node lead."""
        found: dict[str, list[str]] = {}
        for pipe in self.pipes:
            found.setdefault(pipe.source, []).append(pipe.target)
        return found

    def carried_streams(self) -> dict[str, str]:
        """The heat stream that flows through each equipment node that does not carry water."""
        return {
            node: pipe.stream
            for pipe in self.stream_pipes
            for node in (pipe.source, pipe.target)
            if node != pipe.stream
        }

    def equipment_nodes(self) -> Iterator[EquipmentNode]:
        for exchanger in self.exchangers:
            yield EquipmentNode(exchanger.hot, "exchanger", exchanger.hot_at, -exchanger.duty_kw)
            yield EquipmentNode(exchanger.cold, "exchanger", exchanger.cold_at, exchanger.duty_kw)
        for heater in self.heaters:
            yield EquipmentNode(heater.name, "heater", heater.at, heater.duty_kw)
        for cooler in self.coolers:
            yield EquipmentNode(cooler.name, "cooler", cooler.at, -cooler.duty_kw)
        for junction in self.junctions:
            yield EquipmentNode(junction.name, "junction", junction.at, 0.0)


def downstream(
    receivers: Mapping[Node, Iterable[Node]], starts: Iterable[Node], through: Container[Node]
) -> set[Node]:
    """Where water from `starts` arrives, flowing on only through the nodes in `through`."""
    seen: set[Node] = set()
    waiting = list(starts)
    while waiting:
        for node in receivers.get(waiting.pop(), ()):
            if node not in seen:
                seen.add(node)
                if node in through:
                    waiting.append(node)
    return seen
