"""Rows and columns of the grid diagram.

A line is a heat stream, with a row for each of its branches, or water that passes a series of exchangers.
Hot lines run from left to right above the cold ones, which run from right to left.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count, groupby, pairwise

from wnstudio.network.design import downstream
from wnstudio.network.heat_transfer import HeatTransfer
from wnstudio.network.verifier import VerifiedDesign

Course = list[tuple[float, int]]
"""Corners, each a column and a row of its line. The line's two ends lie one column beyond the grid."""


@dataclass(frozen=True)
class Side:
    """Where water or a heat stream passes a piece of equipment."""

    node: str
    transfer: HeatTransfer
    is_hot: bool
    inlet_c: float
    outlet_c: float
    stream: str | None
    """None for water."""
    amount: float
    """t/h of water, or the share of a heat stream."""


@dataclass(frozen=True)
class Line:
    rows: tuple[tuple[Side, ...], ...]
    """Each in the order of its flow."""
    links: tuple[tuple[Side | None, Side | None], ...]
    """Which side feeds which. None is the line's start or end."""
    ends: tuple[str, str]
    """The units that most of its water comes from and goes to, or twice the heat stream."""
    is_whole: bool = True
    """False for a heat stream that passes equipment which the grid leaves out."""

    @property
    def first(self) -> Side:
        return self.rows[0][0]


@dataclass(frozen=True)
class Grid:
    lines: tuple[Line, ...]
    columns: Mapping[str, int]
    """By equipment."""

    @cached_property
    def courses(self) -> list[list[Course]]:
        """For each line, that of each link."""
        return [list(_courses(line, self.columns)) for line in self.lines]

    @cached_property
    def first_rows(self) -> list[int]:
        """Of each line, and then the number of rows."""
        heights = (1 + max(row for course in courses for _, row in course) for courses in self.courses)
        return list(accumulate(heights, initial=0))

    @property
    def shape(self) -> tuple[int, int]:
        """Columns and rows."""
        return max(self.columns.values()) + 1, self.first_rows[-1]


def _courses(line: Line, columns: Mapping[str, int]) -> Iterator[Course]:
    """A branch parts just after the side that feeds it, and rejoins just before the one that it feeds.

    In between it runs where its row is empty, or else in a row of its own: through a side, it would read as
    a series.
    """
    way, spare_rows = 1 if line.first.is_hot else -1, count(len(line.rows))
    start, end = (-1, max(columns.values()) + 1)[::way]
    rows = {side.node: number for number, row in enumerate(line.rows) for side in row}
    in_series = {
        *pairwise((None, *line.rows[0], None)),
        *(pair for row in line.rows for pair in pairwise(row)),
    }
    for a, b in line.links:
        (x0, y0), (x1, y1) = (
            (columns[side.transfer.name], rows[side.node]) if side else (edge, 0)
            for side, edge in ((a, start), (b, end))
        )
        after, before = x0 + way / 2, x1 - way / 2
        is_onward = way * (x1 - x0) > 0
        if (a, b) in in_series or (is_onward and y1 and b is line.rows[y1][0]) or after == before:
            between = y1
        elif is_onward and not any(
            way * x0 < way * columns[x.transfer.name] < way * x1 for x in line.rows[y0]
        ):
            between = y0
        else:
            between = next(spare_rows)
        corners = [(x0, y0), (after, y0), (after, between), (before, between), (before, y1), (x1, y1)]
        yield [corner for corner, _ in groupby(corners)]


def _sides(verified: VerifiedDesign) -> dict[str, Side]:
    design = verified.design
    streams = {pipe.target: pipe.stream for pipe in design.stream_pipes}
    amounts: dict[str, float] = defaultdict(float)
    for pipe in design.pipes:
        amounts[pipe.target] += pipe.flow_t_h
    for branch in design.stream_pipes:
        amounts[branch.target] += branch.share
    sides = {}
    for item in verified.heat_transfers:
        temperatures = {
            True: (item.hot_inlet_c, item.hot_outlet_c),
            False: (item.cold_inlet_c, item.cold_outlet_c),
        }
        nodes = {f"{item.name}.hot": True, f"{item.name}.cold": False}
        for node, is_hot in (
            nodes if item.kind == "exchanger" else {item.name: item.kind == "cooler"}
        ).items():
            sides[node] = Side(node, item, is_hot, *temperatures[is_hot], streams.get(node), amounts[node])
    return sides


