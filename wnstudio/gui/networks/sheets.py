"""The tables in which a network's pipes and equipment are typed."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from wnstudio.drawing.tables.table import decimals_for, format_number, key_label, shown_measure
from wnstudio.gui.fields.field import Field, localised
from wnstudio.gui.networks.editing import NetworkEditing
from wnstudio.gui.state.appraisals import Appraisal
from wnstudio.gui.tables.sheets import Grid
from wnstudio.network.standing import design_of
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.project import network_edits as net
from wnstudio.project import network_nodes
from wnstudio.project.network_edits import Key
from wnstudio.project.networks import (
    Ends,
    MyDesign,
    StandingExchanger,
    StandingJunction,
    StandingNetwork,
    StandingPipe,
    StandingUtilityExchanger,
    amount_of,
    places_of,
)
from wnstudio.project.project import Project

Cell = Field | str
Column = tuple[str, str, Callable[[Any], Cell]]
"""A title, a stored unit, and the cell for a row's key."""
_HELD = "A value that you type is bold, and is held while the rest adjusts. Delete lets it go."
_AREA = "As installed. Until you type it, it is what today's duty needs."
_CAPACITY = "The maximum that the pipe can carry. Until you type it, it is today's flow."


def _rounded(value: float | None) -> float | None:
    return round(value, decimals_for(value)) if value is not None and math.isfinite(value) else None


