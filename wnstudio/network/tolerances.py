"""How far a design may miss a limit. These belong to the result format."""

KELVIN = 1e-3
PPM = 1e-3
T_H = 1e-4
RELATIVE = 1e-5
"""Added to the tolerance of a concentration or a flow, as a share of its limit."""
COST = 1e-4
"""Between a stated and a recomputed cost, as a share of the total."""


def flow_exceeds(flow: float, limit: float) -> bool:
    return flow > limit * (1 + RELATIVE) + T_H


def flows_differ(a: float, b: float) -> bool:
    return flow_exceeds(a, b) or flow_exceeds(b, a)


def concentration_exceeds(ppm: float, limit: float) -> bool:
    return ppm > limit * (1 + RELATIVE) + PPM
