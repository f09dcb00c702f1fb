"""Whose water goes where, seen through the equipment in between."""

from collections import defaultdict

import numpy as np

from wnstudio.network.design import downstream
from wnstudio.network.figures import NetworkFigures
from wnstudio.project.project import Project


def node_plants(project: Project, figures: NetworkFigures) -> dict[str, str | None]:
    """The plant of each node that carries water or a heat stream; None where it is shared."""
    plants = {element.name: element.plant for element in project.elements}
    places = {name: state.at for name, state in figures.states.items()}
    places |= {name: state.stream for name, state in figures.stream_states.items()}
    return {name: plants[at] for name, at in places.items()}


def outlet_to_unit_flows(figures: NetworkFigures) -> dict[tuple[str, str], float]:
    """The t/h from an element or its reject to the next element, directly or through equipment."""
    equipment = {node.name for node in figures.design.equipment_nodes()}
    outlets = [name for name in figures.states if name not in equipment]
    nodes = list(figures.states)
    index = {name: number for number, name in enumerate(nodes)}
    is_unit = np.array([name not in equipment for name in nodes], bool)
    # In a network that does not hold, equipment may lie on a loop that no unit feeds.
    fed = downstream(figures.design.receivers(), outlets, equipment)
    mixing = np.zeros((len(nodes), len(nodes)))
    for stream in figures.streams:
        if stream.target in fed:
            share = stream.flow_t_h / figures.states[stream.target].flow_t_h
            mixing[index[stream.target], index[stream.source]] = share
    # Row by row: the share of a node's outflow that last left each unit.
    origins = np.linalg.solve(np.eye(len(nodes)) - mixing * ~is_unit[:, None], np.diag(is_unit.astype(float)))
    arriving = mixing @ origins * is_unit[:, None]
    return {
        (nodes[source], nodes[target]): float(arriving[target, source])
        * figures.states[nodes[target]].flow_t_h
        for source, target in np.argwhere(arriving.T > 1e-9)
    }


def unit_to_unit_flows(figures: NetworkFigures) -> dict[tuple[str, str], float]:
    """The same, with each reject counted as its unit's."""
    flows: dict[tuple[str, str], float] = defaultdict(float)
    for (outlet, target), flow in outlet_to_unit_flows(figures).items():
        flows[figures.states[outlet].at, target] += flow
    return dict(flows)


def interplant_flows(project: Project, figures: NetworkFigures) -> dict[tuple[str | None, str | None], float]:
    """The t/h in the pipes that run from each plant, or from the shared elements (None), to another."""
    plants = node_plants(project, figures)
    flows: dict[tuple[str | None, str | None], float] = defaultdict(float)
    for stream in figures.streams:
        if plants[stream.source] != plants[stream.target]:
            flows[plants[stream.source], plants[stream.target]] += stream.flow_t_h
    return dict(flows)
