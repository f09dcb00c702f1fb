"""Where the flowsheet's symbols stand.

Graphviz orders the symbols along the flow, but its drawing is far too long for a page. So its order
is folded into a grid that is a page wide, with a band of rows for each plant, and tidied by annealing.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import pygraphviz

from wnstudio.drawing.layout.graph import Block, Graph
from wnstudio.drawing.layout.grid import Spot
from wnstudio.drawing.layout.tidying import Edge, Puzzle, tidied

_PAGE_WIDTH, _WIDEST_PITCH = 88, 14
_LOWEST_PITCH, _BAND_PITCH = 8, 10
_PITCH_BY_ROWS = {2: 12, 3: 12, 4: 10, 5: 10}
"""A drawing with few rows has room to spread them."""
_INNER_COLUMNS = 7
_PAGE_ROWS, _ROOMY_ROWS = 6, 4
_LEFT, _MIDDLE, _RIGHT = -1, -2, -3
"""The regions outside the plants. Plants are numbered from 0."""


@dataclass(frozen=True)
class _Shape:
    """All that the arrangement depends on, so that a design with other flows keeps its picture."""

    regions: tuple[int, ...]
    edges: tuple[Edge, ...]
    ends: tuple[int, ...]
    """−1 where water starts, 1 where it ends, otherwise 0."""
    rows: int


def flowsheet_spots(graph: Graph, rows: int = _PAGE_ROWS) -> dict[str, Spot]:
    """`rows` is what the page has room for. A large network takes more."""
    index = {name: number for number, name in enumerate(graph.blocks)}
    plants = list(dict.fromkeys(block.plant for block in graph.blocks.values() if block.plant))
    edges = tuple(sorted((index[link.source.block], index[link.target.block]) for link in graph.links))
    fed = {target for _, target in edges}

    def end(block: Block) -> int:
        if block.kind not in ("source", "discharge", "tag"):
            return 0
        return 1 if index[block.id] in fed else -1

    ends = tuple(map(end, graph.blocks.values()))
    regions = tuple(
        plants.index(block.plant) if block.plant else (_MIDDLE, _RIGHT, _LEFT)[side]
        for block, side in zip(graph.blocks.values(), ends, strict=True)
    )
    return (
        dict(zip(graph.blocks, _arranged(_Shape(regions, edges, ends, rows)), strict=True)) if index else {}
    )


@lru_cache(maxsize=64)
def _arranged(shape: _Shape) -> list[Spot]:
    ranked = _graphviz_points(shape)
    plants = sorted(
        {region for region in shape.regions if region >= 0},
        key=lambda plant: (
            sum(y for (_, y), region in zip(ranked, shape.regions, strict=True) if region == plant)
            / shape.regions.count(plant)
        ),
    )
    if plants and plants[0] > plants[-1]:
        plants, ranked = plants[::-1], [(x, 1 - y) for x, y in ranked]
    slots = _region_slots(shape, plants)
    width, height = (max(slot[axis] for region in slots.values() for slot in region) for axis in (0, 1))
    start: list[Spot] = []
    for (x, y), region in zip(ranked, shape.regions, strict=True):
        free = set(slots[region]) - set(start)
        start.append(min(sorted(free), key=lambda slot: math.dist(slot, (x * width, y * height))))
    pulls = [end if region >= 0 else 0 for end, region in zip(shape.ends, shape.regions, strict=True)]
    best = tidied(Puzzle(shape.edges, [slots[region] for region in shape.regions], pulls), start)
    columns, rows = (sorted({slot[axis] for slot in best}) for axis in (0, 1))
    pitch_y = _LOWEST_PITCH if shape.rows < _PAGE_ROWS else _PITCH_BY_ROWS.get(len(rows), 9)
    pitch_x = min(_WIDEST_PITCH, _PAGE_WIDTH // max(1, len(columns) - 1))
    band_tops = [slots[plant][0][1] for plant in plants[1:]]
    return [
        (
            pitch_x * columns.index(x),
            pitch_y * rows.index(y) + max(0, _BAND_PITCH - pitch_y) * sum(y >= top for top in band_tops),
        )
        for x, y in best
    ]


def _graphviz_points(shape: _Shape) -> list[tuple[float, float]]:
    """From 0 to 1 in x and y. Graphviz sees numbers only, never the user's names."""
    dot = pygraphviz.AGraph(directed=True, rankdir="LR", nslimit=2, mclimit=0.3)
    dot.node_attr.update(shape="point", label="")  # any label makes Graphviz load the system's fonts
    dot.add_nodes_from(range(len(shape.regions)))
    for a, b in shape.edges:
        is_interplant = 0 <= shape.regions[a] != shape.regions[b] >= 0
        dot.add_edge(a, b, constraint="false" if is_interplant else "true")
    dot.graph_attr.update(splines="none")
    dot.layout("dot")
    points = [
        [float(part) for part in dot.get_node(n).attr["pos"].split(",")] for n in range(len(shape.regions))
    ]
    dot.close()
    width, height = (max(point[axis] for point in points) for axis in (0, 1))
    return [(x / width, 1 - y / height) for x, y in points]


def _region_slots(shape: _Shape, plants: list[int]) -> dict[int, list[Spot]]:
    """The columns and rows that each region may use: as roomy as the page allows."""
    count = shape.regions.count

    def plan(fill: float, shared_columns: int) -> tuple[int, int, list[int]]:
        bands = [math.ceil(count(plant) / ((_INNER_COLUMNS - shared_columns) * fill)) for plant in plants]
        shared = math.ceil(count(_MIDDLE) / (shared_columns * fill)) if shared_columns else 0
        return max(sum(bands), shared, count(_LEFT), count(_RIGHT)), shared_columns, bands

    splits = [_INNER_COLUMNS] if not plants else range(1, _INNER_COLUMNS) if count(_MIDDLE) else [0]
    plans = [min(plan(fill, split) for split in splits) for fill in (0.45, 0.55, 0.65, 0.75, 0.85)]
    rows, shared_columns, bands = next((each for each in plans if each[0] <= shape.rows), plans[2])
    rows = max(rows, min(_ROOMY_ROWS, math.ceil(len(shape.regions) / 3)))
    while bands and sum(bands) < rows:
        bands[max(range(len(bands)), key=lambda band: count(plants[band]) / bands[band])] += 1
    first_shared = 1 + _INNER_COLUMNS - shared_columns
    slots = {
        _LEFT: list(product([0], range(rows))),
        _MIDDLE: list(product(range(first_shared, _INNER_COLUMNS + 1), range(rows))),
        _RIGHT: list(product([_INNER_COLUMNS + 1], range(rows))),
    }
    top = 0
    for plant, band in zip(plants, bands, strict=True):
        slots[plant] = list(product(range(1, first_shared), range(top, top + band)))
        top += band
    return slots
