"""The network that most plants have, as a start for drawing today's."""

import math

from wnstudio.project import network_edits
from wnstudio.project.edits import EditRefused
from wnstudio.project.networks import Ends, StandingNetwork, StandingPipe
from wnstudio.project.project import Project
from wnstudio.project.rewiring import Rewiring
from wnstudio.project.site import Site, Unit

_LEAST_KW = 1e-6


def _flow_needed_t_h(unit: Unit, source: Unit) -> float:
    """The least that keeps the outlet within its limits."""
    needs = [
        (load + unit.max_outlet_ppm[c] * unit.lost_t_h) / room
        for c, load in unit.load_g_h.items()
        if 0 < (room := unit.max_outlet_ppm[c] - source.supplied_ppm[c]) < math.inf
    ]
    return min(unit.max_flow_t_h, max([unit.least_flow_t_h, *needs]))


def freshwater_to_every_unit(project: Project) -> StandingNetwork:
    """With a heater or cooler wherever one is needed. Raises InputError if the site is unfinished."""
    site = Site.of(project)
    wiring = Rewiring(StandingNetwork())
    warmth: dict[str, float] = {}
    gains_kw: dict[Ends, float] = {}

    def send(source: Unit, target: Unit, flow: float) -> None:
        if flow > 0:
            wiring.add(StandingPipe(source=source.name, target=target.name, flow_t_h=flow))
            arriving_c = warmth.get(source.name, source.outlet_c)
            wanted_c = min(max(arriving_c, target.min_inlet_c), target.max_inlet_c)
            warmth[target.name] = wanted_c if target.keeps_temperature else target.outlet_c
            gains_kw[source.name, target.name] = flow * site.economics.kw_per_t_h_k * (wanted_c - arriving_c)

    users, sources = site.of_kind("process", "demand"), site.of_kind("source")
    fresh = [source for source in sources if source.is_freshwater]
    if users and not fresh:
        raise EditRefused("The site has no source of freshwater: each of its sources has a fixed flow.")
    outfall = max(site.discharges, key=lambda each: (each.max_flow_t_h, -each.cost_per_t), default=None)
    for unit in users:
        source = min(fresh, key=lambda source: _unfitness(site, source, unit))
        flow = _flow_needed_t_h(unit, source)
        send(source, unit, flow)
        if unit.has_outlet and outfall:
            send(unit, outfall, flow - unit.lost_t_h)
    for source in sources:
        if outfall and not source.is_freshwater:
            send(source, outfall, source.min_flow_t_h)
    for stream in site.heat_streams.values():
        if not stream.optional:
            gains_kw[stream.name, stream.name] = stream.duty_kw * (-1 if stream.kind == "hot" else 1)
    return _with_utilities(project, site, wiring.done(), gains_kw)


def _unfitness(site: Site, source: Unit, unit: Unit) -> tuple[bool, float]:
    is_dirty = any(ppm > unit.max_inlet_ppm[c] for c, ppm in source.supplied_ppm.items())
    return is_dirty or unit.name in site.forbidden[source.name], source.cost_per_t


def _with_utilities(
    project: Project, site: Site, network: StandingNetwork, gains_kw: dict[Ends, float]
) -> StandingNetwork:
    for ends, gain in gains_kw.items():
        if abs(gain) > _LEAST_KW and site.places:
            before = network.pieces()
            network = network_edits.insert(project, network, "heater" if gain > 0 else "cooler", [ends])
            (name,) = network.pieces().keys() - before
            network = network_edits.change(network, name, duty_kw=abs(gain))
    return network
