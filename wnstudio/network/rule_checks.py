"""The verifier's checks of the project's rules."""

from collections.abc import Container, Iterator

import networkx as nx

from wnstudio.network import tolerances
from wnstudio.network.design import Design
from wnstudio.project.site import Site


def broken_rules(site: Site, design: Design) -> Iterator[str]:
    graph = nx.DiGraph([(pipe.source, pipe.target) for pipe in design.pipes])
    yield from _forbidden_water(site, design, graph)
    yield from _water_between_plants(site, design, graph)
    yield from _equipment_rules(site, design, graph)
    fresh = {unit.name for unit in site.units.values() if unit.is_freshwater}
    drawn, most = sum(p.flow_t_h for p in design.pipes if p.source in fresh), site.rules.max_freshwater_t_h
    if most is not None and tolerances.flow_exceeds(drawn, most):
        yield f"{drawn:g} t/h of freshwater is drawn; max_freshwater_t_h is {most:g}"
    least = site.rules.min_pipe_flow_t_h or 0.0
    for pipe in design.pipes:
        if pipe.flow_t_h < least - tolerances.T_H:
            yield f"{pipe.source} → {pipe.target} carries {pipe.flow_t_h:g} t/h, below the least, {least:g}"


def _reached(graph: "nx.DiGraph[str]", start: str, passable: Container[str]) -> set[str]:
    """Where water from `start` arrives, flowing on only through `passable` nodes."""
    view = nx.subgraph_view(graph, filter_edge=lambda a, _: a == start or a in passable)
    return {target for _, target in nx.edge_bfs(view, start)}


def _forbidden_water(site: Site, design: Design, graph: "nx.DiGraph[str]") -> Iterator[str]:
    equipment = {node.name for node in design.equipment_nodes()}
    for name, unit in site.units.items():
        for target in sorted(_reached(graph, name, equipment) - equipment) if name in graph else ():
            if (name, target) in site.rules.forbidden:
                yield f"water from {name} reaches {target}, which is forbidden"
            if name == target and not site.rules.local_recycle:
                yield f"water from {name} returns to it, but local_recycle is off"
            dilutes = unit.is_freshwater and site.units[target].kind in ("treatment", "discharge")
            if dilutes and not site.rules.dilution:
                yield f"freshwater from {name} reaches {target}, but dilution is off"


def _water_between_plants(site: Site, design: Design, graph: "nx.DiGraph[str]") -> Iterator[str]:
    if site.rules.interplant_water:
        return
    plant = {name: unit.plant for name, unit in site.units.items()}
    plant |= {node.name: plant[node.at] for node in design.equipment_nodes()}
    shared = {name for name in plant if plant[name] is None}
    passable = shared - {unit.name for unit in site.of_kind("treatment")}
    for name in graph:
        for target in sorted(_reached(graph, name, passable) - shared) if name not in shared else ():
            if plant[target] != plant[name]:
                yield f"water from {name} reaches {target} in another plant, but interplant_water is off"


def _equipment_rules(site: Site, design: Design, graph: "nx.DiGraph[str]") -> Iterator[str]:
    rules = site.rules
    for item in design.exchangers:
        if not site.may_exchange_heat(item.hot_at, item.cold_at):
            yield f"{item.name} spans {item.hot_at} and {item.cold_at}, which breaks {rules.heat_exchange}"
    if design.junctions and not rules.junctions:
        yield f"{design.junctions[0].name} is a junction, but junctions are off"
    treating = sum(unit.name in graph for unit in site.of_kind("treatment"))
    if rules.max_treatment_units is not None and treating > rules.max_treatment_units:
        yield f"{treating} treatment units are used; max_treatment_units is {rules.max_treatment_units}"
    exchanging = len(design.exchangers) + len(design.heaters) + len(design.coolers)
    if rules.max_exchangers is not None and exchanging > rules.max_exchangers:
        yield f"{exchanging} exchangers are used; max_exchangers is {rules.max_exchangers}"
