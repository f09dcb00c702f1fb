"""Whose water goes where, seen through the equipment in between."""

from collections import defaultdict

import numpy as np

from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project


def node_plants(project: Project, verified: VerifiedDesign) -> dict[str, str | None]:
    """The plant of each node that carries water; None where it is shared."""
    plants = {element.name: element.plant for element in project.elements}
    return {name: plants[state.at] for name, state in verified.states.items()}


def unit_to_unit_flows(verified: VerifiedDesign) -> dict[tuple[str, str], float]:
    """The t/h that leave one element and next enter another, directly or through equipment."""
    nodes = list(verified.states)
    index = {name: number for number, name in enumerate(nodes)}
    is_unit = np.array([state.at == name for name, state in verified.states.items()])
    mixing = np.zeros((len(nodes), len(nodes)))
    for stream in verified.streams:
        share = stream.flow_t_h / verified.states[stream.target].flow_t_h
        mixing[index[stream.target], index[stream.source]] = share
    # Row by row: the share of a node's outflow that last left each unit.
    origins = np.linalg.solve(np.eye(len(nodes)) - mixing * ~is_unit[:, None], np.diag(is_unit.astype(float)))
    arriving = mixing @ origins * is_unit[:, None]
    return {
        (nodes[source], nodes[target]): float(arriving[target, source])
        * verified.states[nodes[target]].flow_t_h
        for source, target in np.argwhere(arriving.T > 1e-9)
    }


def interplant_flows(
    project: Project, verified: VerifiedDesign
) -> dict[tuple[str | None, str | None], float]:
    """The t/h in the pipes that run from each plant, or from the shared elements (None), to another."""
    plants = node_plants(project, verified)
    flows: dict[tuple[str | None, str | None], float] = defaultdict(float)
    for stream in verified.streams:
        if plants[stream.source] != plants[stream.target]:
            flows[plants[stream.source], plants[stream.target]] += stream.flow_t_h
    return dict(flows)
