"""The cascade of room, unit by unit: no unit sends on more room below a level than it gets and makes.

The cascades hold this for the site as a whole, and each contaminant may there take its own way. Here room
must travel along the pipes, which all contaminants share.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wnstudio.model.relaxation import Relaxed
from wnstudio.solver.analysis.cascades import Room
from wnstudio.solver.numerics.linear_program import PyomoProgram, Vector


def add_unit_rooms(
    program: PyomoProgram, b: Relaxed, c: str, room: Room, levels: Sequence[int]
) -> dict[int, int]:
    """At these of the room's levels. Returns the level of each new row that balances room."""
    blends = {pipe: _blend(program, b, pipe, c, room.levels_ppm[levels]) for pipe in b.pipes}
    rows = {}
    for number, (name, unit) in enumerate(b.site.units.items()):
        if not (unit.has_inlet and unit.has_outlet):
            continue
        arriving = _pooled(program, b, [blends[source, name] for source in b.feeders[name]])
        for outlet in unit.outlets:
            leaving = _pooled(
                program, b, [blends[outlet.name, target] for target in b.receivers[outlet.name]]
            )
            made: dict[int, Vector] = defaultdict(lambda: np.zeros(len(room.levels_ppm)))
            for ppm, column in leaving.items():
                made[column] += room.at(ppm)
            for ppm, column in arriving.items():
                made[column] -= outlet.share * room.at(outlet.kept[c] * ppm)
            for level in levels:
                terms = {column: by_level[level] for column, by_level in made.items() if by_level[level]}
                most, scale = -room.used_g_h[number, level], b.scales.flow_t_h * room.levels_ppm[level]
                rows[program.add_row(list(terms), list(terms.values()), -math.inf, most, scale)] = level
    return rows


def _blend(
    program: PyomoProgram, b: Relaxed, pipe: tuple[str, str], c: str, levels_ppm: Vector
) -> dict[float, int]:
    """A pipe's water as a blend of waters at the levels, by concentration.

    A blend of the two levels next to its own concentration has the same flow, load and room below each level.
    """
    span, (flow,), typical = b.spans_ppm[pipe[0], c], program.numbers([b.model.flow[pipe]]), b.scales.flow_t_h
    if span.is_point:
        return {span.high: flow}
    points = [span.low, *levels_ppm[(span.low < levels_ppm) & (levels_ppm < span.high)].tolist()]
    points += [span.high] * (span.high < math.inf)
    columns, (load,) = (
        program.add_columns(len(points), typical),
        program.numbers([b.model.load_g_h[*pipe, c]]),
    )
    program.add_row([*columns, flow], [1.0] * len(points) + [-1.0], 0.0, 0.0, typical)
    least = 0.0 if span.high < math.inf else -math.inf
    program.add_row([*columns, load], [*points, -1.0], least, 0.0, b.load_scale(c))
    return dict(zip(points, columns, strict=True))


def _pooled(program: PyomoProgram, b: Relaxed, blends: list[dict[float, int]]) -> dict[float, int]:
    """One column for each concentration, which keeps the rows short."""
    pooled = {}
    for ppm in sorted({ppm for blend in blends for ppm in blend}):
        pooled[ppm], *others = parts = [blend[ppm] for blend in blends if ppm in blend]
        if others:
            (pooled[ppm],) = program.add_columns(1, b.scales.flow_t_h)
            program.add_row([*parts, pooled[ppm]], [1.0] * len(parts) + [-1.0], 0.0, 0.0, b.scales.flow_t_h)
    return pooled
