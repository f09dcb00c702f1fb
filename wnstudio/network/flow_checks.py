"""The verifier's checks of a design's flows of water."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wnstudio.network import tolerances
from wnstudio.network.design import Design, downstream
from wnstudio.network.faults import Fault
from wnstudio.network.states import flow_totals
from wnstudio.project.numbers import in_a_sentence
from wnstudio.project.site import Site

Totals = Mapping[str, float]


class Outflow(NamedTuple):
    """What leaves an outlet, beside what must leave it, given what enters."""

    node: str
    entering_t_h: float
    due_t_h: float
    leaving_t_h: float


def ordinary_flow_t_h(site: Site, supplied_t_h: float) -> float:
    """The flow up to which a node's tolerances grow with it. Beyond, a huge recycle could hide things."""
    return tolerances.RECYCLE * min(supplied_t_h or site.needed_t_h, site.needed_t_h or supplied_t_h)


def inexact_outflows(site: Site, design: Design) -> Iterator[Outflow]:
    """Each outlet whose flow is not exactly what is due, however small the difference."""
    inflow, outflow = flow_totals(design)
    for name, outlet in site.outlets.items():
        entering = inflow[outlet.unit]
        due = outlet.share * entering - outlet.lost_t_h
        if due != outflow[name] and site.units[outlet.unit].has_inlet:
            yield Outflow(name, entering, due, outflow[name])
    for node in design.equipment_nodes():
        if inflow[node.name] != outflow[node.name]:
            yield Outflow(node.name, inflow[node.name], inflow[node.name], outflow[node.name])


def unbalanced_outflows(site: Site, design: Design) -> Iterator[Outflow]:
    sources = {unit.name for unit in site.of_kind("source")}
    ordinary = ordinary_flow_t_h(site, sum(pipe.flow_t_h for pipe in design.pipes if pipe.source in sources))
    for each in inexact_outflows(site, design):
        # The errors of a unit's product and reject must not add up to more than the unit may have.
        parts = 2 if each.node in site.outlets and site.outlets[each.node].share < 1 else 1
        allowed = tolerances.flow_t_h(min(each.due_t_h, each.leaving_t_h, ordinary)) / parts
        if abs(each.due_t_h - each.leaving_t_h) > allowed:
            yield each


def _in_and_out(entering: float, leaving: float) -> str:
    return f"{in_a_sentence(entering, 10)} t/h in, {in_a_sentence(leaving, 10)} t/h out"


def flow_faults(site: Site, design: Design) -> Iterator[Fault]:
    inflow, outflow = flow_totals(design)
    carried = design.carried_streams()
    equipment = [node.name for node in design.equipment_nodes() if node.name not in carried]
    for name in [unit.name for unit in site.of_kind("process", "demand")] + equipment:
        if not inflow[name]:
            yield Fault("flow", (name,), f"{name} gets no water")
    for node, entering, due, leaving in unbalanced_outflows(site, design):
        sentence = f"water does not balance at {node}: {_in_and_out(entering, leaving)}"
        if due < 0:
            sentence += f", and it loses {in_a_sentence(entering - due, 10)} t/h"
        elif due != entering:
            sentence += f" instead of {in_a_sentence(due, 10)}"
        yield Fault("flow", (node,), sentence, abs(due - leaving), "t/h")
    for name, unit in site.units.items():
        flow = inflow[name] if unit.has_inlet else outflow[name]
        if tolerances.flow_exceeds(flow, unit.max_flow_t_h):
            yield _missed_flow(name, flow, "above", unit.max_flow_t_h)
        if tolerances.flow_exceeds(unit.min_flow_t_h, flow) and (flow or unit.kind != "treatment"):
            yield _missed_flow(name, flow, "below", unit.min_flow_t_h)
        if unit.lost_t_h and flow and not outflow[name]:
            yield Fault("flow", (name,), f"no water leaves {name}")
    yield from _site_imbalance(site, inflow, outflow)
    receivers = design.receivers()
    fed = downstream(receivers, site.outlets, set(equipment))
    for name in equipment:
        if name not in fed and (inflow[name] or outflow[name]):
            yield Fault("flow", (name,), f"{name} lies on a closed loop that no unit feeds")
    yield from _loops_of_no_temperature(site, receivers, inflow)


def _missed_flow(name: str, flow: float, side: str, limit: float) -> Fault:
    sentence = f"{name} carries {in_a_sentence(flow)} t/h, {side} {in_a_sentence(limit)} t/h"
    return Fault("flow", (name,), sentence, abs(flow - limit), "t/h")


def _site_imbalance(site: Site, inflow: Totals, outflow: Totals) -> Iterator[Fault]:
    supplied = sum(outflow[name] for name, unit in site.units.items() if not unit.has_inlet)
    sunk = sum(inflow[name] for name, unit in site.units.items() if not unit.has_outlet)
    losses = [unit.lost_t_h for unit in site.units.values()]
    leaving = sunk + math.fsum(losses)
    # A site may run on what its units gain, and then no supply gives the tolerance a size.
    rounding = 1e-6 * min(1.0, -sum(loss for loss in losses if loss < 0))
    if abs(supplied - leaving) > max(tolerances.flow_t_h(min(supplied, leaving)), rounding):
        sentence = f"water does not balance over the site: {_in_and_out(supplied, leaving)}"
        yield Fault("flow", (), sentence, abs(supplied - leaving), "t/h")


def _loops_of_no_temperature(
    site: Site, receivers: Mapping[str, list[str]], inflow: Totals
) -> Iterator[Fault]:
    """Water that only ever passes units with a range could be at any temperature."""
    passing = {name for name, unit in site.units.items() if unit.keeps_temperature and inflow[name]}
    if not passing:
        return
    onward = {name: list(targets) for name, targets in receivers.items()}
    for name, outlet in site.outlets.items():
        if name != outlet.unit:
            onward.setdefault(outlet.unit, []).append(name)
    given = [name for name, unit in site.units.items() if unit.has_outlet and not unit.keeps_temperature]
    for name in sorted(passing - downstream(onward, given, onward)):
        sentence = (
            f"nothing sets the temperature of the water at {name}: it circles with no water from outside"
        )
        yield Fault("temperature", (name,), sentence)
