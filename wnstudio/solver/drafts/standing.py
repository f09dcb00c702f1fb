"""What stands today, as the search sees it.

An existing piece keeps its own name in a draft, and all other equipment has a working name. Moves need not
know that: after them, `claim` takes its name from a piece that was moved, and gives the names of idle pieces
to like equipment at their places.
"""

from collections.abc import Collection, Mapping

from wnstudio.model.superstructure import Arc
from wnstudio.network.design import Design
from wnstudio.network.reuse import OldPipes, taking_over
from wnstudio.network.standing import Installed, today_design
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft, Spot, is_working_name, other_side

_AT_CAPACITY = "\f"
STUB = "\v"
"""Begins the name of a node that only marks where an old pipe ends."""


def is_retrofit(site: Site) -> bool:
    """Whether anything is paid for already, or there is a budget."""
    has_treatment = any(unit.existing_flow_t_h for unit in site.units.values())
    return site.existing is not None or site.rules.max_investment is not None or has_treatment


def at_capacity(part: Arc | str) -> Arc:
    """Among the pipes that a solve must close, this stands for the enlargement of an existing part."""
    return (_AT_CAPACITY, part) if isinstance(part, str) else (_AT_CAPACITY + part[0], part[1])


def draft_of(site: Site, design: Design) -> Draft:
    """With the existing pieces under their own names."""
    if site.existing is None:
        return Draft.of(design)
    return Draft.of(taking_over(site, design), Installed.of(site).places)


def design_on(site: Site, draft: Draft) -> Design:
    """With the existing pipes that it takes over."""
    return taking_over(site, draft.design()) if site.existing else draft.design()


class Standing:
    def __init__(self, site: Site) -> None:
        self.site, self.installed = site, Installed.of(site)
        self.pipes = OldPipes(site, self.installed)
        self.today = Draft.of(today_design(site), self.installed.places)
        self.spots = {
            node: spot
            for node, spot in self.today.spots.items()
            if all(self.today.at(side) in site.places for side in self.today.sides(node))
            and not node.startswith(STUB)
            and (site.heat_recovery or spot.role not in ("hot", "cold"))
        }
        """Those that a design may use."""

    def area_m2(self, node: str) -> float:
        """Of the transfer with this node. 0 for a new one."""
        if node not in self.spots:
            return 0.0
        name = node.removesuffix(".hot") if self.spots[node].role == "hot" else node
        return self.installed.areas_m2.get(name, 0.0)

    def taken_over(
        self, draft: Draft, flows: Mapping[Arc, float], taken: Collection[Arc] = ()
    ) -> dict[Arc, Arc]:
        """For these pipes of water in the draft: the old pipes that they use, of those not `taken`."""
        return self.pipes.assigned(flows, {node: spot.at for node, spot in draft.spots.items()}, taken)

    def is_itself(self, draft: Draft, node: str) -> bool:
        """Whether the spot is the existing one of its name. Water may pass one side of an idle exchanger."""
        spot, old = draft.spots[node], self.spots.get(node)
        if old is None or spot.at != old.at:
            return False
        if old.role in ("hot", "cold") and spot.role in (old.role, "junction"):
            return spot.role == "junction" or draft.at(other_side(node)) == self.spots[other_side(node)].at
        return (spot.role, spot.utility) == (old.role, old.utility)

    def idle_transfers(self, draft: Draft) -> list[str]:
        """One node for each."""
        working = set(draft.transfers())
        return [
            n
            for n, spot in self.spots.items()
            if spot.role in ("hot", "heater", "cooler") and n not in working
        ]

    def claim(self, draft: Draft) -> dict[str, str]:
        """Makes the names of the draft's equipment true, and the best possible. Returns the changes."""
        if not self.spots:
            return {}
        names: dict[str, str] = {}

        def rename(changes: Mapping[str, str]) -> None:
            earlier = {now: before for before, now in names.items()}
            names.update((earlier.get(old, old), new) for old, new in changes.items())
            draft.rename(changes)

        def disown(nodes: Collection[str]) -> None:
            if nodes:
                rename(draft.adopt(draft.copy(), nodes))

        disown([n for n in draft.spots if not (is_working_name(n) or self.is_itself(draft, n))])
        while match := max(self._matches(draft), default=None):
            _, node, old = match
            olds = self.today.sides(old) if node in draft.transfers() else (old,)
            disown([side for side in olds if side in draft.spots])
            rename(dict(zip(draft.sides(node), olds, strict=True)))
        return names

    def _matches(self, draft: Draft) -> list[tuple[tuple[bool, int, float, float], str, str]]:
        """New equipment that could be an idle piece: the largest together, unless pipes tell otherwise."""
        matches, idle = [], self.idle_transfers(draft)
        for node, spot in draft.spots.items():
            if is_working_name(node) and spot.role != "cold":
                for old in self.spots if spot.role == "junction" else idle:
                    if self._could_be(draft, node, old):
                        kept = self._pipes_kept(draft, node, old)
                        if kept or self.spots[old].role == spot.role:
                            rank = spot.role != "junction", kept, spot.duty_kw, self.area_m2(old)
                            matches.append((rank, node, old))
        return matches

    def _could_be(self, draft: Draft, node: str, old: str) -> bool:
        spot, other = draft.spots[node], self.spots[old]
        if spot.at != other.at:
            return False
        if spot.role == "junction":
            return old not in draft.spots and not other.utility_key
        places = [draft.at(side) for side in draft.sides(node)]
        is_alike = (spot.role, spot.utility) == (other.role, other.utility)
        return is_alike and places == [self.today.at(side) for side in self.today.sides(old)]

    def _pipes_kept(self, draft: Draft, node: str, old: str) -> int:
        """How many of its pipes would have the ends that they have today."""
        names = dict(zip(draft.sides(node), self.today.sides(old), strict=False))
        return sum(
            (names.get(a, a), names.get(b, b)) in self.installed.capacities_t_h
            for a, b in draft.flows
            if a in names or b in names
        )

    def spot(self, node: str, duty_kw: float, on_stream: bool) -> Spot:
        return self.spots[node]._replace(duty_kw=duty_kw, on_stream=on_stream)
