"""A drawing's finished geometry, from the places of its symbols."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QPointF, QRectF

from wnstudio.drawing.layout.graph import Graph, Link, Terminal
from wnstudio.drawing.layout.grid import Box, Spot, bounds_of, centred, grown, nearest_clear, pixel, stepped
from wnstudio.drawing.layout.labeller import Labeller
from wnstudio.drawing.layout.labels import NUMBER_HEIGHT, Label, segments
from wnstudio.drawing.layout.ports import Port, body_of, choose_ports
from wnstudio.drawing.layout.router import Router, Run, Way
from wnstudio.drawing.options import Room
from wnstudio.project.fields import Point

_NEXT_IN_LINE = 22
_MOST_PIPES_WITH_FIGURES = 30
"""A drawing with more shows numbers alone, until one zooms in."""
_MOST_LACKING = 0.25
"""So does one in which a larger share of the pipes has no room for figures."""


@dataclass(frozen=True)
class Sheet:
    graph: Graph
    symbols: Mapping[str, QRectF]
    ports: Mapping[Terminal, Port]
    pipes: Mapping[Link, list[QPointF]]
    numbers: Mapping[Link, QRectF]
    frames: Mapping[str, QRectF]
    """By plant, or by `Block.frame`."""
    labels: Sequence[Label]
    ways: Mapping[Run, Way]

    @cached_property
    def bounds(self) -> QRectF:
        pieces = (grown(piece, 4) for points in self.pipes.values() for piece in segments(points))
        rects = (*self.symbols.values(), *self.frames.values(), *self.numbers.values())
        ports, labels = (port.rect for port in self.ports.values()), (label.rect for label in self.labels)
        return bounds_of([*rects, *pieces, *ports, *labels])


def parted(graph: Graph, spots: Mapping[str, Spot], first: Collection[str] = ()) -> dict[str, Spot]:
    """Symbols that overlap make way for those before them."""
    moved: dict[str, Spot] = {}
    taken: list[Box] = []
    for name in sorted(spots, key=lambda name: name not in first):
        body = body_of(graph, name)
        moved[name] = nearest_clear(spots[name], body, taken)
        taken.append(body.at(moved[name]))
    return {name: moved[name] for name in spots}


def lay_out(
    graph: Graph,
    spots: Mapping[str, Spot],
    zones: Mapping[str, QRectF],
    dragged: Mapping[str, Point],
    earlier: Mapping[Run, Way],
    paper: Room | None,
) -> Sheet:
    """Symbols' labels take their room first, pipes go round them, and the pipes' labels fit in between.

    On paper there is no small print, and pipes and figures keep within its room if they can.
    """
    ports = choose_ports(graph, spots)
    symbols = {name: centred(pixel(spots[name]), *block.size) for name, block in graph.blocks.items()}
    symbols |= {terminal.block: port.rect for terminal, port in ports.items() if port.kind == "junction"}
    hubs: dict[str, list[QRectF]] = {name: [] for name in symbols}
    for terminal, port in ports.items():
        if port.kind == "hub":
            hubs[terminal.block] += [port.rect, grown(segments([port.root, pixel(port.spot)])[0], 1)]
    obstacles = [*symbols.values(), *(rect for rects in hubs.values() for rect in rects)]
    labeller = Labeller(dragged)
    labeller.add_symbols(obstacles)
    runs = {link: _run(graph, link, ports) for link in graph.links}
    direct = ((pixel(run.source.spot) + pixel(run.target.spot)) / 2 for run in runs.values() if run.is_direct)
    labeller.keep_clear((centred(middle, 24, NUMBER_HEIGHT - 2) for middle in direct), if_possible=False)
    _label_symbols(labeller, graph, symbols, ports, hubs)
    frames = _frames(graph, symbols, hubs, labeller.labels, zones, dragged)
    for plant, frame in frames.items():
        labeller.put_title(plant, frame)

    own_places = [label.rect for label in labeller.labels if label.id not in dragged]
    router = Router(obstacles, list(ports.values()), bounds_of([*obstacles, *own_places]))
    page = None
    if paper:
        drawn = bounds_of([*obstacles, *own_places, *frames.values()])
        page = centred(drawn.center(), *paper).united(drawn)
        router.keep_within(page)
    for frame in frames.values():
        router.keep_off(frame)
    for label in labeller.labels:
        router.avoid(label.rect)
    ways = router.lay_all(list(runs.values()), earlier)
    for is_last in (False, True):
        pipes = {link: _points(run, ways[run]) for link, run in runs.items()}
        trial = labeller.fork()
        trial.add_pipes(pipes, frames.values())
        numbers, wanted = _numbered(trial, pipes)
        if is_last or not wanted:
            break
        for link, place in wanted.items():
            router.clear(place, ways, runs[link])
    _label_pipes(trial, _shortest_first(pipes), numbers, page)
    return Sheet(graph, symbols, ports, pipes, numbers, frames, trial.labels, ways)


def _run(graph: Graph, link: Link, ports: Mapping[Terminal, Port]) -> Run:
    source, target = ports[link.source], ports[link.target]
    is_alone = graph.leaving[link.source] == graph.arriving[link.target] == 1
    is_next = source.spot[1] == target.spot[1] and 0 < target.spot[0] - source.spot[0] <= _NEXT_IN_LINE
    return Run(link.key, source, target, link.is_idle, is_alone and is_next and not graph.is_on_site)


def _label_symbols(
    labeller: Labeller,
    graph: Graph,
    symbols: Mapping[str, QRectF],
    ports: Mapping[Terminal, Port],
    hubs: Mapping[str, Sequence[QRectF]],
) -> None:
    def doorsteps(exits: Sequence[tuple[Spot, Spot]], cells: int) -> list[QRectF]:
        return [segments([pixel(spot), pixel(stepped(spot, way, cells))])[0] for spot, way in exits]

    for terminal, port in ports.items():
        # A hub has ways out to spare, at its ends.
        spare = len(port.exits) - graph.pipes_at(terminal)
        needed = port.exits[: -min(2, spare)] if port.is_hub and spare > 0 else port.exits
        if port.kind != "rim":
            labeller.keep_clear(doorsteps(needed, 2), if_possible=False)
        labeller.keep_clear(doorsteps(needed if port.reach else port.exits, 4), if_possible=True)
    for terminal, port in ports.items():
        if terminal.port == "reject":
            nozzle = port.rect if port.is_hub else centred(port.root + pixel(port.facing), 4, 14)
            labeller.put_at_port(graph.blocks[terminal.block], terminal.port, nozzle)
    for block in sorted(graph.blocks.values(), key=lambda block: block.kind == "junction"):
        labeller.put_at_symbol(block, symbols[block.id], hubs[block.id])


def _frames(
    graph: Graph,
    symbols: Mapping[str, QRectF],
    hubs: Mapping[str, Sequence[QRectF]],
    labels: Sequence[Label],
    zones: Mapping[str, QRectF],
    dragged: Mapping[str, Point],
) -> dict[str, QRectF]:
    rects = {label.id: [label.rect] for label in labels if label.id not in dragged}
    frames: dict[str, QRectF] = {}
    for name, block in graph.blocks.items():
        if key := block.plant if graph.is_on_site else block.frame:
            own = bounds_of([grown(symbols[name], 6), *hubs[name], *rects.get(f"label:{name}", [])])
            frame = frames.get(key, zones.get(key, QRectF()))
            frames[key] = frame.united(own.adjusted(-9, -20, 9, 8))
    return frames


def _points(run: Run, way: Way) -> list[QPointF]:
    def end(port: Port, spot: Spot, after: Spot) -> QPointF:
        heading = ((after[0] > spot[0]) - (after[0] < spot[0]), (after[1] > spot[1]) - (after[1] < spot[1]))
        return port.pipe_end(spot, heading)

    return [end(run.source, way[0], way[1]), *map(pixel, way[1:-1]), end(run.target, way[-1], way[-2])]


def _shortest_first(pipes: Mapping[Link, Sequence[QPointF]]) -> list[Link]:
    return sorted(pipes, key=lambda link: sum(x.width() + x.height() for x in segments(pipes[link])))


def _numbered(
    labeller: Labeller, pipes: Mapping[Link, Sequence[QPointF]]
) -> tuple[dict[Link, QRectF], dict[Link, QRectF]]:
    """Where the numbers lie; and for those beside their pipes, a place in it that other pipes deny them."""
    numbers, wanted = {}, {}
    for link in _shortest_first(pipes):
        if link.number is not None:
            numbers[link] = labeller.put_number(link)
            is_in_pipe = any(grown(x, 1).contains(numbers[link].center()) for x in segments(pipes[link]))
            if not is_in_pipe and (place := labeller.place_in_pipe(link, under_other_pipes=True)):
                wanted[link] = place
    return numbers, wanted


def _label_pipes(
    labeller: Labeller, links: Sequence[Link], numbers: Mapping[Link, QRectF], page: QRectF | None
) -> None:
    for link in links:
        if link.failure:
            labeller.put_failure(link, numbers.get(link))
    if page:
        labeller.keep_within(page)
    wanted, has_small_print = [link for link in links if link.facts], page is None
    is_crowded = len(numbers) > _MOST_PIPES_WITH_FIGURES
    if has_small_print or not is_crowded:
        lacking = [
            link for link in wanted if not labeller.put_figures(link, numbers.get(link), is_small=False)
        ]
        if is_crowded or (numbers and len(lacking) > _MOST_LACKING * len(links)):
            labeller.hide_figures()
        for link in lacking * has_small_print:
            labeller.put_figures(link, numbers.get(link), is_small=True)
