"""How far a design may miss a limit. These belong to the result format."""

from wnstudio.project.site import SPARE as SPARE

KELVIN = 1e-3
PPM = 1e-3
T_H = 1e-4
SHARE = 1e-3
"""Of a limit so small that PPM or T_H would swamp it."""
RELATIVE = 1e-5
"""Added to the tolerance of a concentration or a flow, as a share of its limit.

It is the whole tolerance of a heat stream's duty and shares, of a utility's limit and of the budget.
"""
PURE_PPM = 1e-6
"""On a limit of 0."""
LOAD = 1e-4
"""What one node may lose or gain of a contaminant, as a share of all that enters the site."""
PERMIT = 5e-5
"""As a share of a limit on the load, which has the errors of a flow and of a concentration."""
RECYCLE = 100
"""A node with more than this many times the site's supply gets no wider tolerance, in t/h or kW, for it."""
COST = 1e-4
"""Between a stated and a recomputed cost, as a share of the total."""


def flow_t_h(limit: float) -> float:
    return RELATIVE * limit + min(T_H, SHARE * limit)


def concentration_ppm(limit: float, finest_ppm: float) -> float:
    """`finest_ppm` is the contaminant's lowest figure above 0, by which a limit of 0 is judged."""
    return RELATIVE * limit + min(PPM, SHARE * limit) if limit else min(PURE_PPM, SHARE * finest_ppm)


def flow_exceeds(flow: float, limit: float) -> bool:
    return flow > limit and flow > limit + flow_t_h(limit)


def beyond(needed: float, installed: float) -> float:
    """The flow or area that has to be built."""
    return 0.0 if needed <= installed * (1 + SPARE) else needed - installed