class GridMaker:
    """Lays out the grid of all the equipment, or of a part that suits a page."""

    def __init__(self, verified: VerifiedDesign) -> None:
        self._design = verified.design
        self._sides = _sides(verified)
        self._equipment = {node.name for node in self._design.equipment_nodes()}
        self._targets: dict[str, list[str]] = defaultdict(list)
        self._sources: dict[str, list[str]] = defaultdict(list)
        for pipe in sorted(self._design.pipes, key=lambda pipe: -pipe.flow_t_h):
            self._targets[pipe.source].append(pipe.target)
            self._sources[pipe.target].append(pipe.source)
        self._branches: dict[str, list[str]] = defaultdict(list)
        for branch in self._design.stream_pipes:
            self._branches[branch.source].append(branch.target)

    def _follow(self, node: str, neighbours: Mapping[str, list[str]], through: Collection[str]) -> str:
        """Along the largest pipes, to the first node that is not in `through`. It leaves a loop."""
        seen, waiting = {node}, neighbours.get(node, [])[::-1]
        while waiting:
            if (nearest := waiting.pop()) not in through:
                return nearest
            if nearest not in seen:
                seen.add(nearest)
                waiting += neighbours.get(nearest, [])[::-1]
        return node

    def _links(self, sides: Mapping[str, Side]) -> Iterator[tuple[str, str]]:
        """Pairs of nodes. A heat stream's name stands for its start and its end."""
        junctions, hidden = self._equipment - set(self._sides), self._equipment - set(sides)
        for node, side in sides.items():
            after = self._follow(node, self._targets, junctions)
            if side.stream or after == node or after not in sides or sides[after].is_hot != side.is_hot:
                continue
            if self._follow(after, self._sources, junctions) == node:
                yield node, after
        streams = dict.fromkeys(side.stream for side in sides.values() if side.stream)
        for node in (*streams, *(node for node, side in sides.items() if side.stream)):
            yield from (
                (node, after) for after in sorted(downstream(self._branches, [node], hidden) - hidden)
            )

    def grid(self, only: Collection[str] | None = None) -> Grid:
        sides = {n: side for n, side in self._sides.items() if only is None or side.transfer.name in only}
        links = list(self._links(sides))
        inner = [(sides[a], sides[b]) for a, b in links if a in sides and b in sides]
        order = _left_to_right(list(sides.values()), inner)
        onward = [(a, b) for a, b in inner if (order[a.transfer.name] < order[b.transfer.name]) == a.is_hot]
        rows = _rows(
            sorted(sides.values(), key=lambda s: order[s.transfer.name] * (2 * s.is_hot - 1)), onward
        )
        lines = []
        for row in rows:
            if row[0].stream is None:
                ends = (
                    self._follow(row[0].node, self._sources, self._equipment),
                    self._follow(row[-1].node, self._targets, self._equipment),
                )
                lines.append(Line((row,), tuple(zip((None, *row), (*row, None), strict=True)), ends))
        for stream in dict.fromkeys(row[0].stream for row in rows if row[0].stream):
            own = {stream, *(node for node, side in sides.items() if side.stream == stream)}
            pairs = tuple((sides.get(a), sides.get(b)) for a, b in links if a in own and a != b)
            is_whole = all(node in own for node, side in self._sides.items() if side.stream == stream)
            branches = tuple(row for row in rows if row[0].stream == stream)
            lines.append(Line(branches, pairs, (stream, stream), is_whole))
        lines.sort(key=lambda line: (not line.first.is_hot, -_hottest(line)))
        return Grid(tuple(lines), _columns(lines, order, onward))

    def sheets(self, most_columns: int, most_rows: int, plants: Mapping[str, str | None]) -> list[Grid]:
        """Grids of no more than this shape. Each grows along its lines, so that few of them are divided.

        `plants` are by node. A plant's equipment comes together.
        """
        whole = self.grid()
        lines_of: dict[str, set[int]] = defaultdict(set)
        for number, line in enumerate(whole.lines):
            for side in (side for row in line.rows for side in row):
                lines_of[side.transfer.name].add(number)
        plant_of = {side.transfer.name: plants[node] or "" for node, side in self._sides.items()}
        waiting, sheets = sorted(whole.columns, key=lambda name: (plant_of[name], min(lines_of[name]))), []
        while waiting:
            names, begun = [waiting.pop(0)], set[int]()
            while waiting:
                begun |= lines_of[names[-1]]
                nearest = min(waiting, key=lambda n: len(lines_of[n] - begun) if lines_of[n] & begun else 3)
                columns, rows = self.grid([*names, nearest]).shape
                if columns > most_columns or rows > most_rows:
                    break
                waiting.remove(nearest)
                names.append(nearest)
            sheets.append(self.grid(names))
        return sheets


