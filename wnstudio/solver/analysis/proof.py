"""What the lower bound has proven so far, in a form that a later round can take further."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from wnstudio.model.heat_levels import Span
from wnstudio.network.result import ProvenTargets

RoomLevel = tuple[str, int]
"""A contaminant, and the number of one of its levels."""
CLOSE = 2e-5
"""A leaf that can rise by no more than this share is left as it is."""


class Leaf(NamedTuple):
    """No design costs less than `bound` while each numbered size or concentration lies within its span."""

    bound: float
    spans: Mapping[int, Span]


@dataclass(frozen=True)
class Tree:
    """Every design lies in one of the leaves, or costs at least `closed`."""

    leaves: tuple[Leaf, ...]
    closed: float

    @property
    def bound(self) -> float:
        return min([self.closed, *(leaf.bound for leaf in self.leaves)])

    @property
    def can_rise(self) -> bool:
        return self.bound < self.closed * (1 - CLOSE)


@dataclass(frozen=True)
class Groundwork:
    """What the first round settles, and the leaves rest on."""

    fingerprint: str
    is_narrowed: bool
    levels: tuple[RoomLevel, ...]
    steps: int
    """The most in the grid of temperatures."""
    piping: float
    """The floor of new pipes and their connections."""


@dataclass(frozen=True)
class Proof:
    cost: float
    """No design costs less. Infinite if none exists."""
    targets: ProvenTargets = field(default_factory=ProvenTargets)
    groundwork: Groundwork | None = None
    tree: Tree | None = None
    needs_s: float = math.inf
    """The least seconds in which a further round can add to it. Infinite if none can."""
    took_s: float = 0.0
    """What the last round took."""