class NetworkSheets:
    """`appraisal` supplies the columns that follow from the flows. They are empty while there is none."""

    def __init__(self, editing: NetworkEditing) -> None:
        self._editing = editing
        self.appraisal: Appraisal | None = None

    def pipes(self, project: Project) -> Grid:
        network = self._editing.network_in(project)
        columns: list[Column] = [
            *self._ends_columns(project),
            ("Flow", "t/h", partial(self._amount, "Flow", "t/h")),
        ]
        if not isinstance(network, MyDesign):
            columns.append(("Capacity", "t/h", self._capacity))
        figures = self.appraisal and self.appraisal.figures
        water = {(s.source, s.target): s for s in figures.streams} if figures else {}

        def level(contaminant: str | None, ends: Ends) -> str:
            if ends not in water:
                return ""
            if contaminant is None:
                return _figure(project, water[ends].temperature_c, "°C")
            return _figure(project, water[ends].concentration_ppm.get(contaminant, math.nan), "ppm")

        columns.append(("Temperature", "°C", partial(level, None)))
        columns += [(name, "ppm", partial(level, name)) for name in project.contaminants]
        return self._grid(project, [pipe.ends for pipe in network.pipes], columns)

    def branches(self, project: Project) -> Grid:
        columns: list[Column] = [
            *self._ends_columns(project),
            ("Share", "", partial(self._amount, "Share", "0 to 1")),
        ]
        return self._grid(project, [p.ends for p in self._editing.network_in(project).stream_pipes], columns)

    def equipment(self, project: Project) -> Grid:
        network = self._editing.network_in(project)
        pieces, kinds = network.pieces(), network.kinds()
        places = network_nodes.places(project)

        def place(side: int, name: str) -> Cell:
            nodes = list(places_of(pieces[name]).items())[side : side + 1]
            move = partial(self._write, lambda p, n, at: net.move(p, n, nodes[0][0], at))
            return _choice("Stands at", nodes[0][1], places, move) if nodes else ""

        def of_transfers(cell: Callable[[str], Cell], name: str) -> Cell:
            return "" if isinstance(pieces[name], StandingJunction) else cell(name)

        columns: list[Column] = [
            ("Name", "", self._name),
            ("Kind", "", lambda name: kinds[name].capitalize()),
            ("Duty", "kW", partial(of_transfers, partial(self._amount, "Duty", "kW"))),
            ("Area", "m²", partial(of_transfers, partial(self._area, project))),
            ("Stands at", "", partial(place, 0)),
        ]
        if any(isinstance(piece, StandingExchanger) for piece in pieces.values()):
            columns.append(("Cold side at", "", partial(place, 1)))
        if project.economics.more_utilities:
            columns.append(("Utility", "", partial(self._utility, project)))
        return self._grid(project, list(pieces), columns)

    def _grid(self, project: Project, keys: Sequence[Key], columns: Sequence[Column]) -> Grid:
        network = self._editing.network_in(project)
        by_label = {key_label(key): key for key in keys}
        rows = list(by_label)

        def remove(labels: Collection[str]) -> Project:
            return net.with_network(project, net.delete(network, [by_label[label] for label in labels]))

        def heading(title: str, unit: str) -> str:
            return f"{title}\n{shown_measure(project.display_units, unit).label}" if unit else title

        return Grid(
            [heading(title, unit) for title, unit, _ in columns],
            rows,
            lambda row, column: columns[column][2](by_label[rows[row]]),
            remove_rows=remove,
            key=by_label.__getitem__,
            help=_HELD if isinstance(network, MyDesign) else "Type over a cell to change it.",
        )

    def _write(
        self, change: Callable[[Project, Any, Any], StandingNetwork], project: Project, value: Any
    ) -> Project:
        return net.with_network(project, change(project, self._editing.network_in(project), value))

    def _ends_columns(self, project: Project) -> list[Column]:
        network = self._editing.network_in(project)
        verified = self.appraisal and self.appraisal.verified  # its numbers are those of its exports
        numbers = stream_numbers(verified.design if verified else design_of(network))
        outlets, inlets = network_nodes.outlets(project, network), network_nodes.inlets(project, network)

        def source(ends: Ends) -> Cell:
            write = partial(self._write, lambda p, n, node: net.reconnect(p, n, ends, (node, ends[1])))
            return _choice("From", ends[0], outlets, write)

        def target(ends: Ends) -> Cell:
            write = partial(self._write, lambda p, n, node: net.reconnect(p, n, ends, (ends[0], node)))
            return _choice("To", ends[1], inlets, write)

        return [
            ("No.", "", lambda ends: str(numbers.get(ends, ""))),
            ("From", "", source),
            ("To", "", target),
        ]

    def _amount(self, label: str, unit: str, key: Key) -> Field:
        def amount(project: Project) -> float | None:
            network = self._editing.network_in(project)
            if isinstance(key, str):
                return getattr(network.pieces().get(key), "duty_kw", None)
            link = network.links().get(key)
            return amount_of(link) if link else None

        def held(project: Project) -> float | None:
            design = self._editing.network_in(project)
            is_held = isinstance(design, MyDesign) and key in (*design.held_flows, *design.held_duties)
            return amount(project) if is_held else None

        write = partial(self._write, lambda _, network, value: net.hold(network, key, value))
        field = Field("", "", label, amount, write, unit=unit, help="As metered or estimated today.")
        if self._editing.which is None:
            return field
        return replace(field, read=held, help=_HELD, fallback=lambda project: _rounded(amount(project)))

    def _capacity(self, ends: Ends) -> Cell:
        pipe = self._editing.network.links().get(ends)
        if not isinstance(pipe, StandingPipe):
            return ""
        write = partial(self._write, lambda _, network, value: net.change(network, ends, max_flow_t_h=value))
        typed, flow = pipe.max_flow_t_h, _rounded(pipe.flow_t_h)
        return Field(
            "", "", "Capacity", lambda _: typed, write, unit="t/h", help=_CAPACITY, fallback=lambda _: flow
        )

    def _area(self, project: Project, name: str) -> Cell:
        area = self.appraisal.areas_m2.get(name) if self.appraisal else None
        if self._editing.which is not None:
            return _figure(project, area or math.nan, "m²")
        typed = getattr(self._editing.network_in(project).pieces()[name], "area_m2", None)
        write = partial(self._write, lambda _, network, value: net.change(network, name, area_m2=value))
        return Field(
            "", "", "Area", lambda _: typed, write, unit="m²", help=_AREA, fallback=lambda _: _rounded(area)
        )

    def _name(self, name: str) -> Field:
        write = partial(
            self._write, lambda project, network, new: net.rename_piece(project, network, name, new)
        )
        return Field("", "", "Name", lambda _: name, write, "text", help="Delete removes the piece.")

    def _utility(self, project: Project, name: str) -> Cell:
        network = self._editing.network_in(project)
        piece, side = network.pieces()[name], "hot" if network.kinds()[name] == "heater" else "cold"
        if not isinstance(piece, StandingUtilityExchanger):
            return ""
        choices = {"": f"{side.capitalize()} utility"}
        choices |= {each.name: each.name for each in project.economics.more_utilities if each.kind == side}
        write = partial(
            self._write, lambda _, network, value: net.change(network, name, utility=value or None)
        )
        now = piece.utility or ""
        return Field("", "", "Utility", lambda _: now, write, "choice", choices={now: now} | choices)


def _choice(label: str, now: str, names: Sequence[str], write: Callable[[Project, Any], Project]) -> Field:
    return Field(
        "", "", label, lambda _: now, write, "choice", choices={name: name for name in (*names, now)}
    )


def _figure(project: Project, stored: float, unit: str) -> str:
    if not math.isfinite(stored):
        return ""
    shown = shown_measure(project.display_units, unit).shown(stored)
    return localised(format_number(shown, 1 if unit == "°C" else decimals_for(round(shown, 9))))
