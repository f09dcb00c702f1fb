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

_MOST_STRETCH = (1.45, 1.5)
_LEAST_SHARE_OF_LENGTH = 0.55
"""Of its length with every symbol after all that feed it. Any narrower, and the water would zigzag."""
_MOST_SQUEEZE, _TIGHTEST = 1.1, 1.2
_PIPES_TO_A_LANE = 75
_BETWEEN_FRAMES = 5
_LOWEST_BAND = 10
_TAB = 6
"""Heat streams start at multiples of it."""


def footprint(graph: Graph, name: str) -> Box:
    """Its body, its label above it, and lanes for pipes."""
    block, (left, top, right, bottom) = graph.blocks[name], body_of(graph, name)
    if lines := block_lines(block):
        width, height = label_size(lines)
        half = math.ceil(width / 2 / CELL)
        top = min(top, -math.ceil((block.size[1] / 2 + height + 7) / CELL))
        left, right = min(left, -half), max(right, half)
    if "reject" in graph.ports[name]:
        bottom += 2
    # The more pipes there are, the more of them pass between any two symbols.
    lanes = (
        0 if graph.is_on_site or block.medium != "water" else min(2, graph.water_pipes // _PIPES_TO_A_LANE)
    )
    if block.kind == "plant" and not graph.is_on_site:
        lanes = 1 + block.rim_pipes // 5
    left -= 1 + max(lanes, graph.has_long_numbers)
    return Box(left, top - lanes, right + lanes, bottom + lanes + (block.kind != "junction"))


def _water(graph: Graph) -> Graph:
    return graph.only({name for name, block in graph.blocks.items() if block.medium == "water"})


def _needed_area(water: Graph) -> float:
    """In cells. Pipes take more of it as they grow in number, for they grow longer too."""
    return 1.45 * sum(footprint(water, name).area for name in water.blocks) + 6 * math.pow(
        len(water.links), 1.5
    )


def needed_height(graph: Graph, width: int) -> float:
    """At this width, in cells: a guess for the water, and exact for the heat streams."""
    return _needed_area(_water(graph)) / width + _depth(graph, _heat_streams(graph, width, 1.0))


def _depth(graph: Graph, heat: Mapping[str, Spot]) -> int:
    return _extent(graph, heat).bottom + _BETWEEN_FRAMES if heat else 0


def flowsheet_spots(
    graph: Graph, room: Room, pinned: Mapping[str, Spot], *, must_fit: bool
) -> dict[str, Spot]:
    """The pinned symbols stay, and the others find room among them. Heat streams lie beneath the water."""
    pinned = {name: spot for name, spot in pinned.items() if name in graph.blocks}
    width, height = (max(20, int(side / CELL)) for side in room)
    load = needed_height(graph, width) / height
    growth = 1.0 if must_fit else math.sqrt(max(1.0, load / _MOST_SQUEEZE))
    width, height = round(width * growth), round(height * growth)
    if pinned:
        return _Plan(graph, pinned, (width, height)).spots()
    water, heat = _water(graph), _heat_streams(graph, width, _MOST_STRETCH[0] if load < 0.55 else 1.0)
    spots: dict[str, Spot] = {}
    if water.blocks:
        least = 0 if must_fit else round(0.9 * _needed_area(water) / width)
        size = width, max(height - _depth(graph, heat), least, 12)
        spots = _Plan(water, {}, size, must_fit).spots()
        if heat and not must_fit:
            size, heat = _sharing_the_pane(graph, _extent(water, spots), (width, height), heat)
        spots = _stretched(water, spots, size, must_fit or bool(heat))
    elif heat:
        heat = _stretched(graph, heat, (width, height), must_fit)
    above = _extent(graph, spots) if spots else Box(0, 0, 0, 0)
    spots |= {
        name: stepped(spot, (above.left + 2, above.bottom + _BETWEEN_FRAMES)) for name, spot in heat.items()
    }
    return {name: spots[name] for name in graph.blocks}


def _sharing_the_pane(
    graph: Graph, water: Box, room: Spot, heat: dict[str, Spot]
) -> tuple[Spot, dict[str, Spot]]:
    """The water's room, and the heat streams beneath it, so that together they have the pane's shape."""
    width, shape = max(room[0], water.right - water.left + 4), room[1] / room[0]
    while True:
        heat = heat if width == room[0] else _heat_streams(graph, width, 1.0)
        left_over = round(shape * width) - _depth(graph, heat)
        if left_over >= water.bottom - water.top:
            return (width, left_over), heat
        width += max(_TAB, width // 20)


def _extent(graph: Graph, spots: Mapping[str, Spot]) -> Box:
    return _united([footprint(graph, name).at(spot) for name, spot in spots.items()])


def _heat_streams(graph: Graph, width: int, stretch: float) -> dict[str, Spot]:
    """Each is laid out by itself, and goes to the highest free place: plant by plant, the hot ones first."""
    heat = graph.only({name for name, block in graph.blocks.items() if block.medium != "water"})
    streams: dict[tuple[str | None, str], list[tuple[Box, dict[str, Spot]]]] = defaultdict(list)
    for names in heat.components():
        stream = graph.only(names)
        spots = _Plan(stream, {}, (width, 0)).spots()
        box = _extent(stream, spots)
        if stretch * (box.right - box.left) < width - 4:
            spots = {name: (int(stretch * x), y) for name, (x, y) in spots.items()}
        first = next(iter(stream.blocks.values()))
        streams[first.plant, first.medium].append((_extent(stream, spots), spots))
    placed: dict[str, Spot] = {}
    top = 0
    for plant in dict.fromkeys(plant for plant, _ in streams):
        skyline = [top] * (width - 4)
        for medium in ("hot", "cold"):
            for box, spots in sorted(
                streams.get((plant, medium), []), key=lambda each: min(-14, each[0].top - each[0].bottom)
            ):
                wide = box.right - box.left + 2
                y, x = min((max(skyline[x : x + wide]), x) for x in range(0, max(1, width - wide - 1), _TAB))
                skyline[x : x + wide] = [y + box.bottom - box.top] * wide
                placed |= {name: stepped(spot, (x - box.left, y - box.top)) for name, spot in spots.items()}
        top = max(skyline) + _BETWEEN_FRAMES
    return placed


def _stretched(graph: Graph, spots: Mapping[str, Spot], size: Spot, must_fit: bool) -> dict[str, Spot]:
    """Spreads a drawing over the room that is left. What was in line stays in line."""
    box = _extent(graph, spots)
    extents = box.right - box.left + 4, box.bottom - box.top + 4
    growth = 1.0 if must_fit else max(1.0, extents[0] / size[0], extents[1] / size[1])
    factors = [min(growth * _MOST_STRETCH[n], max(1.0, growth * size[n] / extents[n])) for n in (0, 1)]
    left, top = (min(spot[n] for spot in spots.values()) for n in (0, 1))
    return {
        name: (int((x - left) * factors[0]), int((y - top) * factors[1])) for name, (x, y) in spots.items()
    }


class _Plan:
    def __init__(self, graph: Graph, pinned: Mapping[str, Spot], size: Spot, must_fit: bool = False) -> None:
        """A height of 0 is no limit."""
        self.graph, self.pinned, (self.width, self.height) = graph, pinned, size
        self.must_fit = must_fit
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

    def spots(self) -> dict[str, Spot]:
        places = solved(self._puzzle()) if len(self.chains) > 1 or self.pinned else [(0, 0)]
        return {
            name: stepped(places[self.seats[name][0]], (self.seats[name][1], 0)) for name in self.graph.blocks
        }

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
            and blocks[a].frame == blocks[b].frame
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
            # A pipe needs room to turn before a nozzle, but may leave a hub sideways.
            start, end = (stepped(x.spot, x.facing, 2 * (x.kind == "nozzle")) for x in (outlet, inlet))
            if a != b:
                yield Edge(a, b, start, end, weight(link), outlet.reach + inlet.reach)

    def _puzzle(self) -> Puzzle:
        firsts = [self.graph.blocks[chain[0]] for chain in self.chains]
        frames = self._frames_in_order(firsts)
        groups = [frames.index(block.frame) if block.frame else SHARED_GROUP for block in firsts]
        shares, length = self._along_the_flow()
        width, height = self._size(length)
        areas = [0] * len(frames)
        for box, group in zip(self.boxes, groups, strict=True):
            if group != SHARED_GROUP:
                areas[group] += box.area
        # Each band has room for one row of symbols, and shares the rest by their area.
        spare = max(0, height - _LOWEST_BAND * len(areas))
        tops = list(accumulate((_LOWEST_BAND + spare * area // sum(areas) for area in areas), initial=0))
        spans = self._spans(groups, width)
        pieces = []
        for n, (chain, group) in enumerate(zip(self.chains, groups, strict=True)):
            x = round(spans[n][0] + shares[n] * (spans[n][1] - spans[n][0]))
            y = height // 2 if group == SHARED_GROUP else (tops[group] + tops[group + 1]) // 2
            body = _united([body_of(self.graph, name).at((self.seats[name][1], 0)) for name in chain])
            inset = min(3, (body.right - body.left) // 2)
            core = Box(body.left + inset, body.top + 1, body.right - inset, body.bottom - 1)
            start = self.pinned.get(chain[0]) or (self._near_pinned(n) if self.pinned else (x, y))
            pieces.append(Piece(self.boxes[n], core, group, spans[n], start, chain[0] in self.pinned))
        if self.pinned or not self.height:
            return Puzzle(tuple(pieces), tuple(self.edges), 0)
        # A part of a site is one of many, which would take long together.
        is_whole = all(block.kind != "tag" for block in self.graph.blocks.values())
        return Puzzle(
            tuple(pieces),
            tuple(self.edges),
            max(height, tops[-1]),
            tuple(pairwise(tops)),
            is_whole,
            self.must_fit,
        )

    def _size(self, length: int) -> Spot:
        """As wide as the flow is long, if the room allows; and no narrower than a share of that."""
        room = self.width - 4
        is_full = self.height and 1.9 * sum(box.area for box in self.boxes) > length * self.height
        widest = max(box.right - box.left for box in self.boxes)
        # A plant takes pipes on every side, so a row of them can fold.
        is_of_plants = any(block.kind == "plant" for block in self.graph.blocks.values())
        least = 0 if is_of_plants else round(_LEAST_SHARE_OF_LENGTH * length)
        if self.must_fit and least < _TIGHTEST * room:
            least = min(least, room)
        width = max(room if is_full else min(room, length), least, widest)
        return width, max(self.height, round(width * self.height / self.width)) - 4

    def _near_pinned(self, n: int) -> Spot:
        """Amid the pinned symbols that it is piped to, or else those of its plant."""
        blocks, own = self.graph.blocks, self.graph.blocks[self.chains[n][0]]
        ends = [self.chains[e.source + e.target - n][0] for e in self.edges if n in e[:2]]
        fellows = [name for name in self.pinned if blocks[name].frame == own.frame]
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

    def _frames_in_order(self, firsts: Sequence[Block]) -> list[str]:
        """From the top. Each in turn moves to where the pipes between plants pass the fewest others."""
        order = list(dict.fromkeys(block.frame for block in firsts if block.frame))
        pairs = Counter((firsts[e.source].frame, firsts[e.target].frame) for e in self.edges)

        def passed(plants: list[str]) -> int:
            rows = {plant: row for row, plant in enumerate(plants)}
            return sum(n * abs(rows[a] - rows[b]) for (a, b), n in pairs.items() if a and b)

        for plant in 2 * order:
            rest = [other for other in order if other != plant]
            order = min([order, *([*rest[:n], plant, *rest[n:]] for n in range(len(order)))], key=passed)
        return order

    def _along_the_flow(self) -> tuple[list[float], int]:
        """How far along each chain lies, from 0 to 1, and the length of the longest way through them."""
        pipes = self.edges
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


def _united(boxes: Sequence[Box]) -> Box:
    left, top, right, bottom = zip(*boxes, strict=True)
    return Box(min(left), min(top), max(right), max(bottom))
