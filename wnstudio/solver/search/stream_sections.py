"""The heat streams of a window.

A stream that the window names is in it whole. Of any other, each equipment node inside is a *section*: a
required stream of its own, with that node's temperatures and duty. The rest of the stream notices no change.
"""

from collections.abc import Collection
from dataclasses import replace

from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft, Spot, stream_node

_SECTION = "\n~"


class StreamSections:
    def __init__(self, site: Site, whole: Draft, inside: Collection[str]) -> None:
        self._whole, survey = whole, Survey(site, whole, {})
        self.streams = {name: stream for name, stream in site.heat_streams.items() if name in inside}
        self._taken = {arc: f for arc, f in whole.flows.items() if whole.stream_at(arc[0]) in self.streams}
        self._nodes = {
            _SECTION + node: node
            for node, spot in whole.spots.items()
            if spot.on_stream and node in inside and spot.at not in inside
        }
        self.places = {name: name for name in self.streams}
        for name, node in self._nodes.items():
            spot, self.places[name] = whole.spots[node], whole.at(node)
            self.streams[name] = replace(
                site.heat_streams[spot.at],
                name=name,
                inlet_c=survey.inlet(node).temperature_c,
                outlet_c=survey.outlet_c[node],
                duty_kw=spot.duty_kw,
                optional=False,
            )

    def lay(self, part: Draft) -> None:
        """Gives the window's part, which has its spots, the pipes of its streams."""
        part.flows |= self._taken
        for name, node in self._nodes.items():
            part.flows |= {(stream_node(name), node): 1.0, (node, stream_node(name)): 1.0}
            for side in part.sides(node):
                if part.at(side) == self.places[name]:
                    part.move(side, name)

    def splice(self, draft: Draft, part: Draft) -> None:
        """Lays all streams' pipes in the new whole, with a junction at either end of each section."""
        whole, starts, ends = self._whole, dict[str, str](), dict[str, str]()
        for name, node in self._nodes.items():
            starts[node], ends[node] = (
                draft.add(Spot("junction", self.places[name], 0.0, True)) for _ in "ab"
            )
        for (a, b), share in whole.flows.items():
            if whole.stream_at(a) and (a, b) not in self._taken:
                draft.send(ends.get(a, a), starts.get(b, b), share)
        for (a, b), share in part.flows.items():
            if cut := self._nodes.get(name := part.stream_at(a)):
                source, target = (
                    (starts[cut] if a == stream_node(name) else a),
                    ends[cut] if b == stream_node(name) else b,
                )
                draft.send(source, target, share * sum(whole.into(cut).values()))
            elif name:
                draft.send(a, b, share)
        for node in part.spots:
            draft.move(node, self.places.get(draft.at(node), draft.at(node)))
        for junction in (*starts.values(), *ends.values()):
            draft.remove(junction)
