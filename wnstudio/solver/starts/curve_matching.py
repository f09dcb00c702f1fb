"""An exchanger network that follows the composite curves, in a few intervals, as Yee and Grossmann do.

Matching the largest duties one by one strands heat near a pinch. Here streams are split, so that each
interval passes heat straight down from one curve to the other.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from random import Random

import numpy as np

from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.numerics.arrays import Floats

_Match = tuple[str, str, float]


class _Curve:
    """Streams on one scale of heat, which counts up from the coldest temperature."""

    def __init__(self, survey: Survey, duties: Mapping[str, float]) -> None:
        ranges = {node: sorted((survey.inlet(node).temperature_c, survey.outlet_c[node])) for node in duties}
        self.nodes = sorted(duties, key=lambda node: sum(ranges[node]))
        self._ranges = np.array([ranges[node] for node in self.nodes])
        self._ranges[:, 1] = np.maximum(self._ranges[:, 1], self._ranges[:, 0] + 1e-3)  # it may condense
        self._capacities = np.array([duties[node] for node in self.nodes]) / np.diff(self._ranges)[:, 0]
        self.kinks_c = np.unique(self._ranges)
        self.kinks_kw = np.array([self.below_kw(celsius).sum() for celsius in self.kinks_c])

    def below_kw(self, celsius: float) -> Floats:
        low, high = self._ranges.T
        duties: Floats = self._capacities * (np.clip(celsius, low, high) - low)
        return duties

    def celsius(self, heat_kw: float) -> float:
        return float(np.interp(heat_kw, self.kinks_kw, self.kinks_c))

    def between_kw(self, low_kw: float, high_kw: float) -> dict[str, float]:
        duties = self.below_kw(self.celsius(high_kw)) - self.below_kw(self.celsius(low_kw))
        return dict(zip(self.nodes, duties.tolist(), strict=True))


def _intervals(hot: _Curve, cold: _Curve, hrat_k: float, rng: Random) -> Iterator[list[_Match]]:
    """From the cold end. Intervals end at kinks, rather at those where the curves are close."""
    levels = [*hot.kinks_c, *(cold.kinks_c + hrat_k)]
    cooling_kw = max(hot.below_kw(level).sum() - cold.below_kw(level - hrat_k).sum() for level in levels)
    top_kw = min(hot.kinks_kw[-1] - cooling_kw, cold.kinks_kw[-1])
    if top_kw <= 0:
        return
    kinks = [kw for kw in (*cold.kinks_kw, *(hot.kinks_kw - cooling_kw)) if 0.01 < kw / top_kw < 0.99]
    kinks.sort(key=lambda kw: (hot.celsius(kw + cooling_kw) - cold.celsius(kw)) * rng.lognormvariate(0, 0.5))
    for low_kw, high_kw in pairwise([0.0, *sorted(kinks[: rng.randint(0, 3)]), top_kw]):
        needs, matches = cold.between_kw(low_kw, high_kw), []
        for giver, offered in hot.between_kw(low_kw + cooling_kw, high_kw + cooling_kw).items():
            for taker in needs:
                duty = min(offered, needs[taker])
                offered, needs[taker] = offered - duty, needs[taker] - duty
                matches.append((giver, taker, duty))
        yield matches


def _set_ahead(draft: Draft, utility: str, sides: Mapping[str, float]) -> None:
    """Splits a stream over exchanger sides by their duties, ahead of its heater or cooler."""
    arriving, total = draft.into(utility), sum(sides.values())
    for side, duty in sides.items():
        draft.detour({arc: flow * duty / total for arc, flow in arriving.items()}, side)
    draft.set_duty(utility, draft.spots[utility].duty_kw - total)


def match_along_curves(site: Site, streams: Draft, hrat_k: float, rng: Random) -> Draft:
    draft, survey, economics = streams.copy(), Survey(site, streams, {}), site.economics
    price = economics.hot_utility.cost_per_kw_y + economics.cold_utility.cost_per_kw_y
    by_plant = not site.rules.interplant_water and site.rules.heat_exchange != "any_plant"
    groups: dict[str | None, list[str]] = defaultdict(list)
    for node in draft.nodes("heater", "cooler"):
        groups[site.plants[draft.at(node)] if by_plant else None].append(node)
    sides_by_interval: dict[tuple[int, str], dict[str, float]] = defaultdict(dict)
    for nodes in groups.values():
        hot, cold = (
            {n: draft.spots[n].duty_kw for n in nodes if draft.spots[n].role == r}
            for r in ("cooler", "heater")
        )
        if not (hot and cold):
            continue
        curves = _Curve(survey, hot), _Curve(survey, cold)
        for interval, matches in enumerate(_intervals(*curves, hrat_k, rng)):
            for cooler, heater, duty in matches:
                if (
                    duty * price > 4 * economics.exchanger.fixed_cost_per_y
                    and duty > 1e-6 * curves[0].kinks_kw[-1]
                ):
                    hot_side, cold_side = draft.add_sides(
                        draft.spots[cooler]._replace(role="hot", duty_kw=duty, utility=None),
                        draft.spots[heater]._replace(role="cold", duty_kw=duty, utility=None),
                    )
                    if not draft.bring_together(site, rng.choice((hot_side, cold_side))):
                        draft.remove(hot_side)
                        continue
                    sides_by_interval[-interval, cooler][hot_side] = sides_by_interval[interval, heater][
                        cold_side
                    ] = duty
    for (_, utility), sides in sorted(sides_by_interval.items()):
        _set_ahead(draft, utility, sides)
    prune(site, draft)
    for node in draft.nodes("junction"):
        draft.remove(node)
    return draft
