"""Where the site plan's symbols stand: elements to scale, and equipment around the unit where it is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from PySide6.QtCore import QRectF

from wnstudio.drawing.layout.graph import Block, Graph
from wnstudio.drawing.layout.grid import CELL, Box, Spot, nearest_clear, nearest_spot
from wnstudio.drawing.layout.placing import footprint
from wnstudio.drawing.layout.ports import body_of
from wnstudio.drawing.options import Room
from wnstudio.drawing.symbols import ROUND_KINDS
from wnstudio.project.fields import Point

_PITCH = np.array([12, 10])
_LARGEST_CELLS, _PUSHES = 900, 120
_AROUND = np.arange(-6, 7)[:, None] * _PITCH // 2

# What speaks against a place for equipment, in cells of pipe.
_STRAYING, _CROSSING, _CROWDING, _OFF_PAGE = 20, 9, 3.0, 150


@dataclass(frozen=True)
class Scale:
    origin_m: Point
    pixels_per_m: float

    def spot(self, point_m: Point) -> Spot:
        corner = self.rect(*point_m, 0, 0)
        return nearest_spot(corner.x(), corner.y())

    def rect(self, x: float, y: float, width: float, height: float) -> QRectF:
        k = self.pixels_per_m
        return QRectF(k * (x - self.origin_m[0]), k * (y - self.origin_m[1]), k * width, k * height)


def _is_element(block: Block) -> bool:
    return block.id == block.at


def page_of(graph: Graph, room: Room, *, must_fit: bool) -> np.ndarray:
    """Between the outermost symbols, in cells: the room, or more for a site that would be cramped in it."""
    page = np.maximum(np.divide(room, CELL) - _PITCH - (3, 1), 2 * _PITCH)
    growth = 1.0 if must_fit else math.sqrt(max(1.0, needed_ground(graph) / page.prod()))
    return np.asarray(page * growth).astype(int)


def needed_ground(graph: Graph) -> float:
    """In cells."""
    return 1.7 * sum(max(body_of(graph, name).area, _PITCH.prod()) for name in graph.blocks) + 30 * len(
        graph.links
    )


def ground_scale(graph: Graph, positions: Mapping[str, Point], page: np.ndarray, *, must_fit: bool) -> Scale:
    """Fills the page but for a rim, unless most elements would then touch."""
    points = np.array([positions[b.at] for b in graph.blocks.values() if _is_element(b)] or [(0.0, 0.0)])
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    centre = points.min(axis=0) + extent / 2
    kinds = {block.kind for block in graph.blocks.values()}
    rim = np.multiply((1.8, 0.9), "tag" in kinds) + 0.5 * bool(kinds & set(ROUND_KINDS))
    gaps = (np.abs(points[:, None] - points[None]) / _PITCH).max(axis=2)
    nearest = [row[row > 1e-9].min() for row in gaps if (row > 1e-9).any()]
    cells_per_m = 0.2
    if nearest:
        filling = (np.maximum(page - 2 * rim * _PITCH, _PITCH) / extent).min()
        roomy = 1.0 / np.median(nearest)
        # Nudging a few elements aside is better than spilling over the page.
        if must_fit or roomy < 1.4 * filling:
            roomy = 0
        cells_per_m = min(max(filling, roomy), _LARGEST_CELLS / extent.max())
    return Scale((float(centre[0]), float(centre[1])), CELL * float(cells_per_m))


def spread_over(graph: Graph, positions: Mapping[str, Point], page: np.ndarray) -> dict[str, Point]:
    """Positions that fill the room in both directions, and so are not to scale."""
    points = np.array([positions[block.at] for block in graph.blocks.values() if _is_element(block)])
    factors = page / np.maximum(np.ptp(points, axis=0), 1e-3 * np.ptp(points) + 1e-9)
    return {name: (float(x * factors[0]), float(y * factors[1])) for name, (x, y) in positions.items()}


def _with_lanes(graph: Graph, block: Block) -> Box:
    (left, top, right, bottom), lanes = footprint(graph, block.id), block.rim_pipes // 6
    return Box(left - lanes, top - lanes, right + lanes + 1, bottom + lanes)


def _pushed_apart(points: np.ndarray, boxes: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Boxes that overlap give way to each other along the shorter axis, which keeps them in their order."""
    centres, sizes = (boxes[:, :2] + boxes[:, 2:]) / 2, boxes[:, 2:] - boxes[:, :2] + 1
    order = np.sign(np.subtract.outer(*2 * [np.arange(len(points))]))[..., None]
    for _ in range(_PUSHES):
        apart = (points + centres)[:, None] - (points + centres) + 1e-3 * order
        overlap = np.maximum(0, (sizes[:, None] + sizes) / 2 - np.abs(apart)) * np.abs(order)
        if not (overlap.min(axis=2) > 0.2).any():
            break
        is_shorter = np.eye(2)[(overlap / _PITCH).argmin(axis=2)]
        points = np.clip(points + 0.5 * (np.sign(apart) * overlap * is_shorter).sum(axis=1), -reach, reach)
    return points


