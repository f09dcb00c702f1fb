"""Which stages, matches and pipes a model may use, and where they stand."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Literal, NamedTuple

from wnstudio.project.site import Site

Side = Literal["hot", "cold"]
Arc = tuple[str, str]


class Stage(NamedTuple):
    """A place where streams mix and are then cooled (a hot stream) or heated (a cold stream).

    A stage with no duty is a junction.
    """

    name: str
    side: Side
    at: str
    has_utility: bool = True
    """A cooler may end this hot stream, or a heater this cold stream."""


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

    @property
    def intervals(self) -> int:
        return 1 + max((match.interval for match in self.matches), default=0)


def unused_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    """E1, E2 and so on, less any that would clash with a user's name."""
    for number in count(1):
        name = f"{prefix}{number}"
        if not any(name + suffix in taken for suffix in ("", ".hot", ".cold")):
            yield name


def all_pipes(site: Site, stages: Iterable[Stage]) -> tuple[Arc, ...]:
    """Every outlet to every inlet. The paper's twenty flow symbols are these arcs."""
    names = [stage.name for stage in stages]
    outlets = [name for name, unit in site.units.items() if unit.has_outlet] + names
    inlets = [name for name, unit in site.units.items() if unit.has_inlet] + names
    return tuple((a, b) for a in outlets for b in inlets if a != b or a in site.units)


def stages_at(site: Site, hosts: Iterable[str]) -> tuple[Stage, ...]:
    """A cooling and a heating stage for each entry of `hosts`."""
    hot, cold = unused_names("HS", site.units), unused_names("CS", site.units)
    return tuple(
        stage for at in hosts for stage in (Stage(next(hot), "hot", at), Stage(next(cold), "cold", at))
    )


def whole_superstructure(site: Site, stages_by_site: Mapping[str, int], intervals: int = 2) -> Superstructure:
    """All that the rules allow with this many cooling and heating stages at each site."""
    stages = stages_at(site, [unit.name for unit in site.hosts for _ in range(stages_by_site[unit.name])])
    matches = tuple(
        Match(hot.name, cold.name, interval)
        for hot in stages
        for cold in stages
        if (hot.side, cold.side) == ("hot", "cold") and site.may_exchange_heat(hot.at, cold.at)  # Eq. A.47
        for interval in range(intervals)
    )
    return Superstructure(stages, matches, all_pipes(site, stages))
