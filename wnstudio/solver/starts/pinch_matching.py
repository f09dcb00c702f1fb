"""Exchangers for a draft's heaters and coolers, one match at a time, as in the pinch design method.

Each heater and cooler is a *piece* of a cold or hot stream. A match takes all that it can of two pieces, from
either end of each, or from a branch of one. It is judged by remaining problem analysis: with

    need(θ) = what the cold pieces want above θ − what the hot ones offer above θ + approach,

the least heating is the greatest need, and a match that raises it has wasted a temperature level. Cooling is
the mirror image. Large matches that waste nothing come first, with some luck, so that starts differ.
"""

from random import Random
from typing import NamedTuple

import numpy as np

from wnstudio.project.site import Side, Site
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft, Spot, prune
from wnstudio.solver.drafts.utilities import by_price, choose_utilities, complete_streams
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_NARROWEST_K, _GRID, _MOST_PAIRS = 1e-3, 24, 150
_UNSERVED = 10.0
"""Heat that no utility can give or take counts at so many times the dearest price."""
_SHARES = 1.0, 0.6, 0.3
"""Where the largest matches all waste heat, these shares of them are tried."""
_INLET, _OUTLET, _BRANCH = 0, 1, 2
_WAYS = np.array([(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (0, 2)])
"""Which part of the hot and of the cold piece a match takes."""


class Piece(NamedTuple):
    inlet_c: float
    outlet_c: float
    duty_kw: float
    film: float
    is_required: bool


def _above(ends_c: Floats, duties: Floats, levels: Floats) -> Floats:
    """By piece and level: its heat above that level."""
    high, width = ends_c.max(axis=0), np.maximum(np.abs(ends_c[0] - ends_c[1]), _NARROWEST_K)
    shares: Floats = np.clip((high[:, None] - levels) / width[:, None], 0.0, 1.0)
    return duties[:, None] * shares


class Matcher:
    def __init__(self, site: Site, draft: Draft, nodes: list[str], optional: list[str], rng: Random) -> None:
        self._site, self._draft, self._rng = site, draft, rng
        self._luck = np.random.default_rng(rng.getrandbits(32))
        self._scatter = rng.uniform(0.1, 0.8)
        # Where area is free, there is nothing to weigh against wasted heat.
        self._strictness = 3 * (15 if site.economics.exchanger.area_cost_per_y else 100) ** rng.random()
        survey = Survey(site, draft.copy(), {})
        self.pieces = {
            node: Piece(
                (tap := survey.inlet(node)).temperature_c,
                survey.outlet_c[node],
                draft.spots[node].duty_kw,
                tap.film_kw_m2_k,
                node not in optional,
            )
            for node in nodes
        }

    def _side(self, hot: bool) -> tuple[list[str], Floats]:
        nodes = [
            n for n, p in self.pieces.items() if self._draft.spots[n].gives_heat == hot and p.duty_kw > 0
        ]
        return nodes, np.array([self.pieces[node] for node in nodes], dtype=float).reshape(-1, 5).T

    def _prices(self, side: Side, celsius: Floats) -> Floats:
        """Of the cheapest utility that can bring a stream to these temperatures."""
        site, sign = self._site, 1 if side == "hot" else -1
        utilities = [site.utilities[key] for key in by_price(site, side)]
        prices = np.full(len(celsius), _UNSERVED * max(u.cost_per_kw_y for u in site.utilities.values()))
        for utility in reversed(utilities):
            prices[sign * (utility.inlet_c - celsius) > site.rules.min_approach_k - 1e-6] = (
                utility.cost_per_kw_y
            )
        return prices

    def cut_at_pinches(self, hrat_k: float) -> None:
        """At the process pinch, and at that of each dearer hot utility."""
        (_, hot), (_, cold) = self._side(True), self._side(False)
        reaches = [self._site.utilities[key].inlet_c - hrat_k for key in by_price(self._site, "hot")[:-1]]
        levels = np.concatenate([hot[0] - hrat_k, cold[0], reaches])
        needs = _above(cold[:2], cold[2], levels).sum(axis=0) - _above(hot[:2], hot[2], levels + hrat_k).sum(
            axis=0
        )
        for lowest in (-np.inf, *reaches):
            self._cut(float(levels[np.where(levels >= lowest, needs, -np.inf).argmax()]), hrat_k)

    def _cut(self, level_c: float, hrat_k: float) -> None:
        for node, piece in list(self.pieces.items()):
            pinch_c = level_c + hrat_k * self._draft.spots[node].gives_heat
            share = (pinch_c - piece.inlet_c) / (piece.outlet_c - piece.inlet_c or np.inf)
            if 0.02 < share < 0.98:
                first = self._draft.add(self._draft.spots[node]._replace(duty_kw=share * piece.duty_kw))
                self._draft.detour(self._draft.into(node), first)
                self.pieces[first] = piece._replace(outlet_c=pinch_c, duty_kw=share * piece.duty_kw)
                self._keep(node, piece._replace(inlet_c=pinch_c, duty_kw=(1 - share) * piece.duty_kw))

    def _keep(self, node: str, piece: Piece) -> None:
        self.pieces[node] = piece
        self._draft.set_duty(node, piece.duty_kw)

    def _places(self, hot: str, cold: str) -> tuple[str, str] | None:
        """Where the sides could stand. Water can go to the other side's place; a heat stream cannot."""
        site, spots = self._site, (self._draft.spots[hot], self._draft.spots[cold])
        if site.may_exchange_heat(spots[0].at, spots[1].at):
            return spots[0].at, spots[1].at
        may_travel = site.rules.interplant_water or site.plants[spots[0].at] == site.plants[spots[1].at]
        fixed = [spot.at for spot in spots if spot.on_stream] or [spots[1].at]
        return (fixed[0], fixed[0]) if may_travel and len(fixed) == 1 else None

    def match(self, hrat_k: float, approach_k: float) -> bool:
        """Adds one exchanger, if any pays."""
        (givers, hot), (takers, cold) = self._side(True), self._side(False)
        pairs = np.argwhere((hot[0, :, None] - cold[0] > approach_k) & (hot[4, :, None] + cold[4] > 0))
        pairs = pairs[[self._places(givers[h], takers[c]) is not None for h, c in pairs.tolist()]]
        if not len(pairs):
            return False
        pairs = self._luck.permutation(pairs)[:_MOST_PAIRS]
        h, c = np.repeat(pairs, len(_WAYS), axis=0).T
        ways = np.tile(_WAYS, (len(pairs), 1)).T
        luck = np.repeat(self._luck.normal(0, self._scatter, len(pairs)), len(_WAYS))
        luck += self._luck.normal(0, 0.05, len(luck))
        offers = []
        for share in _SHARES:
            duties, gains, waste = self._judge(hot, cold, h, c, ways, (share, hrat_k, approach_k))
            if len(paying := np.flatnonzero(gains > 0)):
                scores = np.log(gains[paying]) + (luck - self._strictness * waste)[paying]
                offers.append((scores.max(), best := paying[scores.argmax()], float(duties[best])))
            if not len(paying) or self._strictness * waste[best] < 0.5:
                break
        if offers:
            _, best, duty = max(offers)
            self._build((givers[h[best]], takers[c[best]]), ways[:, best].tolist(), duty)
        return bool(offers)

    def _judge(
        self,
        hot: Floats,
        cold: Floats,
        h: Indices,
        c: Indices,
        ways: Indices,
        terms: tuple[float, float, float],
    ) -> tuple[Floats, Floats, Floats]:
        """By match: its duty, what it saves beyond its cost, and the share of its saving that it wastes."""
        (share, hrat_k, approach_k), law = terms, self._site.economics.exchanger
        duties, hot_ends, cold_ends = _matches(hot[:, h], cold[:, c], ways, approach_k, share)
        one, other = np.maximum(hot_ends - cold_ends[::-1], approach_k)
        areas = duties * (1 / hot[3, h] + 1 / cold[3, c]) / np.cbrt(one * other * (one + other) / 2)
        prices = (
            self._prices("cold", hot_ends[1]) * hot[4, h] + self._prices("hot", cold_ends[1]) * cold[4, c]
        )
        gains = duties * prices - law.fixed_cost_per_y - law.area_cost_per_y * areas**law.area_exponent
        gains *= duties > 1e-4 * np.maximum(hot[2, h], cold[2, c])
        paying, waste = np.flatnonzero(gains > 0), np.zeros(len(gains))
        given, taken = (
            np.vstack([ends, duties, side[3:, k]])[:, paying]
            for ends, side, k in ((hot_ends, hot, h), (cold_ends, cold, c))
        )
        waste[paying] = self._waste(hot, cold, given, taken, hrat_k) / (duties * prices)[paying]
        return duties, gains, waste

    def _waste(self, hot: Floats, cold: Floats, given: Floats, taken: Floats, hrat_k: float) -> Floats:
        """For each match: how much more the least utilities cost once its heat is `given` and `taken`."""
        ends = np.concatenate(
            [hot[0] - hrat_k, hot[0] - hrat_k - _NARROWEST_K, cold[0], cold[0] + _NARROWEST_K]
        )
        every = np.concatenate([hot[:2].ravel() - hrat_k, cold[:2].ravel()])
        levels = np.unique(np.concatenate([ends, np.linspace(every.min() - 1, every.max() + 1, _GRID)]))
        waste = np.zeros(given.shape[1])
        sides: tuple[tuple[Side, int], ...] = (("hot", 1), ("cold", -1))
        for side, sign in sides:
            # For cooling, temperatures change their sign, and hot and cold their parts.
            wants, offers = ((cold, taken), (hot, given))[::sign]
            shifts, mirrored = (0.0, hrat_k)[::sign], sign * levels[::sign]
            needs: list[Floats] = []
            for wanted, offered in zip(wants, offers, strict=True):
                need = _above(sign * (wanted[:2] - shifts[0]), wanted[2] * wanted[4], mirrored)
                offer = _above(sign * (offered[:2] - shifts[1]), offered[2], mirrored)
                needs.append(needs[0] - need + offer if needs else need.sum(axis=0) - offer.sum(axis=0))
            steps = np.diff(self._prices(side, sign * (mirrored + 0.01) + shifts[0]), prepend=0.0)
            for k in np.flatnonzero(steps).tolist():
                waste += steps[k] * (needs[1][:, k:].max(axis=1).clip(0) - max(0.0, needs[0][k:].max()))
        return waste.clip(0)

    def _build(self, nodes: tuple[str, str], ways: list[int], duty_kw: float) -> None:
        draft, places = self._draft, self._places(*nodes)
        assert places
        hot, cold = (draft.spots[node].on_stream for node in nodes)
        sides = draft.add_sides(Spot("hot", places[0], duty_kw, hot), Spot("cold", places[1], duty_kw, cold))
        for node, side, way in zip(nodes, sides, ways, strict=True):
            piece = self.pieces[node]
            share = duty_kw / piece.duty_kw
            change_k = share * (piece.outlet_c - piece.inlet_c)
            piece = piece._replace(duty_kw=(piece.duty_kw - duty_kw) * (share < 1 - 1e-9))
            if way == _BRANCH and piece.duty_kw:
                draft.branch(node, side, share)
            elif way == _OUTLET:
                draft.detour(draft.out_of(node), side)
                piece = piece._replace(outlet_c=piece.outlet_c - change_k)
            else:
                draft.detour(draft.into(node), side)
                piece = piece._replace(inlet_c=piece.inlet_c + change_k)
            self._keep(node, piece)


def _matches(hot: Floats, cold: Floats, ways: Indices, approach_k: float, share: float) -> tuple[Floats, ...]:
    """That share of the largest duties, and each side's inlet and outlet, which are linear in the duty."""
    starts, slopes = [], []
    for (inlet, outlet, duty, *_), way in zip((hot, cold), ways, strict=True):
        per_kw = (outlet - inlet) / duty
        starts.append(
            np.array([np.where(way == _OUTLET, outlet, inlet), np.where(way == _INLET, inlet, outlet)])
        )
        slopes.append(np.array([-per_kw * (way == _OUTLET), per_kw * (way == _INLET)]))
    room, closing = starts[0] - starts[1][::-1] - approach_k + 1e-9, slopes[1][::-1] - slopes[0]
    whole = np.minimum(hot[2], cold[2])
    narrows: Mask = closing > 0
    duties = np.minimum(whole, np.where(narrows, room / np.where(narrows, closing, 1.0), np.inf).min(axis=0))
    duties *= share
    duties = np.where((room - closing * duties).min(axis=0) > -1e-6, duties, 0.0).clip(0)
    return duties, starts[0] + slopes[0] * duties, starts[1] + slopes[1] * duties


def match_by_pinch(site: Site, streams: Draft, rng: Random) -> Draft:
    """`streams` has a heater or cooler for all that its water and required heat streams need."""
    draft, most = streams.copy(), site.rules.max_exchangers
    optional = complete_streams(site, draft, optional=True)
    matcher = Matcher(site, draft, draft.nodes("heater", "cooler"), optional, rng)
    approach_k = site.rules.min_approach_k
    hrat_k = (
        approach_k
        + rng.choice((0.0, 1.0)) * bool(site.economics.exchanger.area_cost_per_y) * 30 ** rng.random()
    )
    if draft.nodes("heater") and draft.nodes("cooler") and site.heat_recovery:
        if rng.random() < 0.5:
            matcher.cut_at_pinches(hrat_k)
        approach_k += rng.choice((0.0, 0.5, 1.0)) * (hrat_k - approach_k)
        for _ in range(2 * len(matcher.pieces)):
            idle = sum(not (piece.duty_kw and piece.is_required) for piece in matcher.pieces.values())
            if (most is not None and len(draft.transfers()) - idle >= most) or not matcher.match(
                hrat_k, approach_k
            ):
                break
    for node, piece in matcher.pieces.items():
        if not (piece.duty_kw and piece.is_required):
            draft.remove(node)
    join_utilities(draft)
    choose_utilities(site, draft, draft.nodes("heater", "cooler"))
    prune(site, draft)
    return draft


def join_utilities(draft: Draft) -> None:
    """Two heaters or coolers that follow each other, or lie side by side, become one."""
    for node in draft.nodes("heater", "cooler"):
        ends = [{a for a, _ in draft.into(node)}, {b for _, b in draft.out_of(node)}]
        for other in draft.nodes(draft.spots[node].role):
            feeders, receivers = {a for a, _ in draft.into(other)}, {b for _, b in draft.out_of(other)}
            follows = (ends[1] == {other} and feeders == {node}) or (
                ends[0] == {other} and receivers == {node}
            )
            if other != node and (follows or ends == [feeders, receivers]):
                draft.set_duty(other, draft.spots[other].duty_kw + draft.spots[node].duty_kw)
                draft.replace(node, other)
                break
