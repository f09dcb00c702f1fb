"""What the objectives share."""

import pyomo.core as pyo

from wnstudio.model.base import Builder, Expression
from wnstudio.project.site import Site


def minimise(b: Builder, cost: Expression) -> None:
    b.model.cost = pyo.Objective(expr=cost)
    b.model.scaling_factor[b.model.cost] = 1 / b.scales.cost


def add_smoothing(b: Builder) -> None:
    """A share of the typical flow or area. At 0 the costs are exact, but have no slope at zero size."""
    b.model.smoothing = pyo.Param(initialize=0.0, mutable=True)


def power(b: Builder, size: Expression, exponent: float, typical: float) -> Expression:
    if exponent == 1:
        return size
    offset = b.model.smoothing * typical
    return (size + offset) ** exponent - offset**exponent


def has_fixed_pipe_cost(site: Site) -> bool:
    """Whether a pipe costs something however little it carries."""
    law = site.economics.piping
    return site.rules.piping_cost and bool(law.fixed_cost_per_m_y or law.connection_cost_per_y)
