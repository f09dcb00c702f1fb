"""The verifier's checks of temperatures and concentrations."""

from collections.abc import Iterable, Iterator, Mapping

from wnstudio.network import tolerances
from wnstudio.network.design import Design
from wnstudio.network.faults import Fault
from wnstudio.network.flow_checks import inexact_outflows, ordinary_flow_t_h
from wnstudio.network.heat_transfer import HeatTransfer
from wnstudio.network.states import NodeState
from wnstudio.project.numbers import in_a_sentence
from wnstudio.project.site import GRAMS_PER_KG, WATER_RANGE_C, Site, Unit


def state_faults(site: Site, states: Mapping[str, NodeState]) -> Iterator[Fault]:
    used = [(unit, states[name]) for name, unit in site.units.items() if name in states]
    ordinary = ordinary_flow_t_h(site, sum(state.flow_t_h for unit, state in used if not unit.has_inlet))
    for unit, state in used:
        if unit.has_inlet:
            yield from _missed_temperature(site, unit, state, ordinary)
            yield from _missed_concentrations(site, unit, state)
            yield from _missed_loads(unit, state)
    if site.heat_streams or site.economics.more_utilities:
        yield from _freezing_or_boiling(site, states)


def _missed_temperature(site: Site, unit: Unit, state: NodeState, ordinary_t_h: float) -> Iterator[Fault]:
    nearest = min(max(state.inlet_c, unit.min_inlet_c), unit.max_inlet_c)
    missed_k = abs(state.inlet_c - nearest)
    if missed_k > tolerances.KELVIN:
        sentence = f"{unit.name} gets water at {state.inlet_c:.4f} °C instead of {nearest:g} °C"
        yield Fault("temperature", (unit.name,), sentence, missed_k, "K")
    elif missed_k * state.flow_t_h > tolerances.KELVIN * ordinary_t_h and not unit.keeps_temperature:
        missed_kw = in_a_sentence(missed_k * state.flow_t_h * site.economics.kw_per_t_h_k, 4)
        sentence = (
            f"heat does not balance at {unit.name}: its {in_a_sentence(state.flow_t_h)} t/h "
            f"are {missed_kw} kW away from {nearest:g} °C"
        )
        yield Fault("temperature", (unit.name,), sentence, missed_k, "K")


def _freezing_or_boiling(site: Site, states: Mapping[str, NodeState]) -> Iterator[Fault]:
    low, high = WATER_RANGE_C
    for name, state in states.items():
        missed_k = max(low - state.outlet_c, state.outlet_c - high)
        if missed_k > tolerances.KELVIN and name not in site.units and name not in site.outlets:
            sentence = f"water leaves {name} at {state.outlet_c:.4f} °C, outside {low:g} to {high:g} °C"
            yield Fault("temperature", (name,), sentence, missed_k, "K")


def _missed_concentrations(site: Site, unit: Unit, state: NodeState) -> Iterator[Fault]:
    ends = (("inlet", state.inlet_ppm, unit.max_inlet_ppm), ("outlet", state.outlet_ppm, unit.max_outlet_ppm))
    for end, values, limits in ends:
        for c, ppm in values.items():
            limit = limits[c]
            if ppm > limit and ppm > limit + tolerances.concentration_ppm(limit, site.finest_ppm[c]):
                found = f"{ppm:.4f}" if ppm >= 1 else in_a_sentence(ppm, 5)
                sentence = f"{unit.name} {end} has {found} ppm of {c}, above {in_a_sentence(limit)}"
                yield Fault("concentration", (unit.name,), sentence, ppm - limit, "ppm")


def _missed_loads(unit: Unit, state: NodeState) -> Iterator[Fault]:
    for c, limit_g_h in unit.max_load_g_h.items():
        load, limit = state.flow_t_h * state.inlet_ppm[c] / GRAMS_PER_KG, limit_g_h / GRAMS_PER_KG
        if load > limit * (1 + tolerances.PERMIT):
            sentence = f"{unit.name} gets {in_a_sentence(load)} kg/h of {c}, above {in_a_sentence(limit)}"
            yield Fault("concentration", (unit.name,), sentence, load - limit, "kg/h")


def lost_loads(site: Site, design: Design, states: Mapping[str, NodeState]) -> Iterator[Fault]:
    """A drip that is within the tolerance on water can carry off a whole load, if a loop concentrates it."""
    used = [(unit, states[name].flow_t_h) for name, unit in site.units.items() if name in states]
    entering_g_h = {
        c: sum(unit.load_g_h[c] + unit.supplied_ppm[c] * flow for unit, flow in used)
        for c in site.contaminants
    }
    for name, entering, due, leaving in inexact_outflows(site, design):
        # Where water is lost, the concentration is worked out from the load, which so balances exactly.
        if not (entering and leaving) or (name in site.units and site.units[name].lost_t_h):
            continue
        is_reject = name in site.outlets and name not in site.units
        for c, ppm in (states[name].outlet_ppm if is_reject else states[name].inlet_ppm).items():
            lost_g_h = abs(due - leaving) * ppm
            if lost_g_h > tolerances.LOAD * entering_g_h[c]:
                lost = lost_g_h / GRAMS_PER_KG
                sentence = f"{c} does not balance at {name}, by {in_a_sentence(lost, 4)} kg/h"
                yield Fault("concentration", (name,), sentence, lost, "kg/h")


def tight_approaches(site: Site, transfers: Iterable[HeatTransfer]) -> Iterator[Fault]:
    least = site.rules.min_approach_k
    for transfer in transfers:
        approach = transfer.approach_k
        if approach <= 0 or approach < least - tolerances.KELVIN:
            sentence = f"{transfer.name} has an approach of {approach:.4f} K, below {least:g} K"
            yield Fault("approach", (transfer.name,), sentence, least - approach, "K")
