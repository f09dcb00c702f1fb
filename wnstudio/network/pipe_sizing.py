"""Economic pipe diameters, and the piping cost law that follows from them (Eqs. 36 to 47)."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from fluids.friction import Clamond, friction_factor
from fluids.piping import nearest_pipe

from wnstudio.project.economics import T_H_PER_KG_S, Economics
from wnstudio.project.pipe_economics import PipeEconomics
from wnstudio.project.project import Project

DENSITY_KG_M3 = 1000.0
VISCOSITY_PA_S = 1e-3
# The sizes that are usually stocked: nominal millimetres (DN) by nominal inches (NPS).
_DN_BY_NPS = {0.5: 15, 0.75: 20, 1: 25, 1.25: 32, 1.5: 40, 2: 50, 2.5: 65, 3: 80} | {
    inches: 25 * inches for inches in (4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 30, 32, 36, 40, 42, 48)
}


@dataclass(frozen=True)
class PipeLaw:
    """With F in kg/s: bore = `diameter_m`·F^`diameter_exponent`, cost = `cost_per_m_y`·F^`exponent`."""

    diameter_m: float
    diameter_exponent: float
    cost_per_m_y: float
    """Investment and maintenance alone, as in Eq. 47."""
    exponent: float
    pumping_share: float
    """What pumping adds to that cost. At the economic bore it is the same share for any flow."""

    def economic_diameter_m(self, flow_t_h: float) -> float:
        return self.diameter_m * math.pow(flow_t_h / T_H_PER_KG_S, self.diameter_exponent)


@dataclass(frozen=True)
class PipeSize:
    economic_diameter_m: float
    nominal_mm: float | None
    """DN. None above the largest standard size, where the bore is the economic one."""
    nominal_inches: float | None
    bore_m: float
    velocity_m_s: float
    pressure_drop_pa_m: float


def regression_pressure_drop_pa_m(velocity_m_s: float, bore_m: float, roughness_m: float) -> float:
    """Darcy–Weisbach with the paper's friction factors (Eqs. 40 to 42)."""
    reynolds = bore_m * velocity_m_s * DENSITY_KG_M3 / VISCOSITY_PA_S
    is_rough = reynolds * roughness_m / bore_m > 65
    friction = Clamond(reynolds, roughness_m / bore_m) if is_rough else (1.8 * math.log10(reynolds / 7)) ** -2
    return _darcy_weisbach(friction, velocity_m_s, bore_m)


def _darcy_weisbach(friction: float, velocity_m_s: float, bore_m: float) -> float:
    return friction / bore_m * DENSITY_KG_M3 * velocity_m_s**2 / 2


@cache
def _pressure_drop_fit(roughness_m: float) -> tuple[float, float, float]:
    """C2, C3 and C4 of Δp = C2·F^C3·d^C4 (Eqs. 38, 39), over 120 points in the paper's ranges."""
    velocity, bore = (a.ravel() for a in np.meshgrid(np.linspace(0.5, 4, 8), np.geomspace(0.0125, 0.25, 15)))
    drop = np.vectorize(regression_pressure_drop_pa_m)(velocity, bore, roughness_m)
    flow = velocity * DENSITY_KG_M3 * math.pi * bore**2 / 4
    logs = np.column_stack([np.ones_like(flow), np.log(flow), np.log(bore)])
    fit = np.linalg.lstsq(logs, np.log(drop))[0]
    # Gauss–Newton steps lead from the fit of the logarithms to the paper's fit of the drops themselves.
    for _ in range(20):
        model = np.exp(logs @ fit)
        fit += np.linalg.lstsq(logs * model[:, None], drop - model)[0]
    return math.exp(fit[0]), float(fit[1]), float(fit[2])


def derive_pipe_law(prices: PipeEconomics, economics: Economics) -> PipeLaw:
    """The bore at which investment and pumping together cost least (Eqs. 44 to 47)."""
    c2, c3, c4 = _pressure_drop_fit(prices.roughness_mm / 1000)
    n = prices.price_exponent
    investment = prices.pipe_price_per_m * (economics.annualisation_factor + prices.maintenance)
    c1 = (
        economics.hours_per_year
        * prices.electricity_per_kwh
        / (1000 * DENSITY_KG_M3 * prices.pump_efficiency)
    )
    diameter = math.pow(-c4 * c2 * c1 / (n * investment), 1 / (n - c4))
    exponent = (c3 + 1) / (n - c4)
    return PipeLaw(diameter, exponent, investment * math.pow(diameter, n), n * exponent, -n / c4)


def with_pipe_law(project: Project, prices: PipeEconomics, *, with_pumping: bool = False) -> Project:
    """The project with these prices and the cost law that follows. Raises pydantic's ValidationError.

    `with_pumping` takes pumping into the law, and so clears the separate pumping cost.
    """
    law = derive_pipe_law(prices, project.economics)
    cost = law.cost_per_m_y * (1 + law.pumping_share if with_pumping else 1)
    piping = project.economics.piping.changed(
        cost_per_m_y=float(f"{cost:.4g}"), exponent=float(f"{law.exponent:.3g}")
    )
    if with_pumping:
        piping = piping.changed(pumping_cost_per_m_y=0.0)
    return project.changed(pipe_economics=prices, economics=project.economics.changed(piping=piping))


@cache
def _standard_bores_m() -> dict[float, float]:
    return {inches: nearest_pipe(NPS=inches, schedule="STD")[1] for inches in _DN_BY_NPS}


def pipe_size(project: Project, flow_t_h: float) -> PipeSize:
    """The next standard-weight steel pipe at or above the economic bore, and the flow in it."""
    economic = derive_pipe_law(project.pipe_economics, project.economics).economic_diameter_m(flow_t_h)
    fitting = ((inches, bore) for inches, bore in _standard_bores_m().items() if bore >= economic)
    inches, bore = next(fitting, (None, economic))
    velocity = flow_t_h / T_H_PER_KG_S / (DENSITY_KG_M3 * math.pi * bore**2 / 4)
    reynolds = bore * velocity * DENSITY_KG_M3 / VISCOSITY_PA_S
    friction = friction_factor(reynolds, project.pipe_economics.roughness_mm / 1000 / bore)
    nominal = None if inches is None else _DN_BY_NPS[inches]
    return PipeSize(economic, nominal, inches, bore, velocity, _darcy_weisbach(friction, velocity, bore))
