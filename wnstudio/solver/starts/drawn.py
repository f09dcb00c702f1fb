"""Starts for a network as a user has drawn it: its flows need not balance, and its new parts have none."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from random import Random

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.network.design import Design, Junction, downstream
from wnstudio.network.tuning import Piece, flows_of, resized
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import TOKEN_K, Draft, stream_node
from wnstudio.solver.local.equations import Equations
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.numerics.simplex import Program

_NEW_DUTY_K = 30.0
"""At full size, new equipment starts by changing the lesser of its flows by so much."""
_FREELY = 0.8
"""Balancing may take this share of a pipe's flow as cheaply as it adds to it."""
_EMPTYING, _OFF_LIMIT, _OFF_BALANCE = 30.0, 1e4, 1e6


def as_drawn(site: Site, design: Design) -> Draft:
    """Under the design's own names. Its pipes, empty ones too, are those that anything can get to."""
    # Empty pipes must be there, to tell which equipment carries a heat stream.
    filled = resized(design, dict.fromkeys(flows_of(design), 1.0), {})
    spots = Draft.of(filled, {node.name for node in design.equipment_nodes()}).spots
    duties = {node.name: abs(node.gain_kw) for node in design.equipment_nodes()}
    spots = {node: spot._replace(duty_kw=duties[node]) for node, spot in spots.items()}
    pieces = [("hot", item) for item in design.heaters] + [("cold", item) for item in design.coolers]
    unusable = {item.name for side, item in pieces if (side, item.utility) not in site.utilities}
    unusable |= {node for node, spot in spots.items() if spot.at not in site.places}
    unusable |= {node for node, spot in spots.items() if spot.on_stream and spot.at not in site.heat_streams}
    draft = Draft({}, spots)
    draft.spots = {node: spot for node, spot in spots.items() if unusable.isdisjoint(draft.sides(node))}
    both = {*draft.spots, *map(stream_node, site.heat_streams)}
    outlets, inlets = both | site.outlets.keys(), both | {n for n, u in site.units.items() if u.has_inlet}
    flows = {arc_of(site, ends): max(0.0, flow) for ends, flow in flows_of(design).items()}
    receivers: dict[str, list[str]] = {}
    for a, b in flows:
        receivers.setdefault(a, []).append(b)
    fed = outlets - draft.spots.keys()
    fed |= downstream(receivers, fed, draft.spots)
    draft.flows = {
        (a, b): flow
        for (a, b), flow in flows.items()
        if a in outlets and a in fed and b in inlets and not (a == b and a in draft.spots)
        if draft.stream_at(a) == draft.stream_at(b)
    }
    return draft


def arc_of(site: Site, ends: Arc) -> Arc:
    """A design's pipe, as a draft names it."""
    a, b = (stream_node(node) if node in site.heat_streams else node for node in ends)
    return a, b


def in_use(site: Site, design: Design) -> Design:
    """Without the idle parts. Idle equipment that water still passes is a junction, so that no pipe moves.

    It keeps a token duty instead where the rules allow no junction, or none may bear its name.
    """
    inflows = Draft(flows_of(design)).inflows()
    wet = {node for arc, flow in flows_of(design).items() if flow for node in arc}
    junctions = [junction for junction in design.junctions if junction.name in wet]
    standing = site.existing.pieces() if site.existing else {}

    def working(pieces: tuple[Piece, ...]) -> Iterator[Piece]:
        for piece in pieces:
            sides = [node for node in design.equipment_nodes() if node.piece == piece.name]
            must_stay = not site.rules.junctions or sides[0].name in standing
            if piece.duty_kw:
                yield piece
            elif must_stay and all(node.name in wet for node in sides):
                lesser = min(inflows[node.name] for node in sides)
                yield replace(piece, duty_kw=TOKEN_K * lesser * site.economics.kw_per_t_h_k)
            else:
                junctions.extend(Junction(node.name, node.at) for node in sides if node.name in wet)

    return Design(
        tuple(pipe for pipe in design.pipes if pipe.flow_t_h),
        tuple(working(design.exchangers)),
        tuple(working(design.heaters)),
        tuple(working(design.coolers)),
        tuple(junctions),
        tuple(pipe for pipe in design.stream_pipes if pipe.share),
    )


