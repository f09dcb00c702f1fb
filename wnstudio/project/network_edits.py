"""Changes to today's network or to one of the user's designs.

Each takes the project and a network, and returns a new network, which `with_network` puts into the project.
An edit is refused only where it means nothing. Whether the network then works is for the verifier to say.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from wnstudio.project import network_nodes
from wnstudio.project.edits import EditRefused, unused_name
from wnstudio.project.elements import Demand, Process, Treatment
from wnstudio.project.network_following import names_in_use
from wnstudio.project.networks import (
    Ends,
    Link,
    MyDesign,
    Piece,
    StandingExchanger,
    StandingJunction,
    StandingNetwork,
    StandingPipe,
    StandingStreamPipe,
    StandingUtilityExchanger,
    amount_of,
    carrying,
    places_of,
)
from wnstudio.project.project import Project
from wnstudio.project.rewiring import Network, Rewiring, free_piece_name
from wnstudio.project.site import REJECT

Key = str | Ends
"""The name of a piece or an element, or the ends of a pipe."""
Which = str | None
"""The name of one of the user's designs, or None for today's network."""


def network_of(project: Project, which: Which) -> StandingNetwork:
    if which is None:
        return project.existing or StandingNetwork()
    return {design.name: design for design in project.my_designs}[which]


def with_network(project: Project, network: StandingNetwork) -> Project:
    """A design replaces the one of its name, or is added. An empty network for today is none at all."""
    designs = {design.name: design for design in project.my_designs}
    if isinstance(network, MyDesign):
        designs[network.name] = network
    else:
        project = project.changed(existing=None if network == StandingNetwork() else network)
    return project.changed(my_designs=[_apart_from_today(project, each) for each in designs.values()])


def _apart_from_today(project: Project, design: MyDesign) -> MyDesign:
    """A piece with the name of one of today's must be that piece. One that differs gets a name of its own."""

    def identity(wiring: Rewiring[Any], name: str) -> object:
        piece = wiring.pieces[name]
        return wiring.kinds[name], places_of(piece), getattr(piece, "utility", None)

    today, wiring = Rewiring(network_of(project, None)), Rewiring(design)
    others = [n for n in wiring.pieces if n in today.pieces and identity(wiring, n) != identity(today, n)]
    for name in others:
        wiring.rename_piece(name, _new_piece_name(project, wiring, wiring.kinds[name]))
    return wiring.done() if others else design


def _new_piece_name(project: Project, wiring: Rewiring[Any], kind: str) -> str:
    return free_piece_name(kind, names_in_use(project) | wiring.pieces.keys())


def new_design(project: Project, network: StandingNetwork) -> MyDesign:
    """A copy under the next free name, without the sizes of what is installed."""
    wiring = Rewiring(MyDesign(**dict(network) | {"name": "new"}))
    for ends, link in wiring.links.items():
        wiring.links[ends] = link.changed(max_flow_t_h=None) if isinstance(link, StandingPipe) else link
    for name, piece in wiring.pieces.items():
        wiring.pieces[name] = piece if isinstance(piece, StandingJunction) else piece.changed(area_m2=None)
    return wiring.done().changed(name=unused_name("My design 1", [d.name for d in project.my_designs]))


def as_built(design: StandingNetwork) -> StandingNetwork:
    """As today's network, without what is idle in it."""
    network = StandingNetwork(**{key: getattr(design, key) for key in StandingNetwork.model_fields})
    network = delete(network, [ends for ends, link in network.links().items() if not amount_of(link)])
    piped = {node for ends in network.links() for node in ends}
    pieces = network.pieces().values()
    return delete(
        network, [p.name for p in pieces if getattr(p, "duty_kw", 1) == 0 or piped.isdisjoint(places_of(p))]
    )


def rename_design(project: Project, old: str, new: str) -> Project:
    if new != old and any(design.name == new for design in project.my_designs):
        raise EditRefused(f"Another design is already named “{new}”.")
    return project.changed(
        my_designs=[d.changed(name=new) if d.name == old else d for d in project.my_designs]
    )


def remove_design(project: Project, name: str) -> Project:
    return project.changed(my_designs=[design for design in project.my_designs if design.name != name])


