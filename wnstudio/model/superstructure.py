"""Which stages, matches and pipes a model may use, and where they stand."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from wnstudio.project.networks import StandingNetwork, places_of
from wnstudio.project.site import Side, Site

Arc = tuple[str, str]


class Stage(NamedTuple):
    """A place where streams mix and are then cooled (a hot stream) or heated (a cold stream).

    A stage with no duty is a junction.
    """

    name: str
    side: Side
    at: str
    has_utility: bool = True
    """Coolers may end this hot stream, or heaters this cold stream: one for each utility, in parallel."""
    on_stream: bool = False
    """It carries the heat stream at which it stands, in place of water."""


class Match(NamedTuple):
    hot: str
    cold: str
    interval: int = 0
    """Which of Yee and Grossmann's temperature intervals it lies in, from the hot end."""


@dataclass(frozen=True)
class Superstructure:
    stages: tuple[Stage, ...]
    matches: tuple[Match, ...]
    pipes: tuple[Arc, ...]
    branches: tuple[Arc, ...] = ()
    """The pipes of heat streams. A stream's name is both its start and its end."""

    @property
    def intervals(self) -> int:
        return 1 + max((match.interval for match in self.matches), default=0)


def unused_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    """E1, E2 and so on, less any that would clash with a user's name."""
    for number in count(1):
        name = f"{prefix}{number}"
        if not any(name + suffix in taken for suffix in ("", ".hot", ".cold")):
            yield name


def standing_places(site: Site) -> dict[str, str]:
    """Where each node of today's equipment stands."""
    pieces = site.existing.pieces().values() if site.existing else ()
    return {node: at for piece in pieces for node, at in places_of(piece).items()}


def all_pipes(site: Site, stages: Iterable[Stage]) -> tuple[Arc, ...]:
    """Every outlet to every inlet. The paper's twenty flow symbols are these arcs."""
    names = [stage.name for stage in stages if not stage.on_stream]
    inlets = [name for name, unit in site.units.items() if unit.has_inlet] + names
    return tuple((a, b) for a in [*site.outlets, *names] for b in inlets if a != b or a in site.units)


def all_branches(site: Site, stages: Sequence[Stage]) -> tuple[Arc, ...]:
    branches = []
    for stream in site.heat_streams:
        nodes = [stream, *(stage.name for stage in stages if stage.on_stream and stage.at == stream)]
        branches += [(a, b) for a in nodes for b in nodes if a != b or a == stream]
    return tuple(branches)


def _new_stages(site: Site, on_water: Mapping[str, int], on_streams: Mapping[str, int]) -> list[Stage]:
    taken = {*site.plants, *site.outlets, *standing_places(site), *(name or "" for _, name in site.utilities)}
    names = {"hot": unused_names("HS", taken), "cold": unused_names("CS", taken)}
    sides: tuple[Side, Side] = ("hot", "cold")
    wanted = [(side, at, False) for at, count in on_water.items() for _ in range(count) for side in sides]
    wanted += [
        (site.heat_streams[at].kind, at, True) for at, count in on_streams.items() for _ in range(count)
    ]
    return [Stage(next(names[side]), side, at, on_stream=on_stream) for side, at, on_stream in wanted]


def _standing_stages(existing: StandingNetwork, carrying_streams: Container[str]) -> Iterator[Stage]:
    for name, kind in existing.kinds().items():
        for node, at in places_of(existing.pieces()[name]).items():
            side: Side = "cold" if kind == "heater" or node == f"{name}.cold" else "hot"
            yield Stage(node, side, at, kind in ("heater", "cooler"), node in carrying_streams)


def whole_superstructure(
    site: Site,
    on_water: Mapping[str, int],
    on_streams: Mapping[str, int],
    carrying_streams: Container[str] = (),
    intervals: int = 2,
) -> Superstructure:
    """All that the rules allow, beside today's equipment.

    `on_water` is the number of cooling stages and of heating stages at each place, and `on_streams` the
    number of stages on each heat stream. Today's nodes carry water, except those in `carrying_streams`.
    """
    new, existing = _new_stages(site, on_water, on_streams), site.existing or StandingNetwork()
    matches = [
        Match(hot.name, cold.name, interval)
        for hot in new
        for cold in new
        if (hot.side, cold.side) == ("hot", "cold") and site.may_exchange_heat(hot.at, cold.at)  # Eq. A.47
        for interval in range(intervals)
    ]
    matches += [
        Match(f"{item.name}.hot", f"{item.name}.cold")
        for item in existing.exchangers
        if site.may_exchange_heat(item.hot_at, item.cold_at)
    ]
    stages = (*new, *_standing_stages(existing, carrying_streams))
    return Superstructure(stages, tuple(matches), all_pipes(site, stages), all_branches(site, stages))
