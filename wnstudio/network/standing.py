"""What stands today: its network as a design, and the sizes that a new design may use for nothing."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from wnstudio.network.design import Design, Exchanger, Junction, Pipe, StreamPipe, UtilityExchanger
from wnstudio.network.faults import Fault
from wnstudio.network.form_checks import working_part
from wnstudio.network.heat_streams import stream_states
from wnstudio.network.heat_transfer import heat_transfers
from wnstudio.network.states import states_as_far_as_known
from wnstudio.project.fields import LARGEST
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.site import Site

Arc = tuple[str, str]


def design_of(network: StandingNetwork) -> Design:
    """With its idle parts."""
    return Design(
        tuple(Pipe(pipe.source, pipe.target, pipe.flow_t_h) for pipe in network.pipes),
        tuple(Exchanger(item.name, item.duty_kw, item.hot_at, item.cold_at) for item in network.exchangers),
        tuple(UtilityExchanger(item.name, item.duty_kw, item.at, item.utility) for item in network.heaters),
        tuple(UtilityExchanger(item.name, item.duty_kw, item.at, item.utility) for item in network.coolers),
        tuple(Junction(item.name, item.at) for item in network.junctions),
        tuple(StreamPipe(pipe.stream, pipe.source, pipe.target, pipe.share) for pipe in network.stream_pipes),
    )


def today_design(site: Site) -> Design:
    """Doing nothing: each pipe takes over itself. It has no parts if nothing stands."""
    design = design_of(site.existing or StandingNetwork())
    return replace(design, pipes=tuple(replace(p, reuses=(p.source, p.target)) for p in design.pipes))


def _typed_areas(network: StandingNetwork) -> dict[str, float | None]:
    areas = {item.name: item.area_m2 for item in network.exchangers}
    return areas | {item.name: item.area_m2 for item in network.heaters + network.coolers}


def areas_from_duties(site: Site) -> dict[str, float]:
    """For each piece with no typed area, the area that its duty needs today.

    That is 0 where there is nothing to go by: the piece is idle or dry, or its temperatures cross.
    """
    untyped = [
        name for name, area in _typed_areas(site.existing or StandingNetwork()).items() if area is None
    ]
    if not untyped:
        return {}
    design, _ = working_part(site, today_design(site))
    states, _ = states_as_far_as_known(site, design)
    transfers = heat_transfers(site, design, states, stream_states(site, design), {})
    needed = {each.name: min(each.area_m2, LARGEST) for each in transfers if math.isfinite(each.area_m2)}
    return {name: needed.get(name, 0.0) for name in untyped}


def with_areas(site: Site) -> Site:
    """With every area typed, so that it stays what it is when the data change or the site is cut up."""
    if not (site.existing and (areas := areas_from_duties(site))):
        return site
    pieces = {
        key: [
            item.changed(area_m2=areas.get(item.name, item.area_m2)) for item in getattr(site.existing, key)
        ]
        for key in ("exchangers", "heaters", "coolers")
    }
    return replace(site, existing=site.existing.changed(**pieces))


@dataclass(frozen=True)
class Installed:
    areas_m2: Mapping[str, float] = field(default_factory=dict)
    """Of each exchanger, heater and cooler."""
    places: Mapping[str, str] = field(default_factory=dict)
    """Where each equipment node stands."""
    capacities_t_h: Mapping[Arc, float] = field(default_factory=dict)
    runs: Mapping[Arc, Arc] = field(default_factory=dict)
    """The two places that each pipe joins."""

    @classmethod
    def of(cls, site: Site) -> "Installed":
        if site.existing is None:
            return cls()
        areas = {name: area or 0.0 for name, area in _typed_areas(site.existing).items()}
        places = {node.name: node.at for node in design_of(site.existing).equipment_nodes()}
        capacities = {(pipe.source, pipe.target): pipe.capacity_t_h for pipe in site.existing.pipes}
        runs = {ends: run_of(site, places, ends) for ends in capacities}
        return cls(areas | areas_from_duties(site), places, capacities, runs)


def run_of(site: Site, places: Mapping[str, str], ends: Arc) -> Arc:
    """The places that a pipe joins. `places` holds those of the equipment."""
    source, target = ends
    start = site.outlets[source].unit if source in site.outlets else places.get(source, source)
    return start, places.get(target, target)


def _identities(design: Design) -> dict[str, tuple[object, ...]]:
    return {
        **{item.name: ("exchanger", item.hot_at, item.cold_at) for item in design.exchangers},
        **{item.name: ("heater", item.at, item.utility) for item in design.heaters},
        **{item.name: ("cooler", item.at, item.utility) for item in design.coolers},
        **{item.name: ("junction", item.at) for item in design.junctions},
    }


def false_claims(site: Site, design: Design, installed: Installed) -> Iterator[Fault]:
    """Equipment that is not the existing piece of its name, and pipes that cannot be taken over."""
    places = {node.name: node.at for node in design.equipment_nodes()}
    if site.existing:
        standing = _identities(design_of(site.existing))
        others = [name for name, piece in _identities(design).items() if standing.get(name, piece) != piece]
        moved = [n.piece for n in design.equipment_nodes() if installed.places.get(n.name, n.at) != n.at]
        for name in dict.fromkeys(others + moved):
            sentence = f"{name} has the name of an existing piece, but another kind, site or utility"
            yield Fault("form", (name,), sentence)
    taken = Counter(pipe.reuses for pipe in design.pipes)
    for pipe in design.pipes:
        ends, old = (pipe.source, pipe.target), pipe.reuses
        if old is None:
            continue
        if old not in installed.runs:
            cause = "which does not exist"
        elif installed.runs[old] != run_of(site, places, ends):
            cause = "which runs from {} to {}".format(*installed.runs[old])
        elif taken[old] > 1:
            cause = f"which {taken[old]} pipes take over"
        else:
            continue
        yield Fault("form", ends, f"{ends[0]} → {ends[1]} reuses {old[0]} → {old[1]}, {cause}")
