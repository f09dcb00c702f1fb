"""What each binding limit costs: the design is solved again with that limit eased a little."""

from collections import Counter
from dataclasses import replace
from random import Random

from wnstudio.model.scales import Scales
from wnstudio.model.soft_limits import size_of
from wnstudio.network.advice import LimitPrice, reached
from wnstudio.network.design import Design
from wnstudio.network.verifier import verify
from wnstudio.project.limits import limits_of, with_limits
from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import open_pipes
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.pipe_layout import Piping
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.local.optimiser import FINE_SMOOTHING
from wnstudio.solver.local.pool import DesignPool
from wnstudio.solver.numerics.slp import Effort, SuccessiveLP

EASING = 0.01
_BINDS = 1e-4
_NOISE = 3e-7
_EFFORT = Effort(30, first_step=0.03, tolerance=3e-8)


def limit_prices(site: Site, design: Design, share: slice = slice(None)) -> tuple[LimitPrice, ...]:
    """`share` picks among the binding limits, so that several workers can divide them."""
    verified, scales = verify(site, design), Scales.of(site)
    approach = min((transfer.approach_k for transfer in verified.heat_transfers), default=None)
    limits = [
        limit
        for limit in limits_of(site)
        if (figure := approach if limit.key == "min_approach_k" else reached(limit, verified.states, site))
        is not None
        and abs(figure - limit.value) <= _BINDS * size_of(limit, scales)
    ]
    if not limits[share]:
        return ()
    steps = [EASING * size_of(limit, scales) for limit in limits]
    eased = [
        replace(limit, value=limit.value + 2 * limit.sign * k) for limit, k in zip(limits, steps, strict=True)
    ]
    loose, draft = with_limits(site, eased), Draft.of(design)
    capacity = Counter(spot.role for spot in draft.spots.values())
    # A new pipe is no marginal change where pipes cost money or must carry a least flow.
    same_pipes = site.rules.piping_cost or bool(site.rules.min_pipe_flow_t_h) or is_park(site)
    pool = DesignPool(loose, capacity, draft if same_pipes else None, limits, scales)
    opened = open_pipes(loose, draft, Random(0))
    placement = pool.place(draft, opened, Piping(site).lengths_m(draft), FINE_SMOOTHING)
    problem, slp = placement.problem, SuccessiveLP()
    if least := site.rules.min_pipe_flow_t_h:
        problem.lower[placement.pipes[placement.pipes >= 0]] = least / scales.flow_t_h
    base = slp.solve(problem, _EFFORT)
    if base is None:
        return ()
    prices = []
    for limit, step, position in list(
        zip(limits, steps, pool.compiled.positions(pool.model.stretch), strict=True)
    )[share]:
        lower, upper = problem.lower.copy(), problem.upper.copy()
        upper[position] = step / pool.compiled.scale[position]
        outcome = slp.solve(replace(problem, x=base.x, lower=lower, upper=upper), _EFFORT)
        if outcome and outcome.violation < 1e-6:
            saving = base.cost - outcome.cost
            prices.append(LimitPrice(limit, saving / step if saving > _NOISE * base.cost else 0.0, step))
    return tuple(prices)
