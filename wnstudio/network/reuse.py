"""Which existing pipe each pipe of a design takes over."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count, permutations

from wnstudio.network.costs import pipe_capital_per_m_y
from wnstudio.network.design import Design
from wnstudio.network.standing import Arc, Installed, false_claims, run_of
from wnstudio.network.tolerances import beyond
from wnstudio.project.site import Site

_MOST_COMPARED = 400


class OldPipes:
    """A pipe can take over any that has its *run*: the same two places, in the same direction."""

    def __init__(self, site: Site, installed: Installed) -> None:
        self._site, self.capacities_t_h = site, installed.capacities_t_h
        self.by_run: dict[Arc, list[Arc]] = {}
        """Largest first."""
        for ends in sorted(installed.runs, key=lambda ends: -installed.capacities_t_h[ends]):
            self.by_run.setdefault(installed.runs[ends], []).append(ends)

    def capital_per_y(self, ends: Arc, flow_t_h: float, metres: float, old: Arc | None) -> float:
        added = beyond(flow_t_h, self.capacities_t_h[old] if old else 0.0)
        laid = metres * pipe_capital_per_m_y(self._site, added) if added else 0.0
        return laid + self._site.connection_cost_per_y * bool(added or old != ends)

    def assigned(
        self, flows: Mapping[Arc, float], places: Mapping[str, str], taken: Collection[Arc] = ()
    ) -> dict[Arc, Arc]:
        """By pipe of water, the old one that it best takes over. `places` is by equipment node."""
        rivals: dict[Arc, dict[Arc, float]] = defaultdict(dict)
        for ends, flow in flows.items():
            if (run := run_of(self._site, places, ends)) in self.by_run:
                rivals[run][ends] = flow
        assigned: dict[Arc, Arc] = {}
        for run, pipes in rivals.items():
            olds, metres = (
                [old for old in self.by_run[run] if old not in taken],
                self._site.distance_m(*run) or 0.0,
            )
            if not (olds and metres and self._site.rules.piping_cost):
                assigned.update((old, old) for old in olds if old in pipes)
            elif len(pipes) == len(olds) == 1:
                assigned[next(iter(pipes))] = olds[0]
            else:
                assigned |= self._matched(pipes, olds, metres)
        return assigned

    def _matched(self, pipes: Mapping[Arc, float], olds: list[Arc], metres: float) -> dict[Arc, Arc]:
        """The best of all pairings where they are few, and otherwise the best pair first."""
        savings = {
            (ends, old): self.capital_per_y(ends, flow, metres, None)
            - self.capital_per_y(ends, flow, metres, old)
            + 1e-6 * (ends == old)
            for ends, flow in pipes.items()
            for old in olds
        }
        few, many = sorted((len(pipes), len(olds)))
        if math.perm(many, few) <= _MOST_COMPARED:
            pairings = (
                [[*zip(pipes, order, strict=True)] for order in permutations(olds, few)]
                if len(pipes) == few
                else [[*zip(order, olds, strict=True)] for order in permutations(pipes, few)]
            )
            return dict(max(pairings, key=lambda pairs: sum(map(savings.__getitem__, pairs))))
        matched: dict[Arc, Arc] = {}
        for ends, old in sorted(savings, key=savings.__getitem__, reverse=True):
            if ends not in matched and old not in matched.values():
                matched[ends] = old
        return matched


def taking_over(site: Site, design: Design) -> Design:
    """With `reuses` set anew. A piece that only shares its name with an existing one gets another."""
    design = replace(design, pipes=tuple(replace(pipe, reuses=None) for pipe in design.pipes))
    if site.existing is None:
        return design
    installed = Installed.of(site)
    if namesakes := [fault.elements[0] for fault in false_claims(site, design, installed)]:
        taken = {*site.plants, *site.existing.pieces(), *(node.piece for node in design.equipment_nodes())}
        for name in namesakes:
            new = next(new for k in count(2) if (new := f"{name} ({k})") not in taken)
            design = _renamed(design, name, new)
    places = {node.name: node.at for node in design.equipment_nodes()}
    flows = {(pipe.source, pipe.target): pipe.flow_t_h for pipe in design.pipes if pipe.flow_t_h > 0}
    olds = OldPipes(site, installed).assigned(flows, places)
    return replace(
        design, pipes=tuple(replace(p, reuses=olds.get((p.source, p.target))) for p in design.pipes)
    )


def _renamed(design: Design, old: str, new: str) -> Design:
    nodes = {n.name: new + n.name.removeprefix(old) for n in design.equipment_nodes() if n.piece == old}
    links = {
        key: tuple(
            replace(
                link, source=nodes.get(link.source, link.source), target=nodes.get(link.target, link.target)
            )
            for link in getattr(design, key)
        )
        for key in ("pipes", "stream_pipes")
    }
    pieces = {
        key: tuple(replace(item, name=new) if item.name == old else item for item in getattr(design, key))
        for key in ("exchangers", "heaters", "coolers", "junctions")
    }
    return Design(**links, **pieces)
