"""Which utility serves a heater or a cooler, and the heaters and coolers that complete heat streams."""

import math
from collections.abc import Collection

from wnstudio.project.site import Side, Site, UtilityKey
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft, Spot, stream_node

_MET = 1e-6


def by_price(site: Site, side: Side) -> list[UtilityKey]:
    """The utilities of that side that may be used, cheapest first."""
    keys = [key for key, utility in site.utilities.items() if key[0] == side and utility.max_kw != 0]
    return sorted(keys, key=lambda key: site.utilities[key].cost_per_kw_y) or [(side, None)]


def share_served(site: Site, key: UtilityKey, inlet_c: float, outlet_c: float) -> float:
    """How much of the way from `inlet_c` to `outlet_c` the utility can take a stream."""
    utility, sign = site.utilities[key], 1 if key[0] == "hot" else -1
    approach = site.rules.min_approach_k - _MET
    if sign * (utility.outlet_c - inlet_c) < approach:
        return 0.0
    return min(1.0, (sign * (utility.inlet_c - inlet_c) - approach) / max(abs(outlet_c - inlet_c), 1e-9))


def choose_utilities(site: Site, draft: Draft, nodes: Collection[str]) -> None:
    """The cheapest that can do each job. A cheaper one does a first part of it, where that pays."""
    if not site.economics.more_utilities:
        return
    survey, left = Survey(site, draft.copy(), {}), dict[UtilityKey, float]()
    for key, utility in site.utilities.items():
        others = [s.duty_kw for n, s in draft.spots.items() if s.utility_key == key and n not in nodes]
        left[key] = (math.inf if utility.max_kw is None else utility.max_kw) - sum(others)
    for node in nodes:
        spot, ends = draft.spots[node], (survey.inlet(node).temperature_c, survey.outlet_c[node])
        keys = by_price(site, "cold" if spot.gives_heat else "hot")
        can_kw = {key: min(left[key], spot.duty_kw * share_served(site, key, *ends)) for key in keys}
        last, done_kw = max(keys, key=can_kw.__getitem__), 0.0
        for key in keys[: keys.index(last)]:
            duty = can_kw[key] - done_kw
            saving = duty * (site.utilities[last].cost_per_kw_y - site.utilities[key].cost_per_kw_y)
            if duty > 0 and saving > 2 * site.exchanger_law(key).fixed_cost_per_y:
                draft.detour(draft.into(node), draft.add(spot._replace(duty_kw=duty, utility=key[1])))
                done_kw, left[key] = can_kw[key], left[key] - duty
        draft.spots[node] = spot._replace(duty_kw=spot.duty_kw - done_kw, utility=last[1])
        left[last] -= spot.duty_kw - done_kw


def complete_streams(site: Site, draft: Draft, optional: bool = False, may_add: bool = True) -> list[str]:
    """Makes each required heat stream meet its duty by a heater or cooler. Returns those that it adds.

    With `optional`, it does so for the other streams instead.
    """
    added = []
    for name, stream in site.heat_streams.items():
        if stream.optional != optional:
            continue
        end, nodes = stream_node(name), [node for node in draft.spots if draft.stream_at(node) == name]
        short_kw = stream.duty_kw - sum(draft.spots[node].duty_kw for node in nodes)
        serving = [node for node in nodes if draft.spots[node].utility_key]
        if serving and not optional:
            duty = draft.spots[serving[-1]].duty_kw
            draft.set_duty(serving[-1], max(duty + short_kw, 1e-3 * duty))
        elif short_kw > _MET * stream.duty_kw and (may_add or not nodes):
            added.append(
                draft.add(Spot("cooler" if stream.kind == "hot" else "heater", name, short_kw, True))
            )
            draft.detour(draft.into(end) or {(end, end): 1.0}, added[-1])
    return added
