"""Each limit of a project beside what a design makes of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from wnstudio.network import tolerances
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.states import NodeState
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.site import GRAMS_PER_KG, Site, Unit

BINDING_SHARE = 1e-3
"""A limit binds when the design is within this share of it."""


@dataclass(frozen=True)
class Margin:
    place: str | tuple[str, str] | None
    """A unit or a piece of equipment, the two ends of a pipe, or None for the whole site."""
    what: str
    sense: Literal["at most", "at least"]
    limit: float
    value: float
    unit: str

    @property
    def room(self) -> float:
        return self.limit - self.value if self.sense == "at most" else self.value - self.limit

    @property
    def binds(self) -> bool:
        tolerance = tolerances.KELVIN if self.unit in ("K", "°C") else 0.0
        return self.room <= BINDING_SHARE * abs(self.limit) + tolerance

    @property
    def room_share(self) -> float:
        return 0.0 if self.binds else self.room / max(abs(self.limit), abs(self.value))


def margins_of(site: Site, figures: NetworkFigures) -> list[Margin]:
    """The inequalities, tightest first. Exact temperatures and fixed flows always hold, and are left out."""
    margins = [
        margin
        for name, unit in site.units.items()
        if name in figures.states
        for margin in _unit_margins(unit, figures.states[name])
    ]
    margins += _rule_margins(site, figures)
    margins += _heat_margins(site, figures)
    return sorted((each for each in margins if math.isfinite(each.room)), key=lambda x: x.room_share)


def _unit_margins(unit: Unit, state: NodeState) -> Iterator[Margin]:
    for name, ppm in state.inlet_ppm.items():
        yield Margin(unit.name, f"Inlet {name}", "at most", unit.max_inlet_ppm[name], ppm, "ppm")
    for name, ppm in state.outlet_ppm.items():
        yield Margin(unit.name, f"Outlet {name}", "at most", unit.max_outlet_ppm[name], ppm, "ppm")
    if unit.min_inlet_c < unit.max_inlet_c:
        yield Margin(unit.name, "Temperature", "at most", unit.max_inlet_c, state.inlet_c, "°C")
        yield Margin(unit.name, "Temperature", "at least", unit.min_inlet_c, state.inlet_c, "°C")
    for name, limit_g_h in unit.max_load_g_h.items():
        limit, load = limit_g_h / GRAMS_PER_KG, state.flow_t_h * state.inlet_ppm[name] / GRAMS_PER_KG
        yield Margin(unit.name, f"Load of {name}", "at most", limit, load, "kg/h")
    if unit.min_flow_t_h < unit.max_flow_t_h:
        yield Margin(unit.name, "Flow", "at most", unit.max_flow_t_h, state.flow_t_h, "t/h")
    if unit.kind == "treatment" and unit.min_flow_t_h:
        yield Margin(unit.name, "Flow", "at least", unit.min_flow_t_h, state.flow_t_h, "t/h")


def _rule_margins(site: Site, figures: NetworkFigures) -> Iterator[Margin]:
    rules = site.rules
    for transfer in figures.heat_transfers:
        yield Margin(transfer.name, "Approach", "at least", rules.min_approach_k, transfer.approach_k, "K")
    if least := rules.min_pipe_flow_t_h:
        for pipe in figures.streams:
            yield Margin((pipe.source, pipe.target), "Pipe flow", "at least", least, pipe.flow_t_h, "t/h")
    if rules.max_freshwater_t_h is not None:
        yield Margin(None, "Freshwater", "at most", rules.max_freshwater_t_h, figures.freshwater_t_h, "t/h")
    if rules.max_exchangers is not None:
        yield Margin(None, "Exchangers", "at most", rules.max_exchangers, len(figures.heat_transfers), "")
    if rules.max_treatment_units is not None:
        used = sum(unit.name in figures.states for unit in site.of_kind("treatment"))
        yield Margin(None, "Treatment units", "at most", rules.max_treatment_units, used, "")
    investment = figures.investment if isinstance(figures, VerifiedDesign) else None
    if rules.max_investment is not None and investment is not None:
        yield Margin(None, "Investment", "at most", rules.max_investment, investment, "money")


def _heat_margins(site: Site, figures: NetworkFigures) -> Iterator[Margin]:
    for use in figures.utilities:
        if (most := site.utilities[use.side, use.name].max_kw) is not None:
            yield Margin(None, use.name or f"{use.side.title()} utility", "at most", most, use.duty_kw, "kW")
    for name, stream in site.heat_streams.items():
        if stream.optional and name in figures.stream_states:
            yield Margin(name, "Duty", "at most", stream.duty_kw, figures.stream_states[name].duty_kw, "kW")