def ground_spots(
    graph: Graph, positions: Mapping[str, Point], scale: Scale, page: np.ndarray
) -> dict[str, Spot]:
    blocks = [block for block in graph.blocks.values() if _is_element(block) or block.kind == "tag"]
    if not blocks:
        return {}
    points = np.array([scale.spot(positions[block.at]) for block in blocks], dtype=float)
    is_tag = np.array([block.kind == "tag" for block in blocks])
    reach = np.abs(np.vstack([points[~is_tag], page // 2])).max(axis=0)
    # A tag lies on the edge of the drawing, in the direction of what it stands for.
    points[is_tag] = (points[is_tag] + 0.1) / (np.abs(points[is_tag] + 0.1) / reach).max(
        axis=1, keepdims=True
    )
    boxes = [_with_lanes(graph, block) for block in blocks]
    fixed: dict[str, Spot] = {}
    taken: list[Box] = []
    for block, (x, y) in zip(blocks, _pushed_apart(points, np.array(boxes), reach).tolist(), strict=True):
        body = body_of(graph, block.id)
        fixed[block.id] = nearest_clear((round(x), round(y)), body, taken)
        taken.append(body.at(fixed[block.id]))
    return _Yard(graph, fixed, reach - _PITCH * is_tag.any()).settled()


def _side(start: np.ndarray, end: np.ndarray, point: np.ndarray) -> np.ndarray:
    along, across = end - start, point - start
    return np.asarray(along[..., 0] * across[..., 1] - along[..., 1] * across[..., 0])


class _Yard:
    """Finds places for the equipment: near its unit, with short pipes, and out of other plants."""

    def __init__(self, graph: Graph, fixed: Mapping[str, Spot], reach: np.ndarray) -> None:
        self.blocks, self.reach = list(graph.blocks.values()), reach
        index = {block.id: number for number, block in enumerate(self.blocks)}
        self.spots = np.array([fixed.get(b.id) or fixed[b.at] for b in self.blocks]).reshape(-1, 2)
        self.homes = self.spots.copy()
        self.is_placed = np.array([block.id in fixed for block in self.blocks])
        self.loose = [number for number, block in enumerate(self.blocks) if block.id not in fixed]
        pairs = [(index[link.source.block], index[link.target.block]) for link in graph.links]
        self.neighbours = [[a + b - n for a, b in pairs if n in (a, b) and a != b] for n in index.values()]
        self.pairs = np.array(pairs, dtype=int).reshape(-1, 2)
        self.busyness = np.array([min(len(each), 8) - 1.0 if each else 0.0 for each in self.neighbours])
        # Each plant is one group, and so is each shared element with its equipment.
        names = [f"plant {block.plant}" if block.plant else f"at {block.at}" for block in self.blocks]
        self.groups = np.unique(names, return_inverse=True)[1]

    def settled(self) -> dict[str, Spot]:
        for number in 2 * self.loose:
            self._move(number)
        for a, b in combinations(self.loose, 2):
            if self.blocks[a].at == self.blocks[b].at:
                self._swap_if_better(a, b)
        for number in self.loose:
            self._move(number)
        return {block.id: (int(x), int(y)) for block, (x, y) in zip(self.blocks, self.spots, strict=True)}

    def _pipe_costs(self, number: int, spots: np.ndarray) -> np.ndarray:
        """For the pipes of one symbol at each of these spots: their length, bends and crossings."""
        ends = self.spots[self.neighbours[number]]
        steps = ends[None] - spots[:, None]
        costs = (np.abs(steps).sum(axis=2) + 5 * steps.all(axis=2)).sum(axis=1)
        others = self.spots[
            self.pairs[(self.pairs != number).all(axis=1) & self.is_placed[self.pairs].all(axis=1)]
        ]
        a, b, c, d = spots[:, None, None], ends[None, :, None], others[:, 0], others[:, 1]
        crossing = (_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)
        return np.asarray(costs + _CROSSING * crossing.sum(axis=(1, 2)))

    def _crowding(self, number: int, spots: np.ndarray) -> np.ndarray:
        """Symbols with many pipes need room around them."""
        apart = np.linalg.norm((spots[:, None] - self.spots[None]) / _PITCH, axis=2)
        weights = self.busyness * self.is_placed * (np.arange(len(self.blocks)) != number)
        return np.asarray(_CROWDING * self.busyness[number] * (np.maximum(0, 1.7 - apart) @ weights))

    def _swap_if_better(self, a: int, b: int) -> None:
        def cost() -> float:
            return float(
                sum(
                    (self._pipe_costs(n, self.spots[[n]]) + self._crowding(n, self.spots[[n]]))[0]
                    for n in (a, b)
                )
            )

        before = cost()
        self.spots[[a, b]] = self.spots[[b, a]]
        if cost() >= before:
            self.spots[[a, b]] = self.spots[[b, a]]

    def _move(self, number: int) -> None:
        self.is_placed[number] = False
        others, home = self.spots[self.is_placed], self.homes[number]
        # Around its unit, or in line with a symbol that it is piped to.
        lines = np.vstack([home + _AROUND, self.spots[self.neighbours[number]]])
        spots = np.array(list(product(np.unique(lines[:, 0]), np.unique(lines[:, 1]))))
        spots = spots[(np.abs(spots[:, None] - others[None]) >= _PITCH).any(axis=2).all(axis=1)]
        if len(spots):
            cost = self._pipe_costs(number, spots) + self._crowding(number, spots)
            cost += _STRAYING * np.linalg.norm((spots - home) / _PITCH, axis=1) ** 1.4
            cost += _OFF_PAGE * (np.abs(spots) > self.reach).any(axis=1) + self._intrusion(number, spots)
            self.spots[number] = spots[cost.argmin()]
        else:
            body = Box(*-_PITCH // 2, *_PITCH // 2)
            self.spots[number] = nearest_clear((home[0], home[1]), body, (body.at(x) for x in others))
        self.is_placed[number] = True

    def _intrusion(self, number: int, spots: np.ndarray) -> np.ndarray:
        """The area by which its group's frame would overlap the others."""
        own = self.spots[self.is_placed & (self.groups == self.groups[number])]
        low, high = np.minimum(spots, own.min(axis=0)), np.maximum(spots, own.max(axis=0))
        area = np.zeros(len(spots))
        is_near = (np.abs(self.spots - self.homes[number]) <= 6 * _PITCH).all(axis=1)
        for group in set(self.groups[self.is_placed & is_near]) - {self.groups[number]}:
            other = self.spots[self.is_placed & (self.groups == group)]
            overlap = np.minimum(high, other.max(axis=0)) - np.maximum(low, other.min(axis=0)) + _PITCH
            area += np.maximum(overlap, 0).prod(axis=1)
        return area
