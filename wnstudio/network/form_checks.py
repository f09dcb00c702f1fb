"""The verifier's checks that a design's parts exist and fit together, whatever they carry."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from wnstudio.network import tolerances
from wnstudio.network.design import Design, EquipmentNode, StreamPipe
from wnstudio.network.faults import Fault
from wnstudio.project.fields import LARGEST
from wnstudio.project.site import Site


def malformed_parts(site: Site, design: Design) -> Iterator[Fault]:
    nodes = list(design.equipment_nodes())
    yield from _malformed_equipment(site, design, nodes)
    yield from _malformed_pipes(site, design, {node.name for node in nodes})
    by_name = {node.name: node for node in nodes}
    for pipe in design.stream_pipes:
        yield from _malformed_branch(site, pipe, by_name)
    for (_, a, b), count in Counter((p.stream, p.source, p.target) for p in design.stream_pipes).items():
        if count > 1:
            yield Fault("form", (a, b), f"{a} → {b} is listed {count} times")
    if carried := design.carried_streams():
        for node in dict.fromkeys(
            end for p in design.pipes for end in (p.source, p.target) if end in carried
        ):
            yield Fault("form", (node,), f"{node} carries both water and {carried[node]}")


def _malformed_equipment(site: Site, design: Design, nodes: list[EquipmentNode]) -> Iterator[Fault]:
    names = [*{**site.plants, **site.outlets}, *(node.name for node in nodes)]
    for name, count in Counter(names + [item.name for item in design.exchangers]).items():
        if count > 1:
            yield Fault("form", (name,), f"the name {name} is used {count} times")
    places = set(site.places)
    for node in nodes:
        if node.at not in places:
            hosts = "process unit, demand" + (
                ", treatment unit or heat stream" if site.heat_streams else " or treatment unit"
            )
            yield Fault("form", (node.name, node.at), f"{node.name} stands at {node.at}, which is no {hosts}")
    duties = [(item.name, item.duty_kw) for item in design.exchangers]
    duties += [(item.name, item.duty_kw) for item in design.heaters + design.coolers]
    for name, duty in duties:
        if not 0 < duty <= LARGEST:
            yield Fault("form", (name,), f"{name} has a duty of {duty:g} kW")
    for side, items in (("hot", design.heaters), ("cold", design.coolers)):
        for item in items:
            if (side, item.utility) not in site.utilities:
                yield Fault(
                    "form", (item.name,), f"{item.name} uses {item.utility}, which is no {side} utility"
                )


def _malformed_pipes(site: Site, design: Design, equipment: set[str]) -> Iterator[Fault]:
    outlets = equipment | site.outlets.keys()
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


def _malformed_branch(site: Site, pipe: StreamPipe, nodes: Mapping[str, EquipmentNode]) -> Iterator[Fault]:
    a, b, stream = pipe.source, pipe.target, site.heat_streams.get(pipe.stream)
    if stream is None:
        yield Fault("form", (a, b), f"{a} → {b} carries {pipe.stream}, which is no heat stream")
        return
    if not 0 < pipe.share <= 1 + tolerances.RELATIVE:
        yield Fault("form", (a, b), f"{a} → {b} has a share of {pipe.share:g}")
    for end in (a, b):
        if end == stream.name:
            continue
        if end not in nodes or nodes[end].at != stream.name:
            yield Fault("form", (a, b), f"{stream.name} cannot pass {end}, which is no equipment at its site")
        elif (nodes[end].gain_kw > 0) if stream.kind == "hot" else (nodes[end].gain_kw < 0):
            verb = "heats" if stream.kind == "hot" else "cools"
            yield Fault(
                "form", (end, stream.name), f"{end} {verb} {stream.name}, which is a {stream.kind} stream"
            )


def working_part(site: Site, design: Design) -> tuple[Design, list[Fault]]:
    """What can be worked out of any drawing, and the faults of the rest.

    Pipes that carry nothing are left out, and so is equipment with neither duty nor flow. These are idle,
    which is no fault. A piece with no duty stays as long as something flows through it.
    """
    pipes = tuple(pipe for pipe in design.pipes if pipe.flow_t_h)
    branches = tuple(pipe for pipe in design.stream_pipes if pipe.share)
    design = replace(design, pipes=pipes, stream_pipes=branches)
    passed = (
        {pipe.source for pipe in pipes} | {pipe.target for pipe in pipes} | design.carried_streams().keys()
    )
    nodes = list(design.equipment_nodes())
    busy = {node.piece for node in nodes if node.gain_kw or node.name in passed}
    design = _without_pieces(design, {node.piece for node in nodes} - busy)
    faults = _faults_but_for_idleness(site, design)
    found = faults
    while found:
        design = _without_culprits(design, found)
        found = _faults_but_for_idleness(site, design)
    return design, faults


def _faults_but_for_idleness(site: Site, design: Design) -> list[Fault]:
    idle = {node.piece for node in design.equipment_nodes() if node.gain_kw == 0}
    no_duty = {Fault("form", (name,), f"{name} has a duty of 0 kW") for name in idle}
    return [fault for fault in dict.fromkeys(malformed_parts(site, design)) if fault not in no_duty]


def _without_culprits(design: Design, faults: list[Fault]) -> Design:
    """A fault of form names either the two ends of a pipe, or first a piece of equipment."""
    arcs = {fault.elements for fault in faults}
    pipes = tuple(pipe for pipe in design.pipes if (pipe.source, pipe.target) not in arcs)
    branches = tuple(pipe for pipe in design.stream_pipes if (pipe.source, pipe.target) not in arcs)
    if (pipes, branches) != (design.pipes, design.stream_pipes):
        return replace(design, pipes=pipes, stream_pipes=branches)
    named = {fault.elements[0] for fault in faults}
    return _without_pieces(design, {n.piece for n in design.equipment_nodes() if named & {n.name, n.piece}})


def _without_pieces(design: Design, names: set[str]) -> Design:
    return replace(
        design,
        exchangers=tuple(item for item in design.exchangers if item.name not in names),
        heaters=tuple(item for item in design.heaters if item.name not in names),
        coolers=tuple(item for item in design.coolers if item.name not in names),
        junctions=tuple(item for item in design.junctions if item.name not in names),
    )