def _hottest(line: Line) -> float:
    return max(max(side.inlet_c, side.outlet_c) for row in line.rows for side in row)


def _leftward(links: Sequence[tuple[Side, Side]]) -> dict[str, set[str]]:
    """For each piece, those that should stand to its left."""
    found: dict[str, set[str]] = defaultdict(set)
    for a, b in links:
        left, right = (a, b) if a.is_hot else (b, a)
        found[right.transfer.name].add(left.transfer.name)
    return found


def _left_to_right(sides: Sequence[Side], links: Sequence[tuple[Side, Side]]) -> dict[str, int]:
    """In the order of the flows, and otherwise hottest first. Where the flows disagree, a link gives way."""
    ranks = {"heater": 0, "exchanger": 1, "cooler": 2}
    waiting = list({side.transfer.name: side.transfer for side in sides}.values())
    before, order = _leftward(links), dict[str, int]()
    while waiting:
        item = min(waiting, key=lambda t: (len(before[t.name] - order.keys()), ranks[t.kind], -t.hot_inlet_c))
        waiting.remove(item)
        order[item.name] = len(order)
    return order


def _rows(sides: Sequence[Side], links: Sequence[tuple[Side, Side]]) -> list[tuple[Side, ...]]:
    """A side goes on with the row of one that feeds it. The sides come in the order of their flow."""
    pairs = {(a.node, b.node) for a, b in links}
    rows: list[list[Side]] = []
    for side in sides:
        if row := next((row for row in rows if (row[-1].node, side.node) in pairs), None):
            row.append(side)
        else:
            rows.append([side])
    return list(map(tuple, rows))


def _columns(
    lines: Sequence[Line], order: Mapping[str, int], links: Sequence[tuple[Side, Side]]
) -> dict[str, int]:
    """Each piece as far left as its flows allow, in a column where it meets no other."""
    heights: dict[str, list[int]] = defaultdict(list)
    kinds = {}
    for number, row in enumerate(row for line in lines for row in line.rows):
        for side in row:
            heights[side.transfer.name].append(number)
            kinds[side.transfer.name] = side.transfer.kind
    before, taken, columns = _leftward(links), set[tuple[int, int]](), dict[str, int]()
    for name in order:
        span = range(min(heights[name]), max(heights[name]) + 1)
        start = max((columns[other] + 1 for other in before[name]), default=0)
        if kinds[name] == "cooler":
            start = max([start, *(at + 1 for other, at in columns.items() if kinds[other] == "exchanger")])
        columns[name] = next(at for at in count(start) if not any((at, row) in taken for row in span))
        taken |= {(columns[name], row) for row in span}
    return columns
