"""The verifier's checks of a design's parts and of its flows."""

from collections import Counter
from collections.abc import Iterator

from wnstudio.network import tolerances
from wnstudio.network.design import Design, downstream
from wnstudio.network.faults import Fault
from wnstudio.network.states import flow_totals
from wnstudio.project.fields import LARGEST
from wnstudio.project.numbers import in_a_sentence
from wnstudio.project.site import Site


def ordinary_flow_t_h(site: Site, supplied_t_h: float) -> float:
    """The flow up to which a node's tolerances grow with it. Beyond, a huge recycle could hide things."""
    return tolerances.RECYCLE * min(supplied_t_h or site.needed_t_h, site.needed_t_h or supplied_t_h)


def malformed_parts(site: Site, design: Design) -> Iterator[Fault]:
    nodes = list(design.equipment_nodes())
    equipment = [node.name for node in nodes]
    for name, count in Counter([*site.units, *equipment, *(item.name for item in design.exchangers)]).items():
        if count > 1:
            yield Fault("form", (name,), f"the name {name} is used {count} times")
    hosts = {unit.name for unit in site.hosts}
    for node in nodes:
        if node.at not in hosts:
            sentence = f"{node.name} stands at {node.at}, which is no process unit, demand or treatment unit"
            yield Fault("form", (node.name, node.at), sentence)
    duties = [(item.name, item.duty_kw) for item in design.exchangers]
    duties += [(item.name, item.duty_kw) for item in design.heaters + design.coolers]
    for name, duty in duties:
        if not 0 < duty <= LARGEST:
            yield Fault("form", (name,), f"{name} has a duty of {duty:g} kW")
    yield from _malformed_pipes(site, design, set(equipment))


def _malformed_pipes(site: Site, design: Design, equipment: set[str]) -> Iterator[Fault]:
    outlets = equipment | {name for name, unit in site.units.items() if unit.has_outlet}
    inlets = equipment | {name for name, unit in site.units.items() if unit.has_inlet}
    for pipe in design.pipes:
        a, b = pipe.source, pipe.target
        if a not in outlets or b not in inlets:
            yield Fault("form", (a, b), f"no pipe can run {a} → {b}")
        # Beyond LARGEST, sums overflow, and infinite flows would balance each other.
        if not 0 < pipe.flow_t_h <= LARGEST:
            yield Fault("form", (a, b), f"{a} → {b} has a flow of {pipe.flow_t_h:g} t/h")
    for (a, b), count in Counter([(pipe.source, pipe.target) for pipe in design.pipes]).items():
        if count > 1:
            yield Fault("form", (a, b), f"{a} → {b} is listed {count} times")


def _in_and_out(entering: float, leaving: float) -> str:
    return f"{in_a_sentence(entering, 10)} t/h in, {in_a_sentence(leaving, 10)} t/h out"


def flow_faults(site: Site, design: Design) -> Iterator[Fault]:
    inflow, outflow = flow_totals(design)
    equipment = [node.name for node in design.equipment_nodes()]
    supplied = sum(outflow[unit.name] for unit in site.of_kind("source"))
    leaving = sum(inflow[unit.name] for unit in site.of_kind("demand", "discharge"))
    ordinary = ordinary_flow_t_h(site, supplied)
    for name in [unit.name for unit in site.of_kind("process", "demand")] + equipment:
        if not inflow[name]:
            yield Fault("flow", (name,), f"{name} gets no water")
    for name in [unit.name for unit in site.of_kind("process", "treatment")] + equipment:
        a, b = inflow[name], outflow[name]
        if a != b and abs(a - b) > tolerances.flow_t_h(min(a, b, ordinary)):
            yield Fault("flow", (name,), f"water does not balance at {name}: {_in_and_out(a, b)}")
    for name, unit in site.units.items():
        flow = inflow[name] if unit.has_inlet else outflow[name]
        if tolerances.flow_exceeds(flow, unit.max_flow_t_h):
            yield _missed_flow(name, flow, "above", unit.max_flow_t_h)
        if tolerances.flow_exceeds(unit.min_flow_t_h, flow) and (flow or unit.kind != "treatment"):
            yield _missed_flow(name, flow, "below", unit.min_flow_t_h)
    if tolerances.flows_differ(supplied, leaving):
        yield Fault("flow", (), f"water does not balance over the site: {_in_and_out(supplied, leaving)}")
    fed = downstream(design.receivers(), site.units, set(equipment))
    for name in equipment:
        if name not in fed and (inflow[name] or outflow[name]):
            yield Fault("flow", (name,), f"{name} lies on a closed loop that no unit feeds")


def _missed_flow(name: str, flow: float, side: str, limit: float) -> Fault:
    return Fault(
        "flow", (name,), f"{name} carries {in_a_sentence(flow)} t/h, {side} {in_a_sentence(limit)} t/h"
    )
