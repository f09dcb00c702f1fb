"""The flowsheet of a network that is being edited. It may be laid out on any thread."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wnstudio.drawing.options import Room, ViewOptions
from wnstudio.drawing.symbols import ROUND_KINDS
from wnstudio.gui.state.appraisals import Appraisal
from wnstudio.network.design import Design, Pipe
from wnstudio.network.standing import design_of
from wnstudio.network.tuning import flows_of
from wnstudio.project import network_nodes
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.project import Project

if TYPE_CHECKING:
    from wnstudio.drawing.view import View

_SPREAD = 1.2
"""Labels are larger here, for they say where each piece stands."""
_MOST_NEW_PIPES = 6
"""One edit adds no more. With more it is another network, and the symbols need not stay in place."""


def editable_view(
    project: Project,
    network: StandingNetwork,
    appraisal: Appraisal | None,
    options: ViewOptions,
    previous: View | None,
    room: Room,
    *,
    by_plant: bool = False,
) -> View:
    from wnstudio.drawing.flowsheet import flowsheet_view  # slow to import, so not at launch
    from wnstudio.drawing.subject import Subject, subject_of
    from wnstudio.drawing.water_overview import plants_view

    options = replace(options, room=room, shows_unused=True, shows_places=True, dims_unrelated=False)
    design = design_of(network_nodes.drawable(project, network))
    figures, verified = (appraisal.figures, appraisal.verified) if appraisal else (None, None)
    statuses = subject_of(project, verified, options).statuses if verified else {}
    in_use = {part: status for part, status in statuses.items() if status != "idle"}
    subject = Subject(
        design, figures and replace(figures, design=design), in_use, verified.design if verified else None
    )
    if previous and len(flows_of(design).keys() - flows_of(previous.subject.design).keys()) > _MOST_NEW_PIPES:
        previous = None
    if by_plant:
        return plants_view(project, subject, options, previous)
    if not design.pipes and (likely := _likely_pipes(project)).pipes:
        previous = flowsheet_view(project, likely, options)
    return flowsheet_view(project, subject, options, previous)


def spread_for_editing(view: View, name: str) -> View:
    """A result's flowsheet, or its view of the plants, under the name of the editing tab."""
    from wnstudio.drawing.view import view_name  # slow to import, so not at launch

    kind = "flowsheet" if view.name == view_name("flowsheet", view.options) else "plants"
    spread = _SPREAD if any(block.kind in ROUND_KINDS for block in view.graph.blocks.values()) else 1
    spots = {x: (round(spread * a), round(spread * b)) for x, (a, b) in view.shown_spots.items()}
    return replace(view, name=view_name(kind, replace(view.options, name=name)), spots=spots)


def _likely_pipes(project: Project) -> Design:
    """Units with no pipes yet stand where these would put them: between the sources and the discharges."""
    users = [unit.name for unit in (*project.processes, *project.demands)]
    chain = [unit.name for unit in (*project.treatments, *project.discharges)]
    ends = [(source.name, user) for source in project.sources for user in users]
    ends += [(unit.name, first) for unit in project.processes for first in chain[:1]]
    ends += [(unit.name, outfall.name) for unit in project.treatments for outfall in project.discharges]
    return Design(tuple(Pipe(source, target, 1.0) for source, target in ends))
