"""Where the flowsheet's symbols stand: in chains, from left to right, with a band for each plant."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from wnstudio.drawing.layout.annealing import SHARED_GROUP, Edge, Piece, Puzzle, solved
from wnstudio.drawing.layout.graph import Block, Graph, Link
from wnstudio.drawing.layout.grid import CELL, Box, Spot, stepped
from wnstudio.drawing.layout.labels import block_lines, label_size
from wnstudio.drawing.layout.ports import body_of, choose_ports
from wnstudio.drawing.options import Room

_MOST_STRETCH = (1.45, 1.7)
_LEAST_SHARE_OF_LENGTH = 0.55
"""Of its length with every symbol after all that feed it. Any narrower, and the water would zigzag."""
_HEAT_LINK = 0.12
"""The weight with which the two sides of an exchanger attract each other."""


def footprint(graph: Graph, name: str) -> Box:
    """Its body, its label above it, and lanes for the pipes of a header."""
    block, (left, top, right, bottom) = graph.blocks[name], body_of(graph, name)
    if lines := block_lines(block):
        width, height = label_size(lines)
        half = math.ceil(width / 2 / CELL)
        top = min(top, -math.ceil((block.size[1] / 2 + height + 7) / CELL))
        left, right = min(left, -half), max(right, half)
    if "reject" in graph.ports[name]:
        bottom += 2
    return Box(left - 1, top, right, bottom + (block.kind != "junction"))


def needed_area(graph: Graph) -> float:
    """In cells. Pipes take more of it as they grow in number, for they grow longer too."""
    pipes = sum(link.medium == "water" for link in graph.links)
    return 1.45 * sum(footprint(graph, name).area for name in graph.blocks) + 6.0 * math.pow(pipes, 1.5)


def flowsheet_spots(graph: Graph, room: Room, pinned: Mapping[str, Spot]) -> dict[str, Spot]:
    """The pinned symbols stay, and the others find room among them."""
    if not graph.blocks:
        return {}
    pinned = {name: spot for name, spot in pinned.items() if name in graph.blocks}
    width, height = (max(20.0, side / CELL) for side in room)
    growth = max(1.0, math.sqrt(needed_area(graph) / (width * height)))
    plan = _Plan(graph, pinned, round(width * growth), round(height * growth))
    places = solved(plan.puzzle())
    spots = {name: stepped(places[n], (dx, 0)) for name, (n, dx) in plan.seats.items()}
    spots = {name: spots[name] for name in graph.blocks}
    return spots if pinned else _stretched(spots, plan.footprints, plan.width / plan.height, plan.size)


def _stretched(
    spots: Mapping[str, Spot], footprints: Mapping[str, Box], aspect: float, size: Spot
) -> dict[str, Spot]:
    """Spreads a drawing over the room that is left. What was in line stays in line."""
    boxes = [footprints[name].at(spot) for name, spot in spots.items()]
    extents = [max(box[n + 2] for box in boxes) - min(box[n] for box in boxes) + 4 for n in (0, 1)]
    wanted = (max(size[0], extents[1] * aspect), max(size[1], extents[0] / aspect))
    factors = [min(most, max(1.0, a / b)) for most, a, b in zip(_MOST_STRETCH, wanted, extents, strict=True)]
    left, top = (min(spot[n] for spot in spots.values()) for n in (0, 1))
    return {
        name: (int((x - left) * factors[0]), int((y - top) * factors[1])) for name, (x, y) in spots.items()
    }


class _Plan:
    def __init__(self, graph: Graph, pinned: Mapping[str, Spot], width: int, height: int) -> None:
        self.graph, self.pinned, self.width, self.height = graph, pinned, width, height
        self.size = (width, height)
        self.footprints = {name: footprint(graph, name) for name in graph.blocks}
        self.chains = list(self._chains())
        self.seats = {
            name: (n, dx)
            for n, chain in enumerate(self.chains)
            for name, dx in zip(chain, self._offsets(chain), strict=True)
        }
        self.ports = choose_ports(graph, {name: (dx, 0) for name, (_, dx) in self.seats.items()})
        self.boxes = [_united([self.footprints[x].at((self.seats[x][1], 0)) for x in c]) for c in self.chains]
        self.edges = list(self._edges())

    def _offsets(self, chain: Sequence[str]) -> list[int]:
        gaps = (self.footprints[a].right - self.footprints[b].left for a, b in pairwise(chain))
        return list(accumulate(gaps, initial=0))

    def _chains(self) -> Iterator[list[str]]:
        """Symbols that follow each other with no branch between them, in one plant."""
        graph, blocks = self.graph, self.graph.blocks
        links = [link for link in graph.links if link.source.port != "reject"]
        outs, ins = Counter(x.source.block for x in links), Counter(x.target.block for x in graph.links)
        following = {
            a: b
            for a, b in ((link.source.block, link.target.block) for link in links)
            if outs[a] == ins[b] == 1
            and blocks[a].plant == blocks[b].plant
            and not self.pinned.keys() & {a, b}
        }
        waiting, followers = dict.fromkeys(blocks), set(following.values())
        for name in sorted(blocks, key=lambda name: name in followers):
            chain: list[str] = []
            while name in waiting and (not chain or self._offsets([*chain, name])[-1] < self.width - 26):
                chain.append(name)
                del waiting[name]
                name = following.get(name, name)
            if chain:
                yield chain

    def _edges(self) -> Iterator[Edge]:
        largest = max((link.flow_t_h for link in self.graph.links), default=0.0) or 1.0

        def weight(link: Link) -> float:
            share = math.sqrt(link.flow_t_h / largest) if link.medium == "water" else 0.6
            return 0.3 if link.is_idle else 0.6 + round(4 * share) / 4

        for link in self.graph.links:
            a, b = self.seats[link.source.block][0], self.seats[link.target.block][0]
            outlet, inlet = self.ports[link.source], self.ports[link.target]
            start = stepped(outlet.spot, outlet.facing, 3 * (link.source.port == "reject"))
            if a != b:
                yield Edge(a, b, start, inlet.spot, weight(link), outlet.reach + inlet.reach)
        sides = defaultdict(list)
        for name, block in self.graph.blocks.items():
            if block.kind == "exchanger":
                sides[block.key].append(self.seats[name])
        for (a, xa), (b, xb) in (pair for pair in sides.values() if len(pair) == 2):
            if a != b:
                yield Edge(a, b, (xa, 0), (xb, 0), _HEAT_LINK, is_pipe=False)

    def puzzle(self) -> Puzzle:
        firsts = [self.graph.blocks[chain[0]] for chain in self.chains]
        plants = self._plants_in_order(firsts)
        groups = [plants.index(block.plant) if block.plant else SHARED_GROUP for block in firsts]
        shares, length = self._along_the_flow()
        widest = max(box.right - box.left for box in self.boxes)
        width = max(min(self.width - 4, length), round(_LEAST_SHARE_OF_LENGTH * length), widest + 24)
        areas = [
            sum(box.area for box, g in zip(self.boxes, groups, strict=True) if g == n)
            for n in range(len(plants))
        ]
        if 1.9 * sum(box.area for box in self.boxes) > width * self.height:
            width = max(width, self.width - 4)
        height = max(self.height - 4, round(width * self.height / self.width))
        tops = list(
            accumulate((max(12, round((height - 4) * area / sum(areas))) for area in areas), initial=0)
        )
        spans = self._spans(groups, width)
        pieces = []
        for n, (chain, block, group) in enumerate(zip(self.chains, firsts, groups, strict=True)):
            x = round(spans[n][0] + shares[n] * (spans[n][1] - spans[n][0]))
            y = height // 2 if group == SHARED_GROUP else (tops[group] + tops[group + 1]) // 2
            last = self.graph.blocks[chain[-1]]
            body = _united([body_of(self.graph, name).at((self.seats[name][1], 0)) for name in chain])
            inset = min(3, (body.right - body.left) // 2)
            core = Box(body.left + inset, body.top + 1, body.right - inset, body.bottom - 1)
            start = self.pinned.get(chain[0]) or (self._near_pinned(n) if self.pinned else (x, y))
            pieces.append(
                Piece(
                    self.boxes[n], core, group, spans[n], start, chain[0] in self.pinned, _pull(block, last)
                )
            )
        if self.pinned:
            return Puzzle(tuple(pieces), tuple(self.edges), 0)
        return Puzzle(tuple(pieces), tuple(self.edges), max(height, tops[-1]), tuple(pairwise(tops)))

    def _near_pinned(self, n: int) -> Spot:
        """Amid the pinned symbols that it is piped to, or else those of its plant."""
        blocks, own = self.graph.blocks, self.graph.blocks[self.chains[n][0]]
        ends = [self.chains[e.source + e.target - n][0] for e in self.edges if n in e[:2] and e.is_pipe]
        fellows = [name for name in self.pinned if blocks[name].plant == own.plant]
        near = [name for name in ends if name in fellows] or fellows or list(self.pinned)
        x, y = (sum(self.pinned[name][axis] for name in near) // len(near) for axis in (0, 1))
        return x, y

    def _spans(self, groups: Sequence[int], width: int) -> list[tuple[int, int]]:
        """Shared sources stand on the left edge and shared discharges on the right, with the rest between."""
        blocks = self.graph.blocks
        if self.pinned:
            xs = [x for x, _ in self.pinned.values()]
            left, right = min(xs) - 6, max(*xs, min(xs) + width - 12) + 6
            return [(left - box.left, max(left - box.left, right - box.right)) for box in self.boxes]
        shared = [n for n, group in enumerate(groups) if group == SHARED_GROUP]
        sources = {n for n in shared if blocks[self.chains[n][0]].kind == "source"}
        sinks = {n for n in shared if blocks[self.chains[n][-1]].kind == "discharge"}

        def margin(pieces: set[int], end: int) -> int:
            boxes = [self.footprints[self.chains[n][end]] for n in pieces]
            return max((box.right - box.left + 1 for box in boxes), default=0)

        def span(n: int, box: Box) -> tuple[int, int]:
            if n in sources - sinks:
                return -box.left, -box.left
            if n in sinks - sources:
                return width - box.right, width - box.right
            low, high = (0, width) if n in sources else (margin(sources, 0), width - margin(sinks, -1))
            return low - box.left, max(low - box.left, high - box.right)

        return [span(n, box) for n, box in enumerate(self.boxes)]

    def _plants_in_order(self, firsts: Sequence[Block]) -> list[str]:
        """From the top. Each in turn moves to where the pipes between plants pass the fewest others."""
        order = list(dict.fromkeys(block.plant for block in firsts if block.plant))
        pairs = Counter((firsts[e.source].plant, firsts[e.target].plant) for e in self.edges if e.is_pipe)

        def passed(plants: list[str]) -> int:
            rows = {plant: row for row, plant in enumerate(plants)}
            return sum(n * abs(rows[a] - rows[b]) for (a, b), n in pairs.items() if a and b)

        for plant in 2 * order:
            rest = [other for other in order if other != plant]
            order = min([order, *([*rest[:n], plant, *rest[n:]] for n in range(len(order)))], key=passed)
        return order

    def _along_the_flow(self) -> tuple[list[float], int]:
        """How far along each chain lies, from 0 to 1, and the length of the longest way through them."""
        pipes = [edge for edge in self.edges if edge.is_pipe]
        rank = {n: place for place, n in enumerate(_flow_order(len(self.chains), pipes))}
        forward = sorted((e for e in pipes if rank[e.source] < rank[e.target]), key=lambda e: rank[e.source])
        widths = [box.right - box.left for box in self.boxes]
        before, after = [0] * len(widths), [0] * len(widths)
        for edge in forward:
            before[edge.target] = max(before[edge.target], before[edge.source] + widths[edge.source])
        for edge in reversed(forward):
            after[edge.source] = max(after[edge.source], after[edge.target] + widths[edge.target])
        shares = [a / (a + b) if a else 0.0 for a, b in zip(before, after, strict=True)]
        return shares, max(map(sum, zip(before, widths, strict=True))) + 6


def _flow_order(count: int, edges: Sequence[Edge]) -> list[int]:
    """An order in which little runs backward: Eades, Lin and Smyth's, with weights.

    Ends go to the back and starts to the front. In a loop, the piece that gives most beyond what it takes
    goes to the front.
    """
    taken: list[dict[int, float]] = [defaultdict(float) for _ in range(count)]
    given: list[dict[int, float]] = [defaultdict(float) for _ in range(count)]
    for edge in edges:
        given[edge.source][edge.target] += edge.weight
        taken[edge.target][edge.source] += edge.weight
    front: list[int] = []
    back: list[int] = []
    left = dict.fromkeys(range(count))
    while left:
        n = next((n for n in left if not (given[n] and taken[n])), None)
        if n is None:
            n = max(left, key=lambda n: sum(given[n].values()) / sum(taken[n].values()))
        (front if given[n] else back).append(n)
        del left[n]
        for other in given[n]:
            taken[other].pop(n)
        for other in taken[n]:
            given[other].pop(n)
    return front + back[::-1]


def _pull(first: Block, last: Block) -> tuple[float, float]:
    """Heat streams gather beneath the water, the hot above the cold. What starts leans to the left."""
    across = 0.3 * (first.kind in ("source", "hot stream", "cold stream")) - 0.3 * (last.kind == "discharge")
    return across, {"hot": -0.25, "cold": -0.4}.get(first.medium, 0.0)


def _united(boxes: Sequence[Box]) -> Box:
    left, top, right, bottom = zip(*boxes, strict=True)
    return Box(min(left), min(top), max(right), max(bottom))
