"""The models that the two steps solve, each over any superstructure."""

from collections.abc import Sequence

import pyomo.core as pyo

from wnstudio.model import costs
from wnstudio.model.base import Builder, total
from wnstudio.model.exchangers import ExchangerNetwork
from wnstudio.model.least_utilities import add_least_utilities
from wnstudio.model.logic import WholeNetwork
from wnstudio.model.pinch import add_pinch_targets
from wnstudio.model.scales import Scales
from wnstudio.model.soft_limits import add_soft_limits, size_of
from wnstudio.model.superstructure import Arc, Superstructure
from wnstudio.model.temperatures import add_temperatures
from wnstudio.model.water import add_water_network
from wnstudio.project.limits import Limit
from wnstudio.project.site import Site


def water_model(site: Site, pipes: tuple[Arc, ...]) -> Builder:
    """M1 between the units alone, with the least utilities. `charge` breaks ties between equal networks."""
    b = Builder(site, Superstructure((), (), pipes))
    add_water_network(b)
    add_least_utilities(b)
    b.model.charge = pyo.Param(pipes, initialize=0.0, mutable=True)
    charged = total(b.model.charge[arc] * b.model.flow[arc] for arc in pipes)
    costs.minimise(b, costs.operating_cost(b) + b.scales.cost / b.scales.flow_t_h * charged)
    return b


def elastic_model(
    site: Site, pipes: tuple[Arc, ...], soft: Sequence[Limit], scales: Scales | None
) -> Builder:
    """M1 with the least stretching of limits. A small charge on flow keeps dilution within reason."""
    b = Builder(site, Superstructure((), (), pipes), scales)
    add_water_network(b)
    add_soft_limits(b, soft)
    stretched = total(b.model.stretch[k] / size_of(limit, b.scales) for k, limit in enumerate(soft))
    # Small beside the solver's penalty, so that stretching a limit far still beats breaking a balance.
    weight = 1e-3 * b.scales.cost
    costs.minimise(b, weight * (stretched + 3e-2 * total(b.model.flow.values()) / b.scales.flow_t_h))
    return b


def target_model(site: Site, structure: Superstructure) -> Builder:
    """M1–M2, for step 1. `charge` on flow keeps water from circling through stages for nothing."""
    b = Builder(site, structure)
    add_water_network(b)
    add_temperatures(b, b.stages)
    add_pinch_targets(b)
    b.model.charge = pyo.Param(initialize=0.0, mutable=True)
    circling = b.model.charge * b.scales.cost * total(b.model.flow.values()) / b.scales.flow_t_h
    costs.minimise(b, costs.operating_cost(b) + circling)
    return b


def design_model(
    site: Site, structure: Superstructure, soft: Sequence[Limit] = (), scales: Scales | None = None
) -> ExchangerNetwork:
    """M1–M3 for a caller that fixes the binaries and closes pipes itself. It needs no big M on flows."""
    b = ExchangerNetwork(site, structure, scales)
    _add_network(b)
    add_soft_limits(b, soft)
    costs.minimise(b, costs.total_annual_cost(b))
    return b


def whole_model(site: Site, structure: Superstructure, flow_cap_t_h: float) -> WholeNetwork:
    """The M1–M3 MINLP."""
    b = WholeNetwork(site, structure)
    _add_network(b)
    b.add_logic(flow_cap_t_h)
    costs.minimise(b, costs.total_annual_cost(b))
    return b


def _add_network(b: ExchangerNetwork) -> None:
    add_water_network(b)
    b.add_exchangers()
    costs.add_smoothing(b)
