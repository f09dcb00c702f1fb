"""Heat streams that are not water, as they split, pass their stages and rejoin.

A branch carries a share of its stream. In place of a temperature it has `passed`: how far it has gone from
the supply to the target temperature, 0 to 1. That mixes as a temperature does, and also suits condensing.
"""

from collections.abc import Iterable

from wnstudio.model.base import Builder, Expression, total


def add_heat_streams(b: Builder, with_duty: Iterable[str]) -> None:
    """A stage that can have no duty gets no outlet of its own."""
    nodes = [name for name in (*b.site.heat_streams, *b.stream_stages) if b.feeders[name]]
    b.variable("share", b.structure.branches, 1.0, (0.0, 1.0))
    b.variable("stage_share", b.stream_stages, 1.0, (0.0, 1.0))
    b.variable("inlet_passed", b.stream_stages, 1.0, (0.0, 1.0))
    b.variable("outlet_passed", with_duty, 1.0, (0.0, 1.0))
    b.constrain(mixer_share, nodes)
    b.constrain(splitter_share, nodes)
    b.constrain(mixer_passed, b.stream_stages)


def _share(b: Builder, node: str) -> Expression:
    """A stream that is not used bypasses all its stages."""
    return b.model.stage_share[node] if node in b.stream_stages else 1.0


def outlet_passed(b: Builder, node: str) -> Expression:
    if node in b.site.heat_streams:
        return 0.0
    return b.model.outlet_passed[node] if node in b.model.outlet_passed else b.model.inlet_passed[node]


def stream_c(b: Builder, stage: str, passed: Expression) -> Expression:
    stream = b.site.heat_streams[b.stream_stages[stage].at]
    return stream.inlet_c + (stream.outlet_c - stream.inlet_c) * passed


def branch_duty_kw(b: Builder, stage: str) -> Expression:
    """What the branch through this stage passes on its whole way."""
    return b.site.heat_streams[b.stream_stages[stage].at].duty_kw * b.model.stage_share[stage]


def mixer_share(b: Builder, node: str) -> Expression:
    return total(b.model.share[source, node] for source in b.feeders[node]) == _share(b, node)


def splitter_share(b: Builder, node: str) -> Expression:
    return total(b.model.share[node, target] for target in b.receivers[node]) == _share(b, node)


def mixer_passed(b: Builder, stage: str) -> Expression:
    arriving = total(b.model.share[source, stage] * outlet_passed(b, source) for source in b.feeders[stage])
    return arriving == b.model.stage_share[stage] * b.model.inlet_passed[stage]
