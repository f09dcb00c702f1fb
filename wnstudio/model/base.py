"""What the parts of the model share while it is built."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

# Not pyomo.environ: it loads every plugin, which is slow, and fails once PySide6 has been imported.
import pyomo.core as pyo

from wnstudio.model.scales import Scales, highest_ppm
from wnstudio.model.superstructure import Superstructure
from wnstudio.project.site import Site

Expression = Any
Model = Any
SKIP = pyo.Constraint.Skip
total = pyo.quicksum


class Builder:
    """A Pyomo model under construction, in t/h, ppm, °C and kW, with a scale for each row and column."""

    def __init__(self, site: Site, structure: Superstructure, scales: Scales | None = None) -> None:
        self.site, self.structure, self.scales = site, structure, scales or Scales.of(site)
        self.highest_ppm = {name: highest_ppm(site, name) for name in site.contaminants}
        self.stages = {stage.name: stage for stage in structure.stages if not stage.on_stream}
        """Those that carry water."""
        self.stream_stages = {stage.name: stage for stage in structure.stages if stage.on_stream}
        self.nodes = [*site.units, *self.stages]
        self.feeders: dict[str, list[str]] = defaultdict(list)
        self.receivers: dict[str, list[str]] = defaultdict(list)
        for source, target in (*structure.pipes, *structure.branches):
            self.feeders[target].append(source)
            self.receivers[source].append(target)
        self.model: Model = pyo.ConcreteModel()
        self.model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)

    def variable(
        self,
        name: str,
        index: Iterable[Any],
        scale: float | Callable[..., float],
        bounds: tuple[float, float] | Callable[..., tuple[float, float]] = (0.0, math.inf),
    ) -> None:
        variable = pyo.Var(list(index))
        self.model.add_component(name, variable)
        for key, entry in variable.items():
            entry.bounds = bounds(*_arguments(key)) if callable(bounds) else bounds
        self._scale(variable, scale)

    def binary(self, name: str, index: Iterable[Any]) -> None:
        self.model.add_component(name, pyo.Var(list(index), domain=pyo.Binary))

    def constrain(
        self,
        rule: Callable[..., Expression],
        index: Iterable[Any],
        scale: float | Callable[..., float] = 1.0,
        name: str = "",
    ) -> None:
        """Adds `rule(builder, *key)` for each key, under the rule's own name unless `name` is given."""
        constraint = pyo.Constraint(list(index), rule=lambda _, *key: rule(self, *key))
        self.model.add_component(name or rule.__name__, constraint)
        self._scale(constraint, scale)

    def _scale(self, component: Any, scale: float | Callable[..., float]) -> None:
        for key, entry in component.items():
            self.model.scaling_factor[entry] = 1 / (scale(*_arguments(key)) if callable(scale) else scale)

    def flow_scale(self, node: str) -> float:
        return self.scales.flow_at(self.site.units.get(self.unit_of(node)))

    def place_of(self, node: str) -> str:
        return self.stages[node].at if node in self.stages else self.unit_of(node)

    def unit_of(self, node: str) -> str:
        """The unit whose reject this is. Any other node is its own."""
        return self.site.outlets[node].unit if node in self.site.outlets else node


def _arguments(key: Any) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)
