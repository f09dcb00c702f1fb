"""The exact yearly cost of a design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wnstudio.network.design import Design
from wnstudio.network.heat_transfer import HeatTransfer
from wnstudio.network.standing import Installed
from wnstudio.network.states import NodeState
from wnstudio.network.tolerances import beyond
from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Side, Site, Unit, UnitKind

KG_PER_T = 1000.0


@dataclass(frozen=True)
class Costs:
    water: float = 0.0
    discharge: float = 0.0
    hot_utility: float = 0.0
    cold_utility: float = 0.0
    treatment_operating: float = 0.0
    treatment_capital: float = 0.0
    exchangers: float = 0.0
    piping: float = 0.0

    @property
    def total(self) -> float:
        return math.fsum(vars(self).values())

    def __add__(self, other: "Costs") -> "Costs":
        return Costs(**{key: cost + getattr(other, key) for key, cost in vars(self).items()})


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
    """With its connection, and pumping."""
    capital_per_y: float
    """The part of that cost which is for building."""
    reuses: tuple[str, str] | None
    """The existing pipe that it takes over."""
    installed_t_h: float
    added_t_h: float


@dataclass(frozen=True)
class UtilityUse:
    side: Side
    name: str | None
    """None for the site's `hot_utility` or `cold_utility`."""
    duty_kw: float
    cost_per_y: float
    co2_t_per_y: float | None
    """None if the utility has no figure for it."""
    users: tuple[str, ...]
    """Its heaters or coolers."""


def pipe_capital_per_m_y(site: Site, flow_t_h: float) -> float:
    if not site.rules.piping_cost:
        return 0.0
    law = site.economics.piping
    return law.cost_per_m_y * math.pow(flow_t_h / T_H_PER_KG_S, law.exponent) + law.fixed_cost_per_m_y


def pumping_per_m_y(site: Site, flow_t_h: float) -> float:
    return (
        site.economics.piping.pumping_cost_per_m_y * flow_t_h / T_H_PER_KG_S
        if site.rules.piping_cost
        else 0.0
    )


def streams_of(
    site: Site, design: Design, states: Mapping[str, NodeState], installed: Installed
) -> tuple[Stream, ...]:
    """Flow beyond the capacity of a pipe that is taken over is priced as a second pipe."""
    streams = []
    for pipe in design.pipes:
        ends, flow, water = (pipe.source, pipe.target), pipe.flow_t_h, states[pipe.source]
        length = site.distance_m(water.at, states[pipe.target].at)
        capacity = installed.capacities_t_h.get(pipe.reuses, 0.0) if pipe.reuses else 0.0
        added = beyond(flow, capacity)
        capital = (length or 0.0) * pipe_capital_per_m_y(site, added) if added else 0.0
        capital += site.connection_cost_per_y if added or pipe.reuses != ends else 0.0
        cost = capital + (length or 0.0) * pumping_per_m_y(site, flow)
        carried = (flow, water.outlet_c, water.outlet_ppm)
        streams.append(
            Stream(pipe.source, pipe.target, *carried, length, cost, capital, pipe.reuses, capacity, added)
        )
    return tuple(streams)


def utility_uses(site: Site, design: Design) -> tuple[UtilityUse, ...]:
    """Of the utilities that are used."""
    uses = []
    for (side, name), utility in site.utilities.items():
        served = [
            item for item in (design.heaters if side == "hot" else design.coolers) if item.utility == name
        ]
        if duty := math.fsum(item.duty_kw for item in served):
            factor, kwh = utility.co2_kg_per_kwh, duty * site.economics.hours_per_year
            co2 = None if factor is None else factor * kwh / KG_PER_T
            users = tuple(item.name for item in served)
            uses.append(UtilityUse(side, name, duty, utility.cost_per_kw_y * duty, co2, users))
    return tuple(uses)


def _equipment_flows(site: Site, states: Mapping[str, NodeState]) -> dict[str, float]:
    return {n: state.flow_t_h for n, state in states.items() if n not in site.units and n not in site.outlets}


def running_costs(
    site: Site, states: Mapping[str, NodeState], streams: Sequence[Stream], uses: Sequence[UtilityUse]
) -> Costs:
    """Eq. 29, with the fees for discharge. Its `piping` is pumping."""
    hours = site.economics.hours_per_year
    used = [(unit, states[name]) for name, unit in site.units.items() if name in states]

    def by_the_tonne(kind: UnitKind) -> float:
        return hours * sum(unit.cost_per_t * state.flow_t_h for unit, state in used if unit.kind == kind)

    load_fees = sum(
        fee * state.flow_t_h * state.inlet_ppm[c]
        for unit, state in used
        for c, fee in unit.cost_per_g.items()
    )
    moved_t_m_h = math.fsum(stream.flow_t_h * (stream.length_m or 0.0) for stream in streams)
    moved_t_m_h += site.economics.piping.equipment_length_m * sum(_equipment_flows(site, states).values())
    return Costs(
        water=by_the_tonne("source"),
        discharge=by_the_tonne("discharge") + hours * load_fees,
        hot_utility=math.fsum(use.cost_per_y for use in uses if use.side == "hot"),
        cold_utility=math.fsum(use.cost_per_y for use in uses if use.side == "cold"),
        treatment_operating=by_the_tonne("treatment"),
        piping=pumping_per_m_y(site, moved_t_m_h),
    )


def treatment_investment(unit: Unit, flow_t_h: float) -> float:
    return unit.capital_cost * math.pow(beyond(flow_t_h, unit.existing_flow_t_h), unit.capital_exponent)


def equipment_piping(site: Site, states: Mapping[str, NodeState], installed: Installed) -> dict[str, float]:
    """The yearly capital of the pipe at each new equipment node that carries water."""
    return {
        node: site.economics.piping.equipment_length_m * pipe_capital_per_m_y(site, flow)
        for node, flow in _equipment_flows(site, states).items()
        if node not in installed.places
    }


def capital_costs(
    site: Site,
    states: Mapping[str, NodeState],
    streams: Sequence[Stream],
    transfers: Sequence[HeatTransfer],
    installed: Installed,
) -> Costs:
    """What Eq. 30 adds to the running costs, for all that does not stand yet."""
    investment = sum(
        treatment_investment(unit, states[name].flow_t_h)
        for name, unit in site.units.items()
        if name in states
    )
    pipes = [stream.capital_per_y for stream in streams] + [
        *equipment_piping(site, states, installed).values()
    ]
    return Costs(
        treatment_capital=site.economics.annualisation_factor * investment,
        exchangers=math.fsum(transfer.cost_per_y for transfer in transfers),
        piping=math.fsum(pipes),
    )


def as_investment(site: Site, capital_per_y: float) -> float | None:
    """None if the annualisation factor is 0, so that yearly capital says nothing of the sum."""
    factor = site.economics.annualisation_factor
    return capital_per_y / factor if factor else None
