"""The course of each heat stream through its equipment, and the verifier's checks of it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from wnstudio.network import tolerances
from wnstudio.network.design import Design, StreamPipe, downstream
from wnstudio.network.faults import Fault
from wnstudio.project.numbers import in_a_sentence
from wnstudio.project.site import Carrier, Site


@dataclass(frozen=True)
class StreamState:
    """A heat stream at an equipment node. Under the stream's own name: from its start to its end."""

    stream: str
    share: float
    inlet_c: float
    outlet_c: float
    duty_kw: float
    """The heat that it gives or takes here."""
    passed: float
    """How much of the way from the supply to the target temperature lies behind the outlet, 0 to 1."""


@dataclass(frozen=True)
class Branch:
    """A pipe of a heat stream."""

    stream: str
    source: str
    target: str
    share: float
    temperature_c: float


def _pipes_by_stream(design: Design) -> dict[str, list[StreamPipe]]:
    found = defaultdict(list)
    for pipe in design.stream_pipes:
        found[pipe.stream].append(pipe)
    return found


def stream_states(site: Site, design: Design) -> dict[str, StreamState]:
    """By node. A temperature is not a number in and after a loop, or after a node that nothing feeds."""
    gains_kw = {node.name: node.gain_kw for node in design.equipment_nodes()} if design.stream_pipes else {}
    states: dict[str, StreamState] = {}
    for name, pipes in _pipes_by_stream(design).items():
        states |= _course(site.heat_streams[name], pipes, gains_kw)
    return states


def _course(
    stream: Carrier, pipes: Sequence[StreamPipe], gains_kw: Mapping[str, float]
) -> dict[str, StreamState]:
    """Follows the share of the duty passed, which mixes as temperature does but also suits condensing."""
    feeds: dict[str, dict[str, float]] = {node: {} for pipe in pipes for node in (pipe.source, pipe.target)}
    for pipe in pipes:
        feeds[pipe.target][pipe.source] = pipe.share
    ending = feeds.pop(stream.name, {})
    passed = dict.fromkeys(feeds, math.nan) | {stream.name: 0.0}

    def mixed(feed: Mapping[str, float]) -> float:
        return sum(share * passed[node] for node, share in feed.items()) / (sum(feed.values()) or math.nan)

    def state(share: float, before: float, after: float, duty_kw: float) -> StreamState:
        span = stream.outlet_c - stream.inlet_c
        ends = (stream.inlet_c + span * before, stream.inlet_c + span * after)
        return StreamState(stream.name, share, *ends, duty_kw, after)

    order = TopologicalSorter(feeds)
    with suppress(CycleError):
        order.prepare()
    while order.is_active():
        for node in order.get_ready():
            if feed := feeds.get(node):
                passed[node] = mixed(feed) + abs(gains_kw[node]) / sum(feed.values()) / stream.duty_kw
            order.done(node)
    states = {
        node: state(sum(feed.values()), mixed(feed), passed[node], abs(gains_kw[node]))
        for node, feed in feeds.items()
    }
    duty_kw = math.fsum(each.duty_kw for each in states.values())
    return {stream.name: state(sum(ending.values()), 0.0, mixed(ending), duty_kw)} | states


def branches_of(design: Design, states: Mapping[str, StreamState]) -> tuple[Branch, ...]:
    def leaving_c(pipe: StreamPipe) -> float:
        state = states[pipe.source]
        return state.inlet_c if pipe.source == pipe.stream else state.outlet_c

    return tuple(Branch(p.stream, p.source, p.target, p.share, leaving_c(p)) for p in design.stream_pipes)


def unbalanced_shares(design: Design) -> Iterator[Fault]:
    for name, pipes in _pipes_by_stream(design).items():
        entering: dict[str, float] = defaultdict(float)
        leaving: dict[str, float] = defaultdict(float)
        for pipe in pipes:
            entering[pipe.target] += pipe.share
            leaving[pipe.source] += pipe.share
        for node in dict.fromkeys([name, *entering, *leaving]):
            shares = [entering[node], leaving[node], *[1.0] * (node == name)]
            if (missed := max(shares) - min(shares)) > tolerances.RELATIVE:
                a, b = in_a_sentence(100 * entering[node]), in_a_sentence(100 * leaving[node])
                sentence = (
                    f"all of {name} must be routed, but {b}% starts and {a}% ends"
                    if node == name
                    else f"{name} does not balance at {node}: {a}% in, {b}% out"
                )
                yield Fault("flow", (node,), sentence, 100 * missed, "%")


def stream_faults(site: Site, design: Design, states: Mapping[str, StreamState]) -> Iterator[Fault]:
    pipes = _pipes_by_stream(design)
    for name, stream in site.heat_streams.items():
        duty_kw = states[name].duty_kw if name in states else 0.0
        missed_kw = duty_kw - stream.duty_kw if stream.optional else abs(duty_kw - stream.duty_kw)
        if missed_kw > tolerances.RELATIVE * stream.duty_kw:
            verb = "gives" if stream.kind == "hot" else "takes"
            passed, whole = in_a_sentence(duty_kw), in_a_sentence(stream.duty_kw)
            sentence = f"{name} {verb} {passed} kW, but its duty is {whole} kW"
            yield Fault("duty", (name,), sentence, missed_kw, "kW")
        yield from _loops(name, pipes.get(name, ()), states)
    for node, state in states.items():
        if node != state.stream:
            yield from _overshoot(site.heat_streams[state.stream], node, state)


def _loops(stream: str, pipes: Sequence[StreamPipe], states: Mapping[str, StreamState]) -> Iterator[Fault]:
    receivers = defaultdict(list)
    for pipe in pipes:
        if pipe.source != stream and math.isnan(states[pipe.source].passed):
            receivers[pipe.source].append(pipe.target)
    if looped := tuple(node for node in receivers if node in downstream(receivers, [node], receivers)):
        yield Fault("flow", looped, f"{stream} runs in a loop through {', '.join(looped)}")


def _overshoot(stream: Carrier, node: str, state: StreamState) -> Iterator[Fault]:
    span = abs(stream.outlet_c - stream.inlet_c)
    allowed = tolerances.RELATIVE + min(tolerances.KELVIN / (span or 1.0), 5 * tolerances.RELATIVE)
    if state.passed > 1 + allowed:
        excess_kw = (state.passed - 1) * state.share * stream.duty_kw
        sentence = (
            f"{node} takes its branch of {stream.name} {in_a_sentence(excess_kw, 4)} kW "
            f"past the target temperature, {stream.outlet_c:g} °C"
        )
        yield Fault("duty", (node, stream.name), sentence, excess_kw, "kW")
