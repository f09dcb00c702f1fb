"""Groups of units that lie close together."""

import math
from collections.abc import Sequence
from random import Random

from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft

Group = tuple[str, ...]
FEWEST_UNITS, MOST_OF_A_PLANT, DISTRICT_UNITS = 4, 10, 40
_TIE_BREAK = 1e-6
_LINKED = 0.3
"""Units that a pipe joins count as this much nearer."""


class Neighbourhoods:
    def __init__(self, site: Site, rng: Random) -> None:
        self._site, self._rng = site, rng

    def metres(self, a: str, b: str) -> float:
        return self._site.distance_m(a, b) or 0.0

    def _fills_a_start(self, names: Sequence[str]) -> bool:
        """Demands, by-products and heat streams only take or only give, so apart they would save nothing.

        They are also quick to solve. So a plant is cut for its process units, or at the size of a district.
        """
        units = [self._site.units[name] for name in names if name in self._site.units]
        size = len(units) + (len(names) - len(units)) / 3
        return sum(unit.kind == "process" for unit in units) >= MOST_OF_A_PLANT or size >= DISTRICT_UNITS

    def plant_around(self, first: str, free: Sequence[str], for_window: bool) -> Group:
        """The nearest units of its plant, and whole plants beside it while they are too few."""
        plants, chosen = self._site.plants, [first]
        spread = 0.3 if for_window else _TIE_BREAK  # in the file's order, all hot streams may come first

        def remoteness(name: str, to: str) -> tuple[bool, float]:
            elsewhere = plants[name] != plants[to]
            return elsewhere, (1.0 + self.metres(name, to)) * self._rng.lognormvariate(0, spread)

        nearness = {name: remoteness(name, first) for name in free if name != first}
        while nearness:
            nearest = min(nearness, key=nearness.__getitem__)
            is_full = len(chosen) >= MOST_OF_A_PLANT if for_window else self._fills_a_start(chosen)
            if (nearness.pop(nearest)[0] and len(chosen) >= FEWEST_UNITS) or is_full:
                break
            chosen.append(nearest)
            nearness = {name: min(near, remoteness(name, nearest)) for name, near in nearness.items()}
        return tuple(chosen)

    def across_plants(self, first: str, free: Sequence[str], draft: Draft, size: int) -> Group:
        linked = {draft.at(node) for arc in draft.flows if first in map(draft.at, arc) for node in arc}
        linked |= {
            draft.at(side) for n in draft.spots if draft.stream_at(n) == first for side in draft.sides(n)
        }

        def remoteness(name: str) -> float:
            luck = self._rng.lognormvariate(0, 0.3) * (_LINKED if name in linked else 1.0)
            return (name != first) * (1.0 + self.metres(name, first)) * luck

        return tuple(sorted(free, key=remoteness)[:size])

    def districts(self, names: Sequence[str], size: int) -> list[Group]:
        """Of whole plants and about this size. They are cut from the rim inwards, which leaves no scatter."""
        free, groups = list(names), list[Group]()
        while free:
            centre = min(free, key=lambda name: sum(self.metres(name, other) for other in free))
            rim = max(free, key=lambda name: self.metres(name, centre))
            wanted, group = len(free) / math.ceil(len(free) / size), list[str]()
            while free and len(group) < wanted:
                plant = self.plant_around(min(free, key=lambda name: self.metres(name, rim)), free, False)
                if group and len(group) + len(plant) / 2 > wanted and len(free) > len(plant):
                    break
                group += plant
                free = [name for name in free if name not in plant]
            groups.append(tuple(group))
        return groups
