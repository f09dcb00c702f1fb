"""What to change: to make a design possible, or to make it cheaper."""

from collections.abc import Mapping
from dataclasses import dataclass

from wnstudio.network.states import NodeState
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.limits import Limit
from wnstudio.project.paths import Setting
from wnstudio.project.site import GRAMS_PER_KG, Site


@dataclass(frozen=True)
class Remedy:
    """One way out of a conflict between limits."""

    conflict: str
    cure: str
    """Empty where no single change is known."""
    elements: tuple[str, ...] = ()
    settings: tuple[Setting, ...] = ()

    def __str__(self) -> str:
        return f"{self.conflict} {self.cure}".strip()


@dataclass(frozen=True)
class LimitPrice:
    limit: Limit
    saving_per_y: float
    """For each unit by which the limit is eased, while the equipment stays what it is."""
    step: float
    """The easing over which that was measured."""


def reached(limit: Limit, states: Mapping[str, NodeState], site: Site) -> float | None:
    """The figure of the water that the limit bears on. None if there is none."""
    if limit.key == "max_freshwater_t_h":
        return sum(
            states[name].flow_t_h
            for name, unit in site.units.items()
            if unit.is_freshwater and name in states
        )
    state = states.get(limit.element)
    if state is None:
        return None
    if limit.key == "max_load_kg_h":
        return state.flow_t_h * state.inlet_ppm[limit.contaminant] / GRAMS_PER_KG
    if limit.contaminant:
        return (state.inlet_ppm if limit.key == "max_inlet_ppm" else state.outlet_ppm)[limit.contaminant]
    return state.inlet_c if limit.unit == "°C" else state.flow_t_h


def reached_by(limit: Limit, verified: VerifiedDesign, site: Site) -> float | None:
    """The same for any limit, those on equipment and money too."""
    if limit.utility:
        return sum(use.duty_kw for use in verified.utilities if (use.side, use.name) == limit.utility)
    if limit.key == "max_investment":
        return verified.investment
    if limit.key == "min_approach_k":
        return min((transfer.approach_k for transfer in verified.heat_transfers), default=None)
    return reached(limit, verified.states, site)
