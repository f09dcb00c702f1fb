"""The whole M1–M3 MINLP, with a design as the values of its variables."""

from collections import Counter
from collections.abc import Iterator, Mapping

import networkx as nx
import pyomo.core as pyo

from wnstudio.model.build import whole_model
from wnstudio.model.exchangers import ENDS, UTILITY, Section
from wnstudio.model.logic import WholeNetwork
from wnstudio.model.superstructure import Match, Side, Superstructure, whole_superstructure
from wnstudio.network.design import Design
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.site import Site

_FLOW_CAP = 10.0
"""The big M on flows, as a multiple of all that the units need, or of the design's largest flow."""


def _sides(design: Design) -> Iterator[tuple[str, str, Side]]:
    for node in design.equipment_nodes():
        yield node.name, node.at, "cold" if node.gain_kw > 0 else "hot"


def whole_minlp(site: Site, verified: VerifiedDesign | None = None) -> WholeNetwork:
    """It has a heating and a cooling stage at each site, and more where the design needs them."""
    needed = Counter((at, side) for _, at, side in _sides(verified.design)) if verified else Counter()
    stages = {unit.name: max(1, needed[unit.name, "hot"], needed[unit.name, "cold"]) for unit in site.hosts}
    flows = [site.needed_t_h]
    flows += [state.flow_t_h for state in verified.states.values()] if verified else []
    network = whole_model(site, whole_superstructure(site, stages), _FLOW_CAP * max(flows))
    if verified:
        _set_values(network, verified)
    return network


def _stage_names(structure: Superstructure, design: Design) -> dict[str, str]:
    spare, names = list(structure.stages), {}
    for node, at, side in _sides(design):
        stage = next(stage for stage in spare if (stage.at, stage.side) == (at, side))
        spare.remove(stage)
        names[node] = stage.name
    return names


def _set_values(b: WholeNetwork, verified: VerifiedDesign) -> None:
    model, design = b.model, verified.design
    names = {name: name for name in b.site.units} | _stage_names(b.structure, design)

    def assign(variable: pyo.Var, key: object, value: float) -> None:
        if key in variable:
            variable[key].set_value(value, skip_validation=True)

    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(variable.lb)
    for pipe in design.pipes:
        assign(model.flow, (names[pipe.source], names[pipe.target]), pipe.flow_t_h)
        assign(model.laid, (names[pipe.source], names[pipe.target]), 1)
    for node, state in verified.states.items():
        for variable, value in ((model.throughput, state.flow_t_h), (model.in_use, 1)):
            assign(variable, names[node], value)
        assign(model.inlet_c, names[node], state.inlet_c)
        assign(model.outlet_c, names[node], state.outlet_c)
        for contaminant, ppm in state.outlet_ppm.items():
            assign(model.outlet_ppm, (names[node], contaminant), ppm)
    active = _transfers(design, names)
    for transfer in verified.heat_transfers:
        match = active[transfer.name]
        assign(model.exists, match, 1)
        assign(model.duty_kw, match, transfer.duty_kw)
        for end, kelvin in zip(ENDS, transfer.end_differences_k, strict=True):
            assign(model.approach_k, (*match, end), kelvin)
    working = {Section(side, match.interval) for match in active.values() for side in match[:2]}
    for stage, sections in b.sections.items():
        passed = False
        for section in sections[:-1]:
            passed = passed or section in working
            assign(model.between_c, section, (model.outlet_c if passed else model.inlet_c)[stage].value)
    graph = nx.DiGraph([(names[pipe.source], names[pipe.target]) for pipe in design.pipes])
    for number, ban in enumerate(b.bans):
        carrying = graph.subgraph(ban.origins | ban.through)
        for layer in nx.bfs_layers(carrying, sorted(ban.origins & set(carrying))):
            for node in layer:
                assign(model.marked, (number, node), 1)


def _transfers(design: Design, names: Mapping[str, str]) -> dict[str, Match]:
    return {
        **{item.name: Match(names[item.hot], names[item.cold], 0) for item in design.exchangers},
        **{item.name: Match("", names[item.name], UTILITY) for item in design.heaters},
        **{item.name: Match(names[item.name], "", UTILITY) for item in design.coolers},
    }
