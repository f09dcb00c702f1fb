"""The network that most plants have, as a start for drawing today's."""

import math

from wnstudio.network.needed_duties import with_needed_duties, with_utility_on
from wnstudio.project.edits import EditRefused
from wnstudio.project.networks import StandingNetwork, StandingPipe
from wnstudio.project.project import Project
from wnstudio.project.rewiring import Rewiring
from wnstudio.project.site import Site, Unit

_NOMINAL_T_H = 1.0
"""Through a unit whose flow no limit sets."""


def _flow_needed_t_h(unit: Unit, source: Unit) -> float:
    """The minimum that keeps the outlet within its limits, without counting on water that the unit gains."""
    needs = [
        (load + unit.max_outlet_ppm[c] * max(unit.lost_t_h, 0.0)) / room
        for c, load in unit.load_g_h.items()
        if 0 < (room := unit.max_outlet_ppm[c] - source.supplied_ppm[c]) < math.inf
    ]
    flow, lost = max([unit.least_flow_t_h, *needs]), max(unit.lost_t_h, 0.0)
    return min(unit.max_flow_t_h, flow if flow > lost else lost + _NOMINAL_T_H)


def freshwater_to_every_unit(project: Project) -> StandingNetwork:
    """With a heater or cooler wherever one is needed. Raises InputError if the site is unfinished."""
    site = Site.of(project)
    wiring = Rewiring(StandingNetwork())

    def send(source: Unit, target: Unit, flow: float) -> None:
        if flow > 0:
            wiring.add(StandingPipe(source=source.name, target=target.name, flow_t_h=flow))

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
    network = with_needed_duties(project, site, wiring.done())
    for stream in site.heat_streams.values():
        if not stream.optional:
            gain_kw = stream.duty_kw * (-1 if stream.kind == "hot" else 1)
            network = with_utility_on(project, network, (stream.name, stream.name), gain_kw)
    return network


def _unfitness(site: Site, source: Unit, unit: Unit) -> tuple[bool, float]:
    is_dirty = any(ppm > unit.max_inlet_ppm[c] for c, ppm in source.supplied_ppm.items())
    return is_dirty or unit.name in site.forbidden[source.name], source.cost_per_t
