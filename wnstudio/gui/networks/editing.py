"""One network of the open project, and its edits as undo steps."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal

from wnstudio.gui.state.appraisals import Appraisal
from wnstudio.gui.state.workspace import Workspace
from wnstudio.project import network_edits as net
from wnstudio.project.network_edits import Key, Which
from wnstudio.project.networks import Ends, StandingNetwork, StandingStreamPipe, places_of
from wnstudio.project.project import Project


class NetworkEditing(QObject):
    added = Signal(object)
    """With the key of a new pipe or piece, which is now selected."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self._appraiser = workspace.document, workspace.appraiser
        self.which: Which = None

    @property
    def exists(self) -> bool:
        """False for a design that was deleted or renamed a moment ago."""
        return self.which is None or any(d.name == self.which for d in self.document.project.my_designs)

    @property
    def network(self) -> StandingNetwork:
        return self.network_in(self.document.project)

    def network_in(self, project: Project) -> StandingNetwork:
        return net.network_of(project, self.which) if self.exists else StandingNetwork()

    def appraisal(self) -> Appraisal | None:
        return self._appraiser.of(self.which) if self.exists else None

    def edit(self, title: str, change: Callable[[Project, Any], StandingNetwork]) -> bool:
        return self.exists and self.document.try_edit(
            title, lambda project: net.with_network(project, change(project, self.network_in(project)))
        )

    def owner(self, node: str) -> str | None:
        """The piece that has this node."""
        return next((name for name, piece in self.network.pieces().items() if node in places_of(piece)), None)

    def connect_nodes(self, ends: Ends) -> None:
        if self.edit("add a pipe", lambda project, network: net.connect(project, network, ends)):
            self._announce(ends)

    def reconnect(self, old: Ends, new: Ends) -> None:
        if self.edit("reconnect a pipe", lambda project, network: net.reconnect(project, network, old, new)):
            self.document.selection.choose(new)

    def drop(self, kind: str, onto: Sequence[Ends]) -> None:
        before, pipes = self.network.pieces(), self._hot_first(onto) if kind == "exchanger" else onto
        title = f"add {'an' if kind == 'exchanger' else 'a'} {kind}"
        if self.edit(title, lambda project, network: net.insert(project, network, kind, pipes)):
            self._announce(next(name for name in self.network.pieces() if name not in before))

    def _hot_first(self, pipes: Sequence[Ends]) -> list[Ends]:
        """A heat stream has its own side. Of two waters the warmer gives heat, or else the first."""
        project, links, appraisal = self.document.project, self.network.links(), self.appraisal()
        kinds = {stream.name: stream.kind for stream in project.heat_streams}
        states = appraisal.figures.states if appraisal and appraisal.figures else {}
        is_known = all(source in states for source, _ in pipes)

        def coldness(ends: Ends) -> tuple[int, float]:
            link = links.get(ends)
            stream = link.stream if isinstance(link, StandingStreamPipe) else ends[0]
            side = {"hot": -1, "cold": 1}.get(kinds.get(stream) or "", 0)
            return side, -states[ends[0]].outlet_c if is_known else 0.0

        return sorted(pipes, key=coldness)

    def _announce(self, key: Key) -> None:
        self.document.selection.choose(key)
        self.added.emit(key)

    def delete(self, key: Key) -> None:
        if isinstance(key, tuple) and key not in self.network.links():
            return  # a line between plants, which sums up their pipes
        what = (
            "a pipe"
            if isinstance(key, tuple)
            else key
            if key in self.network.pieces()
            else f"the pipes of {key}"
        )
        if self.edit(f"delete {what}", lambda _, network: net.delete(network, [key])):
            self.document.selection.choose()

    def move(self, name: str, at: str) -> None:
        before = self.network
        if self.edit(f"move {name}", lambda project, network: net.move(project, network, name, at)):
            new = [piece for piece in self.network.pieces() if piece not in before.pieces()]
            remark = f"{name} now stands at {at}."
            if new:
                self.document.selection.choose(new[0])
                remark = f"Installed equipment is not moved: the design has a new piece, {new[0]}, at {at}."
            self.document.remarked.emit(remark)

    def swap_sides(self, name: str) -> None:
        self.edit(
            f"swap the sides of {name}", lambda project, network: net.swap_sides(project, network, name)
        )

    def let_go(self, key: Key) -> None:
        self.edit("let a value go", lambda _, network: net.hold(network, key, None))