def _stream_between(project: Project, wiring: Rewiring[Any], ends: Ends) -> str | None:
    """The heat stream that a new pipe would carry, or None for water. Refuses one that cannot be."""
    (source, target), network = ends, wiring.done()
    if source not in network_nodes.outlets(project, network):
        raise EditRefused(f"{source} has no outlet. Draw a pipe the way that the water flows.")
    if target not in network_nodes.inlets(project, network):
        raise EditRefused(f"{target} has no inlet. Draw a pipe the way that the water flows.")
    if ends in wiring.links:
        raise EditRefused(f"A pipe already runs from {source} to {target}.")
    if source == target and wiring.owner(source):
        raise EditRefused(f"{source} cannot feed itself.")
    streams = {stream.name for stream in project.heat_streams}
    media = {
        node if node in streams else wiring.stream_through(node)
        for node in ends
        if not wiring.owner(node) or wiring.arriving(node) or wiring.leaving(node)
    }
    if len(media) > 1:
        mixed = " and ".join(sorted(f"the heat stream {each}" if each else "water" for each in media))
        raise EditRefused(f"That pipe would mix {mixed}. Drop an exchanger on them to pass heat.")
    return next(iter(media), None)


def _unpiped(project: Project, wiring: Rewiring[Any], ends: Ends) -> float:
    """What leaves the source in no pipe yet, or else what the target lacks: a new pipe's likely flow."""
    source, target = ends
    elements = {element.name: element for element in project.elements}
    unit = elements.get(source) or elements.get(source.removesuffix(REJECT))
    given = sum(map(amount_of, wiring.arriving(unit.name if unit else source)))
    if unit in project.heat_streams:
        given = 1.0
    elif unit in project.sources:
        given = getattr(unit, "flow_t_h", None) or 0.0
    elif isinstance(unit, Process) and given:
        given -= unit.water_loss_t_h or 0.0
    elif isinstance(unit, Treatment) and unit.recovery:
        given *= unit.recovery if source == unit.name else 1 - unit.recovery
    taker = elements.get(target)
    fixed = taker.flow_t_h if isinstance(taker, Process | Demand) else None
    wanted = fixed or sum(map(amount_of, wiring.leaving(target)))
    spare = given - sum(map(amount_of, wiring.leaving(source)))
    lacking = wanted - sum(map(amount_of, wiring.arriving(target)))
    return min((gap for gap in (round(spare, 9), round(lacking, 9)) if gap > 0), default=0.0)


def _lay(project: Project, wiring: Rewiring[Any], ends: Ends, like: Link | None = None) -> None:
    stream, named = _stream_between(project, wiring, ends), {"source": ends[0], "target": ends[1]}
    if like and getattr(like, "stream", None) == stream:
        wiring.add(like.changed(**named))
    else:
        empty = (
            StandingStreamPipe(stream=stream, share=0, **named)
            if stream
            else StandingPipe(flow_t_h=0, **named)
        )
        wiring.add(carrying(empty, _unpiped(project, wiring, ends)))
    for node in ends if stream else ():
        wiring.place(node, str(stream))


def connect(project: Project, network: Network, ends: Ends) -> Network:
    wiring = Rewiring(network)
    _lay(project, wiring, ends)
    return wiring.done()


def _require_pipes(wiring: Rewiring[Any], pipes: Iterable[Ends]) -> None:
    for source, target in pipes:
        if (source, target) not in wiring.links:
            raise EditRefused(f"No pipe runs from {source} to {target} any more.")


def reconnect(project: Project, network: Network, old: Ends, new: Ends) -> Network:
    """The pipe keeps its flow, but that is no longer held."""
    wiring = Rewiring(network)
    _require_pipes(wiring, [old])
    _lay(project, wiring, new, like=wiring.links.pop(old))
    return network if old == new else wiring.done()


def insert(project: Project, network: Network, kind: str, onto: Sequence[Ends]) -> Network:
    """Puts a piece with no duty into one pipe, or an exchanger into two, of which the first gives heat.

    A heat stream that has no pipes yet counts as one from its start to its end.
    """
    if len(set(onto)) < len(onto):
        raise EditRefused("An exchanger needs two different pipes.")
    wiring = Rewiring(network)
    for stream in project.heat_streams:
        if (stream.name, stream.name) in onto and not wiring.leaving(stream.name):
            wiring.add(
                StandingStreamPipe(stream=stream.name, source=stream.name, target=stream.name, share=1)
            )
    _require_pipes(wiring, onto)
    links = [wiring.links[ends] for ends in onto]
    gives = {"exchanger": ("hot", "cold"), "heater": ("cold",), "cooler": ("hot",)}.get(kind, ())
    for link, side in zip(links, gives, strict=False):
        _require_side(project, link, side)
    places = network_nodes.nearest_places(project, wiring, links)
    if places is None:
        raise EditRefused("Equipment stands at a process unit, demand or treatment unit, and there is none.")
    name = _new_piece_name(project, wiring, kind)
    piece = wiring.pieces[name] = _piece(kind, name, places)
    wiring.kinds[name] = kind
    for link, node in zip(links, places_of(piece), strict=True):
        del wiring.links[link.ends]
        wiring.add(link.changed(target=node))
        wiring.add(link.changed(source=node))
        if link.ends in wiring.held:
            wiring.held.add((link.source, node))
    return wiring.done()


