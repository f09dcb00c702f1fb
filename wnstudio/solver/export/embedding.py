"""The whole M1–M3 MINLP, with a design as the values of its variables."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import networkx as nx
import pyomo.core as pyo

from wnstudio.model.build import whole_model
from wnstudio.model.exchangers import ENDS, Section, utility_match
from wnstudio.model.existing import Retrofit
from wnstudio.model.logic import WholeNetwork
from wnstudio.model.superstructure import Match, Superstructure, standing_places, whole_superstructure
from wnstudio.network.design import Design
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.standing import today_design, with_areas
from wnstudio.network.tolerances import beyond
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.site import Side, Site

_FLOW_CAP = 10.0
"""The big M on flows, as a multiple of all that the units need, or of the design's largest flow."""


class _Setting(NamedTuple):
    """What a stage must be like to stand for an equipment node."""

    at: str
    side: Side
    on_stream: bool


def _new_nodes(site: Site, design: Design) -> Iterator[tuple[str, _Setting]]:
    standing, carried = standing_places(site), design.carried_streams()
    for node in design.equipment_nodes():
        if node.name in standing:
            continue
        if node.name in carried:
            yield node.name, _Setting(node.at, site.heat_streams[node.at].kind, True)
        else:
            yield node.name, _Setting(node.at, "cold" if node.gain_kw > 0 else "hot", False)


def whole_minlp(site: Site, verified: VerifiedDesign | None = None) -> WholeNetwork:
    """It has today's equipment, a heating and a cooling stage for water at each site, two stages on each heat
    stream, and more where the design needs them."""
    site, design = with_areas(site), verified.design if verified else Design(())
    needed = Counter(setting for _, setting in _new_nodes(site, design))
    on_water = {
        at: max(1, needed[_Setting(at, "hot", False)], needed[_Setting(at, "cold", False)])
        for at in (site.places if site.units else ())
    }
    on_streams = {at: max(2, needed[_Setting(at, each.kind, True)]) for at, each in site.heat_streams.items()}
    # An existing node carries what the design sends through it, and otherwise what it carries today.
    wet = verified.states.keys() if verified else set()
    carrying = (today_design(site).carried_streams().keys() - wet) | design.carried_streams().keys()
    flows = [site.needed_t_h, *(abs(unit.lost_t_h) for unit in site.units.values())]
    flows += (
        [max(state.flow_t_h, state.outflow_t_h) for state in verified.states.values()] if verified else []
    )
    network = whole_model(
        site, whole_superstructure(site, on_water, on_streams, carrying), _FLOW_CAP * max(flows)
    )
    if verified:
        names = _stage_names(site, network.structure, design)
        set_values(network, verified, names)
        _set_marks(network, design, names)
    return network


def _stage_names(site: Site, structure: Superstructure, design: Design) -> dict[str, str]:
    standing = standing_places(site)
    spare = [stage for stage in structure.stages if stage.name not in standing]
    names = {name: name for name in (*site.plants, *site.outlets, *standing)}
    for node, setting in _new_nodes(site, design):
        stage = next(stage for stage in spare if (stage.at, stage.side, stage.on_stream) == setting)
        spare.remove(stage)
        names[node] = stage.name
    return names


def _assign(b: Retrofit, key: object, **values: float) -> None:
    """To those of the named variables that the model has for this key."""
    for name, value in values.items():
        variable = b.model.component(name)
        if variable is not None and key in variable:
            variable[key].set_value(float(value), skip_validation=True)


def set_values(b: Retrofit, figures: NetworkFigures, names: Mapping[str, str]) -> None:
    """`names` gives the model's name for each node of the network."""
    for variable in b.model.component_data_objects(pyo.Var):
        variable.set_value(variable.lb)
    _set_water(b, figures, names)
    _set_streams(b, figures, names)
    _set_transfers(b, figures, names)


def _set_water(b: Retrofit, figures: NetworkFigures, names: Mapping[str, str]) -> None:
    for pipe in figures.streams:
        arc, is_enlarged = (names[pipe.source], names[pipe.target]), bool(pipe.added_t_h)
        _assign(b, arc, flow=pipe.flow_t_h, laid=1, added_pipe_t_h=pipe.added_t_h, enlarged_pipe=is_enlarged)
        _assign(b, arc, reconnected=is_enlarged or pipe.reuses != arc)
        if pipe.reuses:
            _assign(b, (*arc, *pipe.reuses), reuses=1)
    for node, state in figures.states.items():
        name = names[node]
        _assign(b, name, throughput=state.flow_t_h, in_use=1, inlet_c=state.inlet_c, outlet_c=state.outlet_c)
        for contaminant, ppm in state.outlet_ppm.items():
            _assign(b, (name, contaminant), outlet_ppm=ppm)
        if unit := b.site.units.get(node):
            added = beyond(state.flow_t_h, unit.existing_flow_t_h)
            _assign(b, name, added_treatment_t_h=added, enlarged_treatment=bool(added))


def _set_streams(b: Retrofit, figures: NetworkFigures, names: Mapping[str, str]) -> None:
    states = figures.stream_states
    for name in b.site.heat_streams.keys() - states.keys():
        _assign(b, (name, name), share=1)
    for branch in figures.branches:
        _assign(b, (names[branch.source], names[branch.target]), share=branch.share, routed=1)
    for node, state in states.items():
        if node != state.stream:
            before = state.passed - state.duty_kw / state.share / b.site.heat_streams[state.stream].duty_kw
            _assign(
                b,
                names[node],
                stage_share=state.share,
                in_use=1,
                inlet_passed=before,
                outlet_passed=state.passed,
            )


def _set_transfers(b: Retrofit, figures: NetworkFigures, names: Mapping[str, str]) -> None:
    design = figures.design
    matches = {
        **{item.name: Match(names[item.hot], names[item.cold], 0) for item in design.exchangers},
        **{item.name: utility_match(names[item.name], ("hot", item.utility)) for item in design.heaters},
        **{item.name: utility_match(names[item.name], ("cold", item.utility)) for item in design.coolers},
    }
    for transfer in figures.heat_transfers:
        match, added = matches[transfer.name], transfer.added_m2
        _assign(b, match, exists=1, duty_kw=transfer.duty_kw, added_area_m2=added, enlarged_area=bool(added))
        for end, kelvin in zip(ENDS, transfer.end_differences_k, strict=True):
            _assign(b, (*match, end), approach_k=kelvin)
    working = {Section(stage, match.interval) for match in matches.values() for stage in b.stages_of(match)}
    for stage, sections in b.sections.items():
        levels, is_past = b.levels_of(stage), False
        for section, level in zip(sections, levels[1:-1], strict=False):
            is_past = is_past or section in working
            level.set_value(levels[-1 if is_past else 0].value, skip_validation=True)


def _set_marks(b: WholeNetwork, design: Design, names: Mapping[str, str]) -> None:
    """The variables that only serve to keep water from where it is banned, and heat streams from looping."""
    graph = nx.DiGraph([(names[pipe.source], names[pipe.target]) for pipe in design.pipes])
    for number, ban in enumerate(b.bans):
        carrying = graph.subgraph(ban.origins | ban.through)
        for layer in nx.bfs_layers(carrying, sorted(ban.origins & set(carrying))):
            for node in layer:
                _assign(b, (number, node), marked=1)
    branches = nx.DiGraph([(names[pipe.source], names[pipe.target]) for pipe in design.stream_pipes])
    for rank, stage in enumerate(nx.topological_sort(branches.subgraph(b.stream_stages))):
        _assign(b, stage, rank=rank)