def start_of(
    optimiser: Optimiser, drawn: Draft, held: Collection[Arc | str], size: float, spread: float, rng: Random
) -> Draft:
    """With balanced water, if that can be.

    Empty parts start at this `size`, as a share of what is around them. `spread` scatters all that is free.
    """
    site, around = optimiser.site, _flows_around(optimiser, drawn)
    wishes = {}
    for (a, b), flow in drawn.flows.items():
        wish = (flow or max(size, 1e-3) * min(around[a], around[b])) * rng.lognormvariate(0, spread)
        wishes[a, b] = flow if (a, b) in held else wish
    draft = Draft({arc: flow for arc, flow in wishes.items() if flow}, dict(drawn.spots))
    if draft.flows:
        shunned = [arc for arc in draft.flows if not (size or drawn.flows[arc])]
        draft.flows = _balanced(optimiser, draft, held, shunned)
    inflows = draft.inflows()
    for node in draft.transfers():
        lesser = min(inflows[side] for side in draft.sides(node))
        if node not in held:
            duty = draft.spots[node].duty_kw or size * _NEW_DUTY_K * min(
                inflows[side] * _kw_per_k(site, draft, side) for side in draft.sides(node)
            )
            draft.set_duty(node, duty * rng.lognormvariate(0, spread) if lesser else 0.0)
    return draft


def _kw_per_k(site: Site, draft: Draft, node: str) -> float:
    """For a flow of 1. A heat stream counts as if its whole duty changed it by _NEW_DUTY_K."""
    stream = site.heat_streams.get(draft.stream_at(node))
    return stream.duty_kw / _NEW_DUTY_K if stream else site.economics.kw_per_t_h_k


def _flows_around(optimiser: Optimiser, drawn: Draft) -> Mapping[str, float]:
    """By node: what passes it as drawn, or else a typical flow."""
    passing: dict[tuple[str, int], float] = {}
    for arc, flow in drawn.flows.items():
        for end, node in enumerate(arc):
            passing[node, end] = passing.get((node, end), 0.0) + flow
    typical = optimiser.terrain.typical_flow_t_h
    around = {n: max(passing.get((n, 0), 0.0), passing.get((n, 1), 0.0)) or typical for n, _ in passing}
    return around | {node: 1.0 for node in around if drawn.stream_at(node)}


def _balanced(
    optimiser: Optimiser, draft: Draft, held: Collection[Arc | str], shunned: Collection[Arc]
) -> dict[Arc, float]:
    """The least relative change that meets the balances, and the limits on flows as far as it can.

    Each pipe has three columns: more flow, somewhat less, and the rest. So few pipes run dry.
    """
    equations = Equations(optimiser.tables, draft)
    sources, targets = np.array([[equations.number[node] for node in arc] for arc in draft.flows]).T
    flows = np.array(list(draft.flows.values()))
    point = equations.at(sources, targets, flows, 0 * equations.start_duties)
    water = slice(equations.ends.stop, None)
    columns = equations.pipe_slopes(equations.slopes(point), sources, targets)[:, water] * flows[:, None]
    is_balance = (columns > 0).any(axis=0) & (columns < 0).any(axis=0)
    is_balance |= (equations.row_lower[water] == 0) & (equations.row_upper[water] == 0)
    free = np.array([arc not in held for arc in draft.flows], dtype=float)
    falling = np.array([-1.0 if arc in shunned else 1.0 for arc in draft.flows])
    count, rows = len(flows), np.arange(columns.shape[1])
    slack_costs = np.tile(np.where(is_balance, _OFF_BALANCE, _OFF_LIMIT), 2)
    costs = np.concatenate([1 + (falling < 0), falling, np.minimum(falling * _EMPTYING, _EMPTYING).clip(-1)])
    upper = np.concatenate([1e6 * free, _FREELY * free, (1 - _FREELY) * free, np.full(2 * len(rows), np.inf)])
    optimiser.simplex.forget()
    solution = optimiser.simplex.solve(
        Program(
            np.vstack([columns, -columns, -columns]),
            np.tile(rows, 2),
            np.repeat([1.0, -1.0], len(rows)),
            np.concatenate([costs, slack_costs]),
            np.zeros(len(upper)),
            upper,
            (equations.row_lower - point.rows)[water],
            (equations.row_upper - point.rows)[water],
        )
    )
    if solution:
        more, less, rest = solution.x[: 3 * count].reshape(3, count)
        flows = flows * (1 + more - less - rest)
    dry = optimiser.terrain.dry_t_h
    return {arc: flow for arc, flow in zip(draft.flows, flows.tolist(), strict=True) if flow > dry}