def _require_side(project: Project, link: Link, side: str) -> None:
    for stream in project.heat_streams:
        if stream.name == getattr(link, "stream", None) and stream.kind not in (side, None):
            change = "cooled" if stream.kind == "hot" else "heated"
            raise EditRefused(f"{stream.name} is a {stream.kind} stream, and can only be {change}.")


def _piece(kind: str, name: str, places: Sequence[str]) -> Piece:
    if kind == "exchanger":
        return StandingExchanger(name=name, duty_kw=0, hot_at=places[0], cold_at=places[1])
    if kind == "junction":
        return StandingJunction(name=name, at=places[0])
    return StandingUtilityExchanger(name=name, duty_kw=0, at=places[0])


def delete(network: Network, keys: Iterable[Key]) -> Network:
    """The pipes of a piece are joined up. An element stays on the site, and loses its pipes."""
    wiring = Rewiring(network)
    for key in sorted(keys, key=lambda key: isinstance(key, str)):
        if not isinstance(key, str):
            wiring.links.pop(key, None)
        elif key in wiring.pieces:
            wiring.remove_piece(key)
        else:
            wiring.disconnect(key)
            wiring.disconnect(key + REJECT)
    return wiring.done()


def move(project: Project, network: Network, name: str, at: str) -> Network:
    """`name` is a piece, or one side of an exchanger. What carries a heat stream stays with that stream."""
    if at not in network_nodes.places(project):
        raise EditRefused(
            f"Equipment stands at a process unit, demand, treatment unit or heat stream, not {at}."
        )
    wiring = Rewiring(network)
    nodes = places_of(wiring.pieces[name]) if name in wiring.pieces else [name]
    free = [node for node in nodes if wiring.stream_through(node) in (None, at)]
    if not free:
        raise EditRefused(f"{name} carries a heat stream, which never leaves its own place.")
    for node in free:
        wiring.place(node, at)
    return wiring.done()


def swap_sides(project: Project, network: Network, name: str) -> Network:
    wiring = Rewiring(network)
    (hot, hot_at), (cold, cold_at) = places_of(wiring.pieces[name]).items()
    for node, side in ((hot, "cold"), (cold, "hot")):
        for link in wiring.arriving(node) + wiring.leaving(node):
            _require_side(project, link, side)
    wiring.rename_nodes({hot: cold, cold: hot})
    wiring.place(hot, cold_at)
    wiring.place(cold, hot_at)
    return wiring.done()


def rename_piece(project: Project, network: Network, old: str, new: str) -> Network:
    wiring = Rewiring(network)
    others = [piece for name, piece in wiring.pieces.items() if name != old]
    taken = {element.name for element in project.elements}.union(
        network_nodes.outlets(project, StandingNetwork()), *({p.name, *places_of(p)} for p in others)
    )
    if taken & {new, *places_of(wiring.pieces[old].changed(name=new))}:
        raise EditRefused(f"Something else is already named “{new}”.")
    wiring.rename_piece(old, new)
    return wiring.done()


def change(network: Network, key: Key, /, **changes: Any) -> Network:
    wiring = Rewiring(network)
    if isinstance(key, str):
        wiring.pieces[key] = wiring.pieces[key].changed(**changes)
    else:
        wiring.links[key] = wiring.links[key].changed(**changes)
    return wiring.done()


def with_amounts(network: Network, amounts: Mapping[Key, float]) -> Network:
    """With these flows, shares and duties."""
    wiring = Rewiring(network)
    for key, amount in amounts.items():
        if isinstance(key, str):
            wiring.pieces[key] = wiring.pieces[key].changed(duty_kw=float(amount))
        else:
            wiring.links[key] = carrying(wiring.links[key], float(amount))
    return wiring.done()


def hold(network: Network, key: Key, amount: float | None) -> Network:
    """Sets a flow, share or duty. A design holds it; None lets it go there, and is 0 in today's network."""
    if isinstance(network.pieces().get(key) if isinstance(key, str) else None, StandingJunction):
        raise EditRefused("A junction has no duty.")
    if amount is not None or not isinstance(network, MyDesign):
        is_share = isinstance(
            network.links().get(key) if isinstance(key, tuple) else None, StandingStreamPipe
        )
        field = "duty_kw" if isinstance(key, str) else "share" if is_share else "flow_t_h"
        network = change(network, key, **{field: amount or 0.0})
    wiring = Rewiring(network)
    (wiring.held.discard if amount is None else wiring.held.add)(key)
    return wiring.done()
