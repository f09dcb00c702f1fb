"""A descent in which some flows and duties stay as they are."""

from collections.abc import Collection

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.costs import Costs
from wnstudio.solver.local.descent import Descent
from wnstudio.solver.local.equations import Equations, Slopes
from wnstudio.solver.local.linear_step import Variables
from wnstudio.solver.numerics.arrays import Floats
from wnstudio.solver.numerics.simplex import Simplex


class HeldDescent(Descent):
    def __init__(
        self,
        equations: Equations,
        simplex: Simplex,
        draft: Draft,
        closed: Collection[Arc],
        held: Collection[Arc | str],
    ) -> None:
        """`held` names pipes and transfers."""
        least = equations.site.rules.min_pipe_flow_t_h or 0.0
        super().__init__(equations, Costs(equations), simplex, draft, closed, None, least)
        self._is_held = np.array([part in held for part in (*draft.flows, *equations.transfers)], dtype=bool)

    def _variables(self, slopes: Slopes, trust: Floats) -> Variables:
        variables = super()._variables(slopes, trust)
        variables.lower[self._is_held] = variables.upper[self._is_held] = 0.0
        return variables

    def _duties_for(self, flows: Floats, duties: Floats) -> Floats:
        return np.where(self._is_held[len(flows) :], duties, super()._duties_for(flows, duties))
