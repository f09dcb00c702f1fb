"""A window of a large network as a site of its own, with the rest held as it is.

Water that comes in from the rest is a by-product stream. Water that goes out to it is a demand, at the same
temperature, that takes nothing dirtier than it gets now. So whatever holds in the window holds in the whole.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

from wnstudio.model.bans import rule_bans
from wnstudio.model.superstructure import Arc
from wnstudio.network.states import NodeState, node_states
from wnstudio.project.site import Site, Unit
from wnstudio.solver.drafts.draft import Draft, is_working_name, place_of
from wnstudio.solver.drafts.standing_parts import window_standing
from wnstudio.solver.drafts.traits import with_utility_limits
from wnstudio.solver.search.stream_sections import StreamSections

# No user's name holds a control character, so these cannot clash with one.
_FROM, _TO, _OTHER_EFFLUENT = "\n<", "\n>", "\n="
_SPARE_SOURCES = 2
_PURE = 1e-9


@dataclass(frozen=True)
class Window:
    inside: frozenset[str]
    """Units, heat streams and equipment. The discharges and the freshwater sources belong to every window."""
    guests: frozenset[str] = frozenset()
    """Nodes outside whose pipes from freshwater or to the discharge may be laid anew, to share a main."""
    places: frozenset[str] = frozenset()
    """Further units at which its equipment may stand."""


class Subsite:
    def __init__(self, site: Site, whole: Draft, window: Window) -> None:
        """Raises NoSteadyState."""
        self._whole_site, self._whole, self._states = site, whole, node_states(site, whole.design())
        self._inside = {node for node in window.inside if node in site.plants or node in whole.spots}
        self._inside |= {name for name, outlet in site.outlets.items() if outlet.unit in self._inside}
        self._water, self._sections = whole.water(), StreamSections(site, whole, self._inside)
        is_wet = any(node in site.units for node in self._inside) or any(
            a in self._inside for a, _ in self._water
        )
        self._outfalls = {unit.name: unit for unit in site.discharges if is_wet}
        self._pipes = {
            (a, b): flow
            for (a, b), flow in self._water.items()
            if a in self._inside
            or b in self._inside
            or (is_wet and b in window.guests and a in site.units and site.units[a].is_freshwater)
            or (a in window.guests and b in self._outfalls)
        }
        units = self._freshwater() if is_wet else {}
        units |= {name: unit for name, unit in site.units.items() if name in self._inside} | self._outfalls
        self.part = Draft({}, {n: spot for n, spot in whole.spots.items() if n in self._inside}, whole.named)
        self._place, self._cut = {name: name for name in units}, dict[Arc, Arc]()
        ports, streams = self._ports(units), self._sections.streams
        forbidden = self._forbidden(units | ports)
        self._sections.lay(self.part)
        wanted = {*window.places, *(spot.at for spot in self.part.spots.values())} & site.plants.keys()
        places = {name: self._empty_place(name) for name in sorted(wanted - units.keys() - streams.keys())}
        self._place |= {name: name for name in places}
        units |= ports | places
        rules = site.rules.model_copy(update=self._counts_left() | {"forbidden": forbidden})
        distances = {frozenset(pair): self._metres(*pair) for pair in combinations([*units, *streams], 2)}
        outside = [spot for node, spot in whole.spots.items() if node not in self._inside]
        economics = with_utility_limits(
            site, lambda key, most: most - sum(spot.duty_kw for spot in outside if spot.utility_key == key)
        )
        self.site = replace(
            site, units=units, heat_streams=streams, economics=economics, rules=rules, distances_m=distances
        )
        self.site = window_standing(site, whole, self.site, self.part, self._cut)

    def _freshwater(self) -> dict[str, Unit]:
        """The sources in use and the nearest others, less what the rest draws."""
        site, whole = self._whole_site, self._whole
        places = {whole.at(node) for node in self._inside} & site.plants.keys()
        fresh = [unit for unit in site.units.values() if unit.is_freshwater]
        fresh.sort(
            key=lambda unit: min((site.distance_m(unit.name, at) or 0.0 for at in places), default=0.0)
        )
        kinds: dict[object, str] = {}
        for unit in fresh:
            kinds.setdefault((unit.cost_per_t, unit.outlet_c, *unit.supplied_ppm.values()), unit.name)
        wanted = {*[*kinds.values()][: _SPARE_SOURCES + 1], *(source for source, _ in self._pipes)}
        return {
            unit.name: replace(
                unit, max_flow_t_h=max(0.0, unit.max_flow_t_h - self._drawn_elsewhere({unit.name}))
            )
            for unit in fresh
            if unit.name in wanted
        }

    def _drawn_elsewhere(self, sources: Collection[str]) -> float:
        return sum(f for arc, f in self._whole.flows.items() if arc[0] in sources and arc not in self._pipes)

    def _other_effluents(self) -> dict[str, dict[Arc, float]]:
        """By port: the pipes by which the rest feeds each discharge."""
        others: dict[str, dict[Arc, float]] = defaultdict(dict)
        for arc, flow in self._water.items():
            if arc[1] in self._outfalls and arc not in self._pipes:
                others[_OTHER_EFFLUENT + arc[1]][arc] = flow
        return others

    def _ports(self, units: Collection[str]) -> dict[str, Unit]:
        """Lays the part's pipes, and gives a unit for each node outside that they touch."""
        crossing: dict[str, dict[Arc, float]] = defaultdict(dict)
        for (a, b), flow in self._pipes.items():
            source = a if a in self._inside or a in units else _FROM + a
            target = b if b in self._inside or b in units else _TO + b
            self.part.send(source, target, flow)
            self._cut[a, b] = source, target
            for port, node in ((source, a), (target, b)):
                if port != node:
                    crossing[port][a, b], self._place[port] = (
                        flow,
                        place_of(self._whole_site, self._whole, node),
                    )
        for port, others in self._other_effluents().items():
            crossing[port], self._place[port] = others, port.removeprefix(_OTHER_EFFLUENT)
            self.part.send(port, self._place[port], sum(others.values()))
        return {port: self._port(port, pipes) for port, pipes in crossing.items()}

    def _blank(self, name: str, at: str) -> Unit:
        site = self._whole_site
        unlimited = dict.fromkeys(site.contaminants, math.inf)
        return replace(
            site.discharges[0],
            name=name,
            plant=site.plants[at],
            cost_per_t=0.0,
            max_inlet_ppm=unlimited,
            max_load_g_h={},
            cost_per_g={},
        )

    def _empty_place(self, name: str) -> Unit:
        """A treatment unit that takes no water: equipment may stand at it, and it needs nothing."""
        celsius = self._whole_site.of_kind("source")[0].outlet_c
        blank = replace(
            self._blank(name, name), min_inlet_c=-math.inf, max_inlet_c=math.inf, outlet_c=celsius
        )
        return replace(blank, kind="treatment", min_flow_t_h=0.0, max_flow_t_h=0.0)

    def _port(self, name: str, pipes: Mapping[Arc, float]) -> Unit:
        flow, site = sum(pipes.values()), self._whole_site
        waters: list[tuple[NodeState, float]] = [
            (self._states[a], part / flow) for (a, _), part in pipes.items()
        ]
        celsius = sum(share * water.outlet_c for water, share in waters)
        ppm = {c: sum(share * water.outlet_ppm[c] for water, share in waters) for c in site.contaminants}
        ppm = {c: value * (value > _PURE * site.finest_ppm[c]) for c, value in ppm.items()}
        blank = replace(self._blank(name, self._place[name]), min_flow_t_h=flow, max_flow_t_h=flow)
        blank = replace(blank, min_inlet_c=celsius, max_inlet_c=celsius)
        if name.startswith(_TO):
            return replace(blank, kind="demand", max_inlet_ppm=ppm)
        return replace(blank, kind="source", outlet_c=celsius, supplied_ppm=ppm)

    def _forbidden(self, units: Mapping[str, Unit]) -> tuple[Arc, ...]:
        """A port takes on the bans of all units that its water comes from or goes to."""
        neighbours: dict[tuple[str, str], list[str]] = defaultdict(list)
        for a, b in self._water:
            neighbours[_TO, a].append(b)
            neighbours[_FROM, b].append(a)

        def beyond(name: str) -> set[str]:
            way, node = name[: len(_TO)], name[len(_TO) :]
            if way not in (_FROM, _TO):
                return {name}
            seen, waiting = {node}, [node]
            while waiting:
                if (node := waiting.pop()) in self._whole.spots:
                    waiting += (new := [other for other in neighbours[way, node] if other not in seen])
                    seen.update(new)
            return seen - self._whole.spots.keys()

        outlets = [outlet.name for unit in units.values() for outlet in unit.outlets]
        ends, bans = {name: beyond(name) for name in (*units, *outlets)}, rule_bans(self._whole_site, {})
        inlets, forbidden = [name for name, unit in units.items() if unit.has_inlet], []
        for a in outlets:
            banned = set[str]().union(*(ban.targets for ban in bans if not ban.origins.isdisjoint(ends[a])))
            forbidden += [(a, b) for b in inlets if not banned.isdisjoint(ends[b])]
        forbidden += [(a, b) for a in self._other_effluents() for b in inlets if b != self._place[a]]
        return tuple(forbidden)

    def _counts_left(self) -> dict[str, object]:
        site, whole, inside = self._whole_site, self._whole, self._inside
        rules, inflows, left = site.rules, whole.inflows(), dict[str, object]()
        if rules.max_exchangers is not None:
            spare = rules.max_exchangers - sum(node not in inside for node in whole.transfers())
            fair = rules.max_exchangers * sum(name in inside for name in site.places) // len(site.places)
            left["max_exchangers"] = (
                spare if len(whole.transfers()) <= rules.max_exchangers else max(spare, fair)
            )
        if rules.max_freshwater_t_h is not None:
            fresh = {name for name, unit in site.units.items() if unit.is_freshwater}
            left["max_freshwater_t_h"] = max(0.0, rules.max_freshwater_t_h - self._drawn_elsewhere(fresh))
        if rules.max_treatment_units is not None:
            others = sum(inflows[u.name] > 0 for u in site.of_kind("treatment") if u.name not in inside)
            left["max_treatment_units"] = max(0, rules.max_treatment_units - others)
        return left

    def _metres(self, a: str, b: str) -> float:
        """The other effluent stands for many pipes, and all would have to be led to its new place."""
        here, there = (self._place.get(name) or self._sections.places[name] for name in (a, b))
        metres = self._whole_site.distance_m(here, there) or 0.0
        return 10 * metres if a.startswith(_OTHER_EFFLUENT) or b.startswith(_OTHER_EFFLUENT) else metres

    def grounded(self, part: Draft) -> Draft:
        """With equipment that stands at a port put at the unit where that port is."""
        return replace(
            part,
            spots={n: spot._replace(at=self._place.get(spot.at, spot.at)) for n, spot in part.spots.items()},
        )

    def refitted(self, before: Draft, after: Draft) -> Draft | None:
        """`after`, which was made from an earlier cut `before`, for this cut. None if the two cuts differ."""

        def own(part: Draft) -> dict[Arc, float]:
            return {arc: flow for arc, flow in part.flows.items() if not arc[0].startswith(_OTHER_EFFLUENT)}

        now, then = own(self.part), own(before)
        if (
            self.part.spots != before.spots
            or any(
                not is_working_name(n) and n in self._whole.spots for n in after.spots.keys() - before.spots
            )
            or now.keys() != then.keys()
            or not all(math.isclose(now[arc], then[arc]) for arc in now)
        ):
            return None
        part = Draft(
            {}, {node: spot for node, spot in after.spots.items() if node in before.spots}, self.part.named
        )
        names = part.adopt(after, [node for node in after.spots if node not in before.spots])
        flows = own(after)
        for port, pipes in self._other_effluents().items():
            others = after.out_of(port) or self.part.out_of(port)
            flows |= {arc: flow * sum(pipes.values()) / sum(others.values()) for arc, flow in others.items()}
        for (a, b), flow in flows.items():
            part.send(names.get(a, a), names.get(b, b), flow)
        return part

    def spliced(self, part: Draft) -> Draft:
        """The whole with a new part, whose names go on from the old one's. It has yet to be verified."""
        whole, others = self._whole, self._other_effluents()
        relaid = {*self._pipes, *(arc for pipes in others.values() for arc in pipes)}
        flows = {arc: flow for arc, flow in self._water.items() if arc not in relaid}
        spots = {node: spot for node, spot in whole.spots.items() if node not in self._inside}
        draft = Draft(flows, spots | self.grounded(part).spots, part.named)
        self._sections.splice(draft, part)
        for (a, b), flow in part.water().items():
            target = b.removeprefix(_TO)
            if a in others:
                for (origin, _), share in others[a].items():
                    draft.send(origin, target, flow * share / sum(others[a].values()))
            else:
                draft.send(a.removeprefix(_FROM), target, flow)
        return draft
