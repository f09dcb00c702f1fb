"""The largest changes that a design makes, in sentences for a reader who will see no drawing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from wnstudio.drawing.tables.table import counted, estimate
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.heat_transfer import HeatTransfer
from wnstudio.network.interplant import outlet_to_unit_flows
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.network.works import Work, list_of_works
from wnstudio.project.site import Site
from wnstudio.project.units import MONEY_ONCE

_NOTICEABLE = 0.02
"""A flow or duty that moves by less than this share has not changed."""
_LARGE_SHARE, _SLIGHT_SHARE = 0.25, 0.02
"""Of the design's capital."""
_MOST_OF_A_TOPIC = 2


class _Change(NamedTuple):
    worth_per_y: float
    """The water, heat or capital that it moves, at the site's prices. It only sets the order."""
    topic: str
    sentence: str
    is_major: bool = False
    """Whoever signs must hear of it, however little it moves: a treatment plant, or much of the money."""


def largest_changes(result: Result, verified: VerifiedDesign, most: int) -> list[str]:
    """Against today's network or the baseline. No one topic crowds out the others."""
    changes = sorted(_Changes(result, verified).all(), key=lambda change: -change.worth_per_y)
    told: Counter[str] = Counter()
    crowding = {}
    for change in changes:
        told[change.topic] += 1
        crowding[change] = told[change.topic] > _MOST_OF_A_TOPIC
    changes.sort(key=crowding.__getitem__)
    chosen = sorted(changes, key=lambda change: (crowding[change], not change.is_major))[:most]
    return [change.sentence for change in changes if change in chosen]


def _has_moved(old: float, new: float) -> bool:
    return abs(new - old) > _NOTICEABLE * max(old, new)


def _from_to(old: float, new: float, worded: Callable[[float], str]) -> str:
    start, end = (worded(amount) if amount else "nothing" for amount in (old, new))
    return f"{'rises' if new > old else 'falls'} from {start} to {end}"


