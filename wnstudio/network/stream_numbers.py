"""The numbers that a design's streams bear in every drawing, table and export."""

from collections import Counter
from collections.abc import Iterator, Mapping

from wnstudio.network.design import Design

Ends = tuple[str, str]


def stream_numbers(design: Design) -> dict[Ends, int]:
    """By the two ends of each pipe, in the order of the numbers: the water from 1, then the heat streams.

    The order in which the design lists its pipes does not matter, and the design need not balance.
    """
    water = {(pipe.source, pipe.target): pipe.flow_t_h for pipe in design.pipes}
    targets = {target for _, target in water}
    # A reject is followed from its unit, like the product.
    owners = {source: source if source in targets else source.removesuffix(".reject") for source, _ in water}
    ordered = list(_along_the_flow(water, owners))
    for stream in sorted({pipe.stream for pipe in design.stream_pipes}):
        shares = {(p.source, p.target): p.share for p in design.stream_pipes if p.stream == stream}
        ordered += _along_the_flow(shares, {source: source for source, _ in shares}, first=stream)
    return {ends: number for number, ends in enumerate(dict.fromkeys(ordered), 1)}


def _along_the_flow(
    flows: Mapping[Ends, float], owners: Mapping[str, str], first: str | None = None
) -> Iterator[Ends]:
    """Largest branch first, and on along it until a node that still waits for another feed."""
    leaving: dict[str, list[Ends]] = {}
    for ends in sorted(flows, key=lambda ends: (-flows[ends], ends)):
        leaving.setdefault(owners[ends[0]], []).append(ends)
    awaited = Counter(target for _, target in flows)
    arrived = dict.fromkeys(leaving, 0.0)
    total = {node: sum(flows[ends] for ends in pipes) or 1.0 for node, pipes in leaving.items()}
    while leaving:
        # A loop is entered where most of the water has already arrived.
        start = min(leaving, key=lambda n: (n != first, awaited[n] > 0, -arrived[n] / total[n], -total[n], n))
        waiting = leaving.pop(start)[::-1]
        while waiting:
            yield (ends := waiting.pop())
            target = ends[1]
            awaited[target] -= 1
            if target in leaving:
                arrived[target] += flows[ends]
                if not awaited[target]:
                    waiting += leaving.pop(target)[::-1]
