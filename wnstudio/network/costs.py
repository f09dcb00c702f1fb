"""The exact yearly cost of a design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wnstudio.network.design import Design
from wnstudio.network.heat_transfer import HeatTransfer
from wnstudio.network.states import NodeState
from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Site, UnitKind


@dataclass(frozen=True)
class Costs:
    water: float
    discharge: float
    hot_utility: float
    cold_utility: float
    treatment_operating: float
    treatment_capital: float
    exchangers: float
    piping: float

    @property
    def total(self) -> float:
        return math.fsum(vars(self).values())


def gap_to_bound(cost: float, lower_bound: float) -> float:
    """The most that any design could still save, as a share of `cost`."""
    return max(0.0, 1 - lower_bound / cost) if cost else 0.0


COST_LABELS = {
    "water": "Water",
    "discharge": "Discharge fee",
    "hot_utility": "Hot utility",
    "cold_utility": "Cold utility",
    "treatment_operating": "Treatment, operating",
    "treatment_capital": "Treatment, capital",
    "exchangers": "Exchangers",
    "piping": "Piping",
}


@dataclass(frozen=True)
class Stream:
    """A pipe and the water in it."""

    source: str
    target: str
    flow_t_h: float
    temperature_c: float
    concentration_ppm: Mapping[str, float]
    length_m: float | None
    """None where pipes are free and the distance is not known."""
    cost_per_y: float
    """With its connection."""


def pipe_cost_per_m_y(site: Site, flow_t_h: float) -> float:
    if not site.rules.piping_cost:
        return 0.0
    law, flow_kg_s = site.economics.piping, flow_t_h / T_H_PER_KG_S
    sized = law.cost_per_m_y * math.pow(flow_kg_s, law.exponent)
    return sized + law.pumping_cost_per_m_y * flow_kg_s + law.fixed_cost_per_m_y


def streams_of(site: Site, design: Design, states: Mapping[str, NodeState]) -> tuple[Stream, ...]:
    streams = []
    for pipe in design.pipes:
        water = states[pipe.source]
        length = site.distance_m(water.at, states[pipe.target].at)
        cost = (length or 0.0) * pipe_cost_per_m_y(site, pipe.flow_t_h) + site.connection_cost_per_y
        streams.append(
            Stream(pipe.source, pipe.target, pipe.flow_t_h, water.outlet_c, water.outlet_ppm, length, cost)
        )
    return tuple(streams)


def annual_costs(
    site: Site, states: Mapping[str, NodeState], streams: Sequence[Stream], transfers: Sequence[HeatTransfer]
) -> Costs:
    """Eq. 30, with the discharge fee and the fixed, pumping and connection costs of pipes."""
    economics = site.economics
    used = [(unit, states[name].flow_t_h) for name, unit in site.units.items() if name in states]

    def by_the_tonne(kind: UnitKind) -> float:
        return economics.hours_per_year * sum(
            unit.cost_per_t * flow for unit, flow in used if unit.kind == kind
        )

    def duty(kind: str) -> float:
        return sum(transfer.duty_kw for transfer in transfers if transfer.kind == kind)

    investment = sum(unit.capital_cost * math.pow(flow, unit.capital_exponent) for unit, flow in used)
    at_equipment = economics.piping.equipment_length_m * sum(
        pipe_cost_per_m_y(site, state.flow_t_h) for name, state in states.items() if name not in site.units
    )
    return Costs(
        water=by_the_tonne("source"),
        discharge=by_the_tonne("discharge"),
        hot_utility=economics.hot_utility.cost_per_kw_y * duty("heater"),
        cold_utility=economics.cold_utility.cost_per_kw_y * duty("cooler"),
        treatment_operating=by_the_tonne("treatment"),
        treatment_capital=economics.annualisation_factor * investment,
        exchangers=math.fsum(transfer.cost_per_y(economics) for transfer in transfers),
        piping=math.fsum(stream.cost_per_y for stream in streams) + at_equipment,
    )
