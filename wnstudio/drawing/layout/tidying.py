"""Moves symbols among the slots of a grid until pipes are short, straight, uncrowded and seldom cross."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from wnstudio.drawing.layout.grid import Spot

Edge = tuple[int, int]
_CROSSING = 1.2
_CROWDING = {(1, 0): 0.16, (0, 1): 0.22, (1, 1): 0.04}
"""By the step between two symbols, for the product of their numbers of pipes beyond the first."""
_MOST_TO_POLISH = 45
"""Symbols. Counting crossings takes too long for more."""


@dataclass(frozen=True)
class Puzzle:
    edges: Sequence[Edge]
    slots: Sequence[Sequence[Spot]]
    """For each symbol. Two symbols have the same slots or none in common."""
    pulls: Sequence[int]
    """1 draws a symbol to the right, −1 to the left."""

    @cached_property
    def touching(self) -> list[list[Edge]]:
        return [[edge for edge in self.edges if node in edge] for node in range(len(self.slots))]

    @cached_property
    def busyness(self) -> list[float]:
        return [max(0.0, min(len(edges), 8) - 1.5) for edges in self.touching]


def tidied(puzzle: Puzzle, start: Sequence[Spot]) -> list[Spot]:
    if len(start) > _MOST_TO_POLISH or not puzzle.edges:
        return _annealed(puzzle, start, 0)
    tries = np.array([_annealed(puzzle, start, seed) for seed in range(2)])
    return _polished(puzzle, tries[_untidiness(puzzle, tries).argmin()])


def _pipe_costs(steps: np.ndarray) -> np.ndarray:
    """Short, straight and to the right is best."""
    dx, dy = steps[..., 0], steps[..., 1]
    return np.asarray(abs(dx) + 1.1 * abs(dy) + 0.7 * (dx * dy != 0) + (0.3 - 0.5 * dx) * (dx < 0))


def _annealed(puzzle: Puzzle, start: Sequence[Spot], seed: int) -> list[Spot]:
    spots, holders = list(start), {spot: node for node, spot in enumerate(start)}
    width, height = (1 + max(slot[axis] for slots in puzzle.slots for slot in slots) for axis in (0, 1))
    steps = list(product(range(-width, width), range(-height, height)))
    costs: dict[Spot, float] = dict(zip(steps, _pipe_costs(np.array(steps)).tolist(), strict=True))
    touching, busyness = puzzle.touching, puzzle.busyness
    beside = [(dx, dy, _CROWDING[abs(dx), abs(dy)]) for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))]

    def cost_at(node: int) -> float:
        x, y = spots[node]
        total = -2.0 * puzzle.pulls[node] * x
        for a, b in touching[node]:
            (xa, ya), (xb, yb) = spots[a], spots[b]
            total += costs[xb - xa, yb - ya]
        for dx, dy, weight in beside:
            if (neighbour := holders.get((x + dx, y + dy))) is not None:
                total += weight * busyness[node] * busyness[neighbour]
        return total

    def move(node: int, there: Spot) -> None:
        here, other = spots[node], holders.get(there, node)
        del holders[here]
        spots[other], spots[node] = here, there
        holders[spots[other]], holders[there] = other, node

    chance, count = random.Random(seed).random, 250 * len(spots)
    for step in range(count):
        node = int(chance() * len(spots))
        here, there = spots[node], puzzle.slots[node][int(chance() * len(puzzle.slots[node]))]
        moved = {node, holders.get(there, node)}
        before = sum(map(cost_at, moved))
        move(node, there)
        if sum(map(cost_at, moved)) - before > -1.8 * (1 - step / count) ** 1.5 * math.log(1 - chance()):
            move(node, here)
    return spots


def _untidiness(puzzle: Puzzle, layouts: np.ndarray) -> np.ndarray:
    """Of many layouts at once, indexed [layout, symbol, axis]. Pipes are taken as straight lines."""
    sources, targets = np.array(puzzle.edges).T
    layouts = layouts.astype(np.int16)
    steps = layouts[:, targets] - layouts[:, sources]
    x, y = (layouts[:, None, :, axis] - layouts[..., axis][:, sources, None] for axis in (0, 1))
    dx, dy = steps[..., :1], steps[..., 1:]
    # Indexed [layout, pipe, symbol]: the side of the pipe on which the symbol lies.
    sides, along = np.sign(dx * y - dy * x), dx * x + dy * y
    straddled = sides[..., sources] * sides[..., targets] < 0
    crossings = (straddled & straddled.transpose(0, 2, 1)).sum(axis=(1, 2)) / 2
    in_the_way = ((sides == 0) & (along > 0) & (along < dx * dx + dy * dy)).sum(axis=(1, 2))
    apart_x, apart_y = (abs(layouts[:, :, None, axis] - layouts[:, None, :, axis]) for axis in (0, 1))
    closeness = sum(weight * ((apart_x == a) & (apart_y == b)) for (a, b), weight in _CROWDING.items())
    crowding = np.einsum("lab,a,b->l", closeness, puzzle.busyness, puzzle.busyness) / 2
    pull = 2.0 * layouts[..., 0] @ np.array(puzzle.pulls)
    return np.asarray(_pipe_costs(steps).sum(axis=1) + _CROSSING * (crossings + in_the_way) + crowding - pull)


def _polished(puzzle: Puzzle, layout: np.ndarray) -> list[Spot]:
    """Each symbol in turn takes its best slot."""
    for _, (node, slots) in product(range(2), enumerate(puzzle.slots)):
        wanted = np.array(slots)
        layouts = np.repeat(layout[None], len(slots), axis=0)
        layouts[(layouts == wanted[:, None]).all(axis=2)] = layout[node]
        layouts[:, node] = wanted
        layout = layouts[_untidiness(puzzle, layouts).argmin()]
    return [(int(x), int(y)) for x, y in layout]