class _Changes:
    def __init__(self, result: Result, verified: VerifiedDesign) -> None:
        self._site, self._units = Site.of(result.project), result.project.display_units
        self._before, self._after = result.reference, verified
        self._is_retrofit = result.is_retrofit
        self._works = {work.key: work for work in list_of_works(self._site, verified)}
        hours, fresh = self._site.economics.hours_per_year, self._site.of_kind("source")
        price = max((unit.cost_per_t for unit in fresh), default=0.0)
        self._water_per_y = hours * (
            price + min((unit.cost_per_t for unit in self._site.discharges), default=0.0)
        )
        self._heat_per_y = self._site.economics.hot_utility.cost_per_kw_y

    def all(self) -> Iterator[_Change]:
        yield from self._reuse()
        yield from self._treatment()
        yield from self._discharges()
        yield from self._recovery()
        yield from self._heat()
        yield from self._pipes()
        idle = [w for w in self._works.values() if w.status == "idle" and w.kind not in ("pipe", "junction")]
        if idle:
            names = ", ".join(str(work.key) for work in idle[:4]) + f" and {len(idle) - 4} more" * (
                len(idle) > 4
            )
            yield _Change(0.0, "idle", f"No longer needed: {names}.")

    def _flow(self, t_h: float) -> str:
        return estimate(self._units, t_h, "t/h", 2)

    def _duty(self, kw: float) -> str:
        return estimate(self._units, kw, "kW", 2)

    def _price(self, *works: Work) -> str:
        investment = sum(work.investment or 0.0 for work in works)
        return f", for {estimate(self._units, investment, MONEY_ONCE, 2)}" if investment else ""

    def _is_dear(self, cost_per_y: float) -> bool:
        return cost_per_y > _LARGE_SHARE * self._after.capital_per_y

    def _flows_at(self, name: str) -> tuple[float, float]:
        old, new = (each and each.states.get(name) for each in (self._before, self._after))
        return old.flow_t_h if old else 0.0, new.flow_t_h if new else 0.0

    def _reused(self, network: NetworkFigures | None) -> dict[str, dict[str, float]]:
        """What each process and demand takes from outlets other than freshwater."""
        site, found = self._site, defaultdict[str, dict[str, float]](dict)
        for (outlet, target), flow in (outlet_to_unit_flows(network) if network else {}).items():
            giver = site.units[site.outlets[outlet].unit]
            if site.units[target].kind in ("process", "demand") and not giver.is_freshwater:
                found[target][outlet] = flow
        return found

    def _reuse(self) -> Iterator[_Change]:
        before, gains = self._reused(self._before), []
        for target, feeds in self._reused(self._after).items():
            old, new = sum(before[target].values()), sum(feeds.values())
            if new < old or not _has_moved(old, new):
                continue
            outlet = max(feeds, key=lambda name: feeds[name])
            giver = self._site.outlets[outlet].unit
            origin = (
                "its own outlet"
                if giver == target
                else giver
                if giver == outlet
                else f"the reject of {giver}"
            )
            share = "" if len(feeds) == 1 else "mostly " if feeds[outlet] > new / 2 else "partly "
            earlier = f", up from {self._flow(old)}" if old > _NOTICEABLE * new else ""
            sentence = f"{target} reuses {self._flow(new)} of water{earlier}, {share}from {origin}."
            gains.append(new - old)
            yield _Change(gains[-1] * self._water_per_y, "reuse", sentence)
        if len(gains) > _MOST_OF_A_TOPIC:
            more = "more" if any(before.values()) else "of"
            sentence = f"{len(gains)} units reuse {self._flow(sum(gains))} {more} water in all."
            yield _Change(sum(gains) * self._water_per_y, "reuse", sentence)

    def _treatment(self) -> Iterator[_Change]:
        for unit in self._site.of_kind("treatment"):
            (old, new), work = self._flows_at(unit.name), self._works.get(unit.name)
            worth = abs(new - old) * unit.cost_per_t * self._site.economics.hours_per_year
            if work and work.added:
                size = (
                    f"is built for {self._flow(new)}"
                    if work.status == "new"
                    else f"grows by {self._flow(work.added)}"
                )
                sentence = f"{unit.name} {size}{self._price(work)}."
                is_major = work.cost_per_y >= _SLIGHT_SHARE * self._after.capital_per_y
                yield _Change(worth + work.cost_per_y, "treatment", sentence, is_major)
            elif new and _has_moved(old, new):
                sentence = f"The flow through {unit.name} {_from_to(old, new, self._flow)}."
                yield _Change(worth, "treatment", sentence)

    def _discharges(self) -> Iterator[_Change]:
        for unit in self._site.discharges if self._before else ():
            old, new = self._flows_at(unit.name)
            if _has_moved(old, new):
                sentence = f"The discharge to {unit.name} {_from_to(old, new, self._flow)}."
                worth = abs(new - old) * unit.cost_per_t * self._site.economics.hours_per_year
                yield _Change(worth, "discharge", sentence)

    def _match(self, item: HeatTransfer) -> str:
        hot, cold = (
            side.name or f"water at {self._units.measure('°C').shown(celsius):z.0f} {self._units.temperature}"
            for side, celsius in ((item.hot, item.hot_inlet_c), (item.cold, item.cold_inlet_c))
        )
        return f"from {hot} for {cold}"

    def _recovery(self) -> Iterator[_Change]:
        """A few of many exchangers would understate the work."""
        items = [
            x
            for x in self._after.heat_transfers
            if x.kind == "exchanger" and self._works[x.name].status == "new"
        ]
        if len(items) > _MOST_OF_A_TOPIC:
            works, duty = [self._works[item.name] for item in items], sum(item.duty_kw for item in items)
            price = self._price(*works)
            sentence = (
                f"{len(items)} new exchangers{price}{',' * bool(price)} recover {self._duty(duty)} in all."
            )
            yield _Change(
                duty * self._heat_per_y, "heat", sentence, self._is_dear(sum(x.cost_per_y for x in works))
            )

    def _heat(self) -> Iterator[_Change]:
        standing = self._before.heat_transfers if self._before and self._is_retrofit else ()
        duties = {item.name: item.duty_kw for item in standing}
        for item in self._after.heat_transfers:
            work, old = self._works[item.name], duties.get(item.name, 0.0)
            duty, name = self._duty(item.duty_kw), f"{item.kind} {item.name}"
            area, is_recovery = estimate(self._units, work.added, "m²", 2), item.kind == "exchanger"
            does = f"recovers {duty} {self._match(item)}" if is_recovery else f"takes {duty} of utility"
            worth = abs(item.duty_kw - old) * self._heat_per_y
            is_dear = self._is_dear(work.cost_per_y)
            if work.status == "new" and (is_recovery or self._is_retrofit):
                yield _Change(worth, "heat", f"New {name} ({area}{self._price(work)}) {does}.", is_dear)
            elif work.status == "enlarged":
                sentence = (
                    f"{item.kind.capitalize()} {item.name} grows by {area}{self._price(work)}, and {does}."
                )
                yield _Change(worth + work.cost_per_y, "heat", sentence, is_dear)
            elif old and _has_moved(old, item.duty_kw):
                sentence = f"The duty of {name} {_from_to(old, item.duty_kw, self._duty)}."
                # Heat that only moves between exchangers is less news than utility that is saved.
                yield _Change(worth / 10 if is_recovery else worth, "duty", sentence)

    def _pipes(self) -> Iterator[_Change]:
        pipes = [work for work in self._works.values() if work.kind == "pipe" and work.added]
        if pipes and (investment := sum(work.investment or 0.0 for work in pipes)):
            price = estimate(self._units, investment, MONEY_ONCE, 2)
            sentence = f"New piping, {counted(len(pipes), 'pipe')} in all, costs {price}."
            source, target = (
                self._after.states[end].at for end in max(pipes, key=lambda w: w.cost_per_y).key
            )
            if self._is_retrofit and source != target:
                sentence += f" The dearest runs from {source} to {target}."
            cost = sum(work.cost_per_y for work in pipes)
            yield _Change(cost, "pipes", sentence, self._is_dear(cost))
