"""Places rigid pieces on the grid, so that pipes run to the right, are short and straight, and seldom cross.

A move lifts one piece and puts it down again. Length, bends and backward runs are sums of a term in x and a
term in y, so they are priced for all free spots at once. The few best are then priced for crossings, with
each pipe taken as a straight line, and one is drawn with a chance in proportion to exp(−cost / temperature).
The temperature falls to 0. Costs are in cells of upright pipe.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from wnstudio.drawing.layout.grid import Box, Spot

SHARED_GROUP = -1
_LEVEL_RUN, _BEND, _BACKWARD, _BACKWARD_RUN = 0.45, 11.0, 42.0, 1.1
_CROSSING, _THROUGH_PIECE, _COLLISION = 20.0, 7.0, 1e4
_SHARED_CELL = 30.0
_OFF_THE_PANE, _OFF_THE_PAGE = 6.0, 30.0
_TOO_SHORT, _SHORTEST = 30.0, 4
"""A pipe needs room for its number."""
_CROWDING, _ELBOW_ROOM = 0.8, np.array([-5, -5, 5, 5])
"""For the product of the pipes of two pieces that come so near."""
_STEP, _WINDOW, _SHORTLIST = 2, 44, 28
_HOTTEST = 16.0
_SWEEPS, _MOST_STARTS = 26, 3
_MOST_MOVES, _ALL_MOVES = 1500, 2200
"""Of one start, and of all together."""
_FRAME_MARGIN = np.array([-1, -2, 1, 1])


class Piece(NamedTuple):
    box: Box
    """The room that it needs, around its spot."""
    core: Box
    """What a pipe cannot pass through."""
    group: int
    """The frames of two groups may not overlap, and a shared piece lies outside them all."""
    span: tuple[int, int]
    """The least and the largest x of its spot."""
    start: Spot
    is_pinned: bool = False


class Edge(NamedTuple):
    source: int
    target: int
    outlet: Spot
    """From the spot of its source."""
    inlet: Spot
    weight: float
    slack: int = 0
    """By how much a header lets its ends differ in y without a bend."""


@dataclass(frozen=True)
class Puzzle:
    pieces: tuple[Piece, ...]
    edges: tuple[Edge, ...]
    height: int
    bands: tuple[tuple[int, int], ...] = ()
    """For each group, the top and bottom between which it takes shape."""
    is_thorough: bool = False
    """The best of several starts, if they are quick."""
    must_fit: bool = False


@lru_cache(maxsize=128)
def solved(puzzle: Puzzle) -> list[Spot]:
    """The same puzzle always has the same answer."""
    loose = sum(not piece.is_pinned for piece in puzzle.pieces)
    sweeps = max(4, min(_SWEEPS, _MOST_MOVES // max(1, loose)))
    starts = min(_MOST_STARTS, max(1, _ALL_MOVES // (sweeps * max(1, loose))))
    if loose < len(puzzle.pieces):
        sweeps = min(sweeps, 14)
    if loose < len(puzzle.pieces) or not puzzle.is_thorough:
        starts = 1
    boards = [_Board(puzzle, seed).annealed(sweeps) for seed in range(starts)]
    best = min(boards, key=_Board.total_cost) if starts > 1 else boards[0]
    # Once one frame lies in another, no single move parts them. Height is then the lesser evil.
    if best.has_frames_overlapping():
        best = _Board(puzzle, 0, parts_frames=True).annealed(sweeps)
    return [(int(x), int(y)) for x, y in best.spots]


class _Board:
    def __init__(self, puzzle: Puzzle, seed: int, *, parts_frames: bool = False) -> None:
        """With `parts_frames`, each cell that two frames share has its price, and not their meeting alone."""
        self.puzzle, self.random, self.parts_frames = puzzle, np.random.default_rng(seed), parts_frames
        pieces = puzzle.pieces
        self.spots = np.array([piece.start for piece in pieces])
        self.boxes = np.array([piece.box for piece in pieces])
        self.groups = np.array([piece.group for piece in pieces])
        self.is_placed = np.array([piece.is_pinned for piece in pieces])
        self.members = {group: np.flatnonzero(self.groups == group) for group in set(self.groups.tolist())}
        self.members.pop(SHARED_GROUP, None)
        self.frames = {group: self._frame(group) for group in self.members}
        # Lines that may cross: the pipes, and the diagonals of each piece.
        lines = [(e.source, e.target, *e.outlet, *e.inlet, _CROSSING) for e in puzzle.edges]
        for n, (left, top, right, bottom) in enumerate(piece.core for piece in pieces):
            lines += [(n, n, left, top, right, bottom, 0), (n, n, left, bottom, right, top, 0)]
        table = np.array(lines)
        self.owners, self.offsets = table[:, :2].astype(int), table[:, 2:6].reshape(-1, 2, 2)
        self.is_pipe = table[:, 6] > 0
        self.own_lines = [(self.owners == n).any(axis=1) for n in range(len(pieces))]
        self.ties = [self._ties(n) for n in range(len(pieces))]
        self.busyness = np.array([min(len(far), 6) for far, _, _ in self.ties], dtype=np.float32)

    def _ties(self, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The far piece of each edge, the step from its spot to where ours makes no pipe, and the terms."""
        rows = [
            (far, sign * (e.inlet[0] - e.outlet[0]), sign * (e.inlet[1] - e.outlet[1]), sign, *e[4:])
            for e in self.puzzle.edges
            for own, far, sign in ((e.source, e.target, 1), (e.target, e.source, -1))
            if own == n != far
        ]
        table = np.array(rows, dtype=float).reshape(-1, 6)
        return table[:, 0].astype(int), table[:, 1:3], table[:, 3:].T[..., None]

    def _frame(self, group: int) -> np.ndarray | None:
        members = self.members[group][self.is_placed[self.members[group]]]
        if not len(members):
            return None
        low, high = (self.spots[members] + self.boxes[members, n : n + 2] for n in (0, 2))
        return np.asarray(np.concatenate([low.min(axis=0), high.max(axis=0)]) + _FRAME_MARGIN)

    def annealed(self, sweeps: int) -> "_Board":
        loose = np.flatnonzero(~self.is_placed).tolist()
        # Large pieces find room first, and shared ones go where the plants leave some.
        for n in sorted(
            loose, key=lambda n: (self.groups[n] == SHARED_GROUP, -self.puzzle.pieces[n].box.area)
        ):
            self._move(n, 0.0, in_band=True)
        for sweep in range(sweeps):
            temperature = _HOTTEST * max(0.0, 1 - (sweep + 2) / sweeps)
            for n in self.random.permutation(loose):
                self._move(n, temperature, in_band=sweep < 0.4 * sweeps)
        return self

    def has_frames_overlapping(self) -> bool:
        frames = [frame for frame in self.frames.values() if frame is not None]
        return any((a[:2] < b[2:]).all() and (b[:2] < a[2:]).all() for a, b in combinations(frames, 2))

    def total_cost(self) -> float:
        total = 0.0
        for n, (x, y) in enumerate(self.spots):
            xs, ys = np.array([x]), np.array([y])
            total += self._plain_costs(n, xs, ys)[0, 0] + self._crossing_costs(n, self.spots[[n]])[0]
        return total

    def _move(self, n: int, temperature: float, *, in_band: bool) -> None:
        piece, was_placed = self.puzzle.pieces[n], self.is_placed[n]
        self.is_placed[n] = False
        if piece.group != SHARED_GROUP:
            self.frames[piece.group] = self._frame(piece.group)
        for window in (_WINDOW, 4 * _WINDOW, 16 * _WINDOW):
            xs, ys = self._candidates(n, window)
            costs = self._plain_costs(n, xs, ys) + _COLLISION * self._collisions(n, xs, ys)
            if costs.min() < _COLLISION / 2:
                break
        if not was_placed:
            costs += 2 * abs(xs - piece.start[0])[:, None]
        if in_band and piece.group != SHARED_GROUP and self.puzzle.bands:
            top, bottom = self.puzzle.bands[piece.group]
            costs += 40 * np.maximum(0, np.maximum(top - ys - piece.box.top, ys + piece.box.bottom - bottom))
        # Noise spreads the shortlist, which would else be one spot and its neighbours.
        noisy = (costs + 45 * self.random.random(costs.shape)).ravel()
        chosen = noisy.argpartition(min(_SHORTLIST, noisy.size - 1))[:_SHORTLIST]
        chosen = np.append(chosen, [costs.argmin(), costs.size - 1])
        spots = np.column_stack([xs[chosen // len(ys)], ys[chosen % len(ys)]])
        totals = costs.ravel()[chosen] + self._crossing_costs(n, spots)
        self.spots[n] = spots[(totals - temperature * self.random.gumbel(size=len(spots))).argmin()]
        self.is_placed[n] = True
        if piece.group != SHARED_GROUP:
            self.frames[piece.group] = self._frame(piece.group)

    def _candidates(self, n: int, window: int) -> tuple[np.ndarray, np.ndarray]:
        """Around the piece, and in line with those that it is piped to. Its own spot comes last."""
        (low, high), (x, y) = self.puzzle.pieces[n].span, self.spots[n].tolist()
        far, steps, _ = self.ties[n]
        x = min(max(x, low), high)
        xs = [*range(max(low, x - 2 * window), min(high, x + 2 * window), _STEP), high, x]
        first = (y - window) // _STEP * _STEP
        in_line = (self.spots[far, 1] + steps[:, 1]).astype(int).tolist()
        return np.array(xs), np.array([*range(first, y + window, _STEP), *in_line, y])

    def _plain_costs(self, n: int, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        piece, (far, steps, (sign, weight, slack)) = self.puzzle.pieces[n], self.ties[n]
        ends = self.spots[far] + steps
        ahead, aside = sign * (ends[:, :1] - xs), abs(ends[:, 1:] - ys)
        backward = (ahead < 0) * (_BACKWARD - _BACKWARD_RUN * ahead)
        bend = _BEND * ((aside > 0) * 0.3 + (aside > slack) * 0.7)
        by_x = (weight * (_LEVEL_RUN * abs(ahead) + backward)).sum(axis=0)
        by_y = (weight * (aside + bend)).sum(axis=0)
        if self.puzzle.height:
            beyond = np.maximum(-ys - piece.box.top, ys + piece.box.bottom - self.puzzle.height)
            by_y += (_OFF_THE_PAGE if self.puzzle.must_fit else _OFF_THE_PANE) * np.maximum(0, beyond)
        cramped = (abs(ahead) < _SHORTEST).T.astype(np.float32) @ (aside < _SHORTEST).astype(np.float32)
        return np.asarray(by_x[:, None] + by_y + _TOO_SHORT * cramped + self._crowding(n, xs, ys))

    def _crowding(self, n: int, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        """Pipes need lanes between the pieces that have many."""
        left, top, right, bottom = self.boxes[n] + _ELBOW_ROOM
        weights = _CROWDING * self.busyness[n] * self.busyness * self.is_placed
        weights[n] = 0
        others = self.boxes + np.hstack([self.spots, self.spots])
        return _overlaps([xs + left, ys + top, xs + right, ys + bottom], others, weights[:, None])

    def _collisions(self, n: int, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        """With other pieces, which count most, and between frames."""
        group = self.groups[n]
        others = self.boxes + np.hstack([self.spots, self.spots])
        left, top, right, bottom = self.boxes[n]
        own = [xs + left, ys + top, xs + right, ys + bottom]
        found = _overlaps(own, others[self.is_placed])
        if self.members:
            foreign = [frame for g, frame in self.frames.items() if g != group and frame is not None]
            if group != SHARED_GROUP:
                foreign += list(others[self.is_placed & (self.groups == SHARED_GROUP)])
                own = [edge + margin for edge, margin in zip(own, _FRAME_MARGIN, strict=True)]
                if (frame := self.frames[group]) is not None:
                    own = [(np.minimum, np.maximum)[k // 2](own[k], frame[k]) for k in range(4)]
            if foreign:
                found = found + 0.1 * _overlaps(own, np.array(foreign))
            if foreign and self.parts_frames:
                cells = _shared_cells(own, np.array(foreign))
                found = found + _SHARED_CELL / _COLLISION * (cells - cells.min())
        return found

    def _crossing_costs(self, n: int, spots: np.ndarray) -> np.ndarray:
        ends = (self.spots[self.owners] + self.offsets).astype(np.float32)
        is_own = self.own_lines[n]
        shifts = (spots - self.spots[n]).astype(np.float32)
        # Indexed [spot, own line, end, axis].
        own = ends[is_own] + shifts[:, None, None] * (self.owners[is_own] == n)[..., None]
        low, high = own.min(axis=(0, 1, 2)), own.max(axis=(0, 1, 2))
        is_near = ((ends[:, 0] < high) | (ends[:, 1] < high)) & ((ends[:, 0] > low) | (ends[:, 1] > low))
        counts = ~is_own & is_near[:, 0] & is_near[:, 1]
        a, b = own[:, :, 0].reshape(-1, 2), own[:, :, 1].reshape(-1, 2)
        c, d = ends[counts, 0], ends[counts, 1]
        crosses = _straddles(a, b, c, d) & _straddles(c, d, a, b).T
        prices = np.where(self.is_pipe[is_own, None] & self.is_pipe[counts], _CROSSING, _THROUGH_PIECE)
        return np.asarray(crosses.reshape(len(spots), -1) @ prices.ravel())


def _overlaps(own: list[np.ndarray], boxes: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """How many of the boxes ours overlaps, for each of its places in x and in y."""
    left, top, right, bottom = boxes.T[..., None]
    in_x, in_y = (own[0] < right) & (left < own[2]), (own[1] < bottom) & (top < own[3])
    return np.asarray(in_x.T.astype(np.float32) @ (in_y.astype(np.float32) * weights))


def _shared_cells(own: list[np.ndarray], boxes: np.ndarray) -> np.ndarray:
    """The area that ours shares with the boxes, for each of its places in x and in y."""
    edges = boxes.T[..., None]
    in_x, in_y = (np.minimum(own[n + 2], edges[n + 2]) - np.maximum(own[n], edges[n]) for n in (0, 1))
    return np.asarray(in_x.clip(0).T @ in_y.clip(0))


def _straddles(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    """Indexed [line ab, line cd]: whether c and d lie on different sides of ab."""
    normals = (b - a)[:, ::-1] * np.array([1, -1], dtype=np.float32)
    levels = (normals * a).sum(axis=1, keepdims=True)
    return np.asarray((normals @ c.T - levels) * (normals @ d.T - levels) < 0)
