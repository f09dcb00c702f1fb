"""The costs of one structure where parts of it stand already."""

import math

import numpy as np

from wnstudio.solver.drafts.standing import Standing
from wnstudio.solver.local.capacities import Capacities
from wnstudio.solver.local.costs import Bill, Costs
from wnstudio.solver.local.equations import Equations, Point
from wnstudio.solver.numerics.arrays import Floats, Indices

_LEAST_USEFUL = 0.15
"""A new pipe is offered if one for this share of its expected flow is within the budget."""


class RetrofitCosts(Costs):
    """An existing part costs its pumping and its excess. That is a further duty, after the transfers'."""

    def __init__(self, equations: Equations, standing: Standing, capacities: Capacities) -> None:
        super().__init__(equations)
        self._capacities, terrain = capacities, equations.terrain
        self._laid = self.metres * (capacities.old < 0)
        self._connections: Floats = self._connection * ~capacities.is_same
        self._pumped = terrain.pumping * self._own_metres
        stands = np.array([node in standing.spots for node in equations.nodes], dtype=bool)
        self._running = self._price + self._pumped
        self._price = self._price + self._pumped * stands
        self._own_metres = self._own_metres * ~stands
        self._capital[capacities.nodes] = 0.0
        self.fixed[capacities.transfers] = self._area_cost[capacities.transfers] = 0.0
        self.duty_price = np.append(self.duty_price, np.zeros(len(capacities.parts)))
        self.thrift = 0.0
        """What the budget adds to the price of capital, as a share of it."""
        self.affordable = math.inf
        """The most that one new part may cost."""

    def excess(self, point: Point) -> Floats:
        return point.duties[len(self.fixed) :]

    def at(self, point: Point) -> Bill:
        bill = super().at(point)
        return bill._replace(capital=bill.capital + float(self._capacities.costs(self.excess(point)).sum()))

    def built(self, point: Point, bill: Bill) -> float:
        """The yearly capital, which is what the budget holds: the bill's, less pumping."""
        moved = self.metres[point.sources, point.targets] @ point.flows + self._own_metres @ point.through
        return bill.capital - self._terrain.pumping * float(moved)

    def pumping_slopes(self, point: Point) -> Floats:
        return self._terrain.pumping * self.metres[point.sources, point.targets]

    def running_slopes(self, point: Point) -> Floats:
        """What 1 t/h more in each pipe costs to run, there and at its ends."""
        at_source = (self._running * ~self._equations.has_inlet)[point.sources]
        slopes: Floats = self.pumping_slopes(point) + at_source + self._running[point.targets]
        return slopes

    def pipe_costs(self, sources: Indices, targets: Indices, flows: Floats) -> Floats:
        terrain, ends = self._terrain, (sources, targets)
        laid = self._laid[ends] * terrain.laying_each(flows) + self._connections[ends]
        costs: Floats = laid + self.metres[ends] * terrain.pumping * flows
        return costs

    def average_costs(self, flows: Floats) -> Floats:
        terrain = self._terrain

        def capital(share: float) -> Floats:
            per_metre = terrain.laying_each(share * flows)
            costs: Floats = self._laid * np.minimum.outer(per_metre, per_metre) + self._connections
            return costs

        averages: Floats = (1 + self.thrift) * capital(1.0) / np.minimum.outer(flows, flows)
        if self.affordable < math.inf:
            averages[capital(_LEAST_USEFUL) > self.affordable] = np.inf
        return averages + self.metres * terrain.pumping

    def pipe_slopes(self, point: Point) -> Floats:
        is_old = self._capacities.old[point.sources, point.targets] >= 0
        return np.where(is_old, self.pumping_slopes(point), super().pipe_slopes(point))
