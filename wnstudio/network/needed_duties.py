"""The heaters and coolers that today's flows need. Flows are often metered where duties are not."""

from wnstudio.network import tolerances
from wnstudio.network.design import downstream
from wnstudio.network.form_checks import working_part
from wnstudio.network.standing import design_of
from wnstudio.network.states import NodeState, states_as_far_as_known
from wnstudio.project import network_edits
from wnstudio.project.networks import Ends, StandingNetwork, StandingUtilityExchanger
from wnstudio.project.project import Project
from wnstudio.project.site import Site, Unit

_MOST_ROUNDS = 20


def with_needed_duties(project: Project, site: Site, network: StandingNetwork) -> StandingNetwork:
    """Each unit then gets its water at its temperature. Flows and exchangers stay as they are.

    A heater or cooler whose water reaches one unit alone has its duty set for that unit. Where there is
    none, new ones go onto the pipes that are furthest from the temperature. A unit that passes its
    temperature on changes what later ones need, so those wait for a further round.
    """
    for _ in range(_MOST_ROUNDS if site.places else 0):
        design, _ = working_part(site, design_of(network))
        states, _ = states_as_far_as_known(site, design)
        missing = {unit.name: unit for unit in site.units.values() if _misses(unit, states.get(unit.name))}
        passing = {name for name in states if name not in site.units or site.units[name].keeps_temperature}
        waiting = downstream(design.receivers(), passing & missing.keys(), passing)
        for name in [name for name in missing if name not in waiting] or list(missing)[:1]:
            network = _tempered(project, site, network, missing[name], states)
        if not missing:
            break
    return network


def _wanted_c(unit: Unit, state: NodeState) -> float:
    return min(max(state.inlet_c, unit.min_inlet_c), unit.max_inlet_c)


def _misses(unit: Unit, state: NodeState | None) -> bool:
    return bool(state and unit.has_inlet and abs(_wanted_c(unit, state) - state.inlet_c) > tolerances.KELVIN)


def _tempered(
    project: Project, site: Site, network: StandingNetwork, unit: Unit, states: dict[str, NodeState]
) -> StandingNetwork:
    state, capacity = states[unit.name], site.economics.kw_per_t_h_k
    wanted_c = _wanted_c(unit, state)
    sign = 1 if wanted_c > state.inlet_c else -1
    lacking_kw = abs(wanted_c - state.inlet_c) * state.flow_t_h * capacity
    helping, opposing = (network.heaters, network.coolers)[::sign]
    for piece in _serving(site, network, opposing, unit):
        eased_kw = min(piece.duty_kw, lacking_kw)
        network = network_edits.change(network, piece.name, duty_kw=piece.duty_kw - eased_kw)
        lacking_kw -= eased_kw
    for piece in _serving(site, network, helping, unit)[:1]:
        return network_edits.change(network, piece.name, duty_kw=piece.duty_kw + lacking_kw)
    feeds = [pipe for pipe in network.pipes if pipe.target == unit.name and pipe.flow_t_h]
    for pipe in sorted(feeds, key=lambda pipe: sign * states[pipe.source].outlet_c):
        duty_kw = min(lacking_kw, sign * (wanted_c - states[pipe.source].outlet_c) * pipe.flow_t_h * capacity)
        if duty_kw > tolerances.KELVIN * pipe.flow_t_h * capacity / 2:
            network = with_utility_on(project, network, pipe.ends, sign * duty_kw)
            lacking_kw -= duty_kw
    return network


def _serving(
    site: Site, network: StandingNetwork, pieces: tuple[StandingUtilityExchanger, ...], unit: Unit
) -> list[StandingUtilityExchanger]:
    """Those whose water reaches this unit and no other, the largest first."""
    design, _ = working_part(site, design_of(network))
    receivers, equipment = design.receivers(), {node.name for node in design.equipment_nodes()}
    own = [p for p in pieces if downstream(receivers, [p.name], equipment) - equipment == {unit.name}]
    return sorted(own, key=lambda piece: -piece.duty_kw)


def with_utility_on(
    project: Project, network: StandingNetwork, pipe: Ends, gain_kw: float
) -> StandingNetwork:
    """A new heater, or for a negative gain a cooler."""
    grown = network_edits.insert(project, network, "heater" if gain_kw > 0 else "cooler", [pipe])
    (name,) = grown.pieces().keys() - network.pieces().keys()
    return network_edits.change(grown, name, duty_kw=abs(gain_kw))
