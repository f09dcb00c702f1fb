"""Where the water of a unit or a pipe comes from, and where it goes."""

from collections import defaultdict
from collections.abc import Iterable

from wnstudio.drawing.layout.graph import Graph, Link, Terminal
from wnstudio.drawing.options import Part
from wnstudio.drawing.symbols import ROUND_KINDS

NEAR, FAR, UNRELATED = 1.0, 0.55, 0.14
"""How brightly a part is drawn: as far as the next unit, beyond it, and off the water's way."""

Passage = tuple[str, str]
"""A block, and its side if it is a whole exchanger."""


def _passage(terminal: Terminal) -> Passage:
    return terminal.block, terminal.port.rpartition(" ")[0]


def lit_parts(graph: Graph, chosen: Part) -> dict[str | Link, float]:
    """By link and by the id of each block. Empty if what is chosen is not in the drawing."""
    lit: dict[str | Link, float] = {name: NEAR for name, block in graph.blocks.items() if block.key == chosen}
    own = [link for link in graph.links if link.key == chosen]
    flowing = [link for link in graph.links if not link.is_idle]
    upstream = own + [link for link in flowing if link.target.block in lit]
    downstream = own + [link for link in flowing if link.source.block in lit]
    for brightness in (NEAR, FAR):
        for starts, is_forward in ((upstream, False), (downstream, True)):
            for link in _followed(graph, flowing, starts, is_forward, stops_at_units=brightness == NEAR):
                for part in (link, link.source.block, link.target.block):
                    lit.setdefault(part, brightness)
    return lit


def _followed(
    graph: Graph, links: Iterable[Link], starts: list[Link], is_forward: bool, *, stops_at_units: bool
) -> set[Link]:
    onward = defaultdict(list)
    for link in links:
        onward[_passage(link.source if is_forward else link.target)].append(link)
    seen, waiting = set(starts), list(starts)
    while waiting:
        link = waiting.pop()
        end = link.target if is_forward else link.source
        block = graph.blocks[end.block]
        # What happens within a plant or a place is not drawn, and a heat stream does not come round again.
        is_dead_end = block.rim_pipes or block.kind.endswith("stream")
        if block.kind in ROUND_KINDS or not (stops_at_units or is_dead_end):
            waiting += [each for each in onward[_passage(end)] if each not in seen]
            seen.update(waiting)
    return seen
