"""Today's pipes from a from–to table of flows."""

import difflib
import re
import unicodedata
from collections import Counter
from pathlib import Path

from wnstudio.files.spreadsheets.flow_headings import Entry, FlowLayout, find_layout
from wnstudio.files.spreadsheets.imported import Imported, listed, quoted, refusal
from wnstudio.files.spreadsheets.measures import number_in
from wnstudio.files.spreadsheets.rates import HOURS_PER_YEAR, assumptions_in, is_by_calendar
from wnstudio.files.spreadsheets.reading.books import read_book
from wnstudio.files.spreadsheets.reading.delimited import read_delimited
from wnstudio.files.spreadsheets.sheets import Book, Position, Sheet, is_figure, text_of
from wnstudio.files.spreadsheets.survey.totals import is_named_like_a_total
from wnstudio.project import network_edits, network_nodes
from wnstudio.project.fields import LARGEST
from wnstudio.project.networks import Ends, StandingPipe, places_of
from wnstudio.project.numbers import NumberError
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project
from wnstudio.project.rewiring import Rewiring
from wnstudio.project.units import Measure

_DASHES = ("", "-", "–", "—")
_NO_TABLE = (
    "no table of flows was found. It needs the columns From, To and Flow, or the units' names "
    "down its side (from) and along its top (to)"
)


def read_flow_table(path: Path, project: Project) -> Imported:
    """The project with these pipes as today's. Raises InputError with every fault, by its cell."""
    try:
        return _imported(read_book(path), project, None)
    except InputError as error:
        raise InputError(error.problems, str(path)) from None


def pasted_flow_table(text: str, project: Project, decimal_mark: str | None) -> Imported:
    """`decimal_mark` settles a figure such as 1,500, unless the other figures do."""
    if not text.strip():
        raise refusal("the clipboard is empty. Copy the table in your spreadsheet first")
    return _imported(read_delimited(text.encode(errors="replace"), "utf-8"), project, decimal_mark)


def _imported(book: Book, project: Project, decimal_mark: str | None) -> Imported:
    reader = _Reader(project)
    for sheet in book.sheets:
        if layout := find_layout(sheet, lambda text: reader.node(text) is not None):
            pipes = reader.pipes(sheet, layout, decimal_mark)
            others = [quoted(other.name) for other in book.sheets if other is not sheet]
            skipped = [f"Only sheet {quoted(sheet.name)} is read, not {listed(others)}."] * bool(others)
            after, dropped = _with_pipes(project, pipes)
            return Imported(after, (*book.notices, *skipped, *reader.notices, *dropped))
    raise refusal(_NO_TABLE)


def _with_pipes(project: Project, pipes: list[StandingPipe]) -> tuple[Project, list[str]]:
    """Pipes that stay keep their capacity. Equipment that the table leaves without water goes."""
    before = network_edits.network_of(project, None)
    capacities = {pipe.ends: pipe.max_flow_t_h for pipe in before.pipes}
    pipes = [p.changed(max_flow_t_h=capacities.get(p.ends)) if p.max_flow_t_h is None else p for p in pipes]
    wiring = Rewiring(before.changed(pipes=pipes))
    piped = {node for ends in wiring.links for node in ends}
    dry = [name for name, piece in wiring.pieces.items() if not piped & places_of(piece).keys()]
    for name in dry:
        wiring.remove_piece(name)
    notices = [f"The table has no pipe at {listed(dry)}, now removed."] * bool(dry)
    return network_edits.with_network(project, wiring.done()), notices


def _spelling(name: str) -> str:
    return re.sub(r"[\s._]+", " ", unicodedata.normalize("NFKC", text_of(name)).casefold())


class _Reader:
    def __init__(self, project: Project) -> None:
        today = Rewiring(network_edits.network_of(project, None))
        self._dry = {stream.name for stream in project.heat_streams}
        self._dry |= {node for node in today.places() if today.stream_through(node)}
        self._outlets = network_nodes.outlets(project, today.done())
        self._inlets = network_nodes.inlets(project, today.done())
        self._nodes = list(dict.fromkeys(self._outlets + self._inlets))
        spellings = Counter(map(_spelling, self._nodes))
        self._alike = {_spelling(node): node for node in self._nodes if spellings[_spelling(node)] == 1}
        self._shown = project.display_units.measure("t/h")
        self._hours = project.economics.hours_per_year
        self.notices: list[str] = []
        self._faults: dict[Position, Problem] = {}

    def node(self, text: str) -> str | None:
        return text if text in self._nodes else self._alike.get(_spelling(text))

    def pipes(self, sheet: Sheet, layout: FlowLayout, decimal_mark: str | None) -> list[StandingPipe]:
        self._sheet = sheet
        entries = [entry for entry in layout.entries if self._is_pipe(entry, layout.is_matrix)]
        cells = [sheet.cell(*at) for entry in entries for at in (entry.flow, entry.capacity) if at]
        self._mark = sheet.decimal_mark(cells) or decimal_mark
        self._note_unit(layout.flow_measure)
        pipes, first_at = [], dict[Ends, Position]()
        for entry in entries:
            flow, capacity = self._figure(entry.flow, layout.flow_measure), None
            if entry.capacity and sheet.text(*entry.capacity) not in _DASHES:
                capacity = self._figure(entry.capacity, layout.capacity_measure)
            if layout.is_matrix and flow == 0:
                continue
            source = self._end(entry.source, self._outlets, "outlet")
            target = self._end(entry.target, self._inlets, "inlet")
            if source is None or target is None or flow is None:
                continue
            if (first := first_at.setdefault((source, target), entry.flow)) != entry.flow:
                self._fault(entry.flow, f"{source} → {target} has a flow in {sheet.address(*first)} too")
            pipes.append(StandingPipe(source=source, target=target, flow_t_h=flow, max_flow_t_h=capacity))
        if self._faults:
            raise InputError(fault for _, fault in sorted(self._faults.items()))
        if not pipes:
            raise refusal("the table holds no flow")
        return pipes

    def _note_unit(self, measure: Measure | None) -> None:
        if measure is None:
            self.notices.append(f"The table names no unit, so its flows are read in {self._shown.label}.")
        elif is_by_calendar(measure.label):
            self.notices.append(f"{measure.label} is read for {self._hours:,g} operating hours a year.")
        else:
            self.notices += [f"{measure.label} is read {how}." for how in assumptions_in(measure.label)]

    def _is_pipe(self, entry: Entry, is_matrix: bool) -> bool:
        """False for totals and remarks."""
        sheet = self._sheet
        names = [sheet.text(*at) for at in (entry.source, entry.target)]
        strangers = [name for name in names if name and self.node(name) is None]
        is_total = any(map(is_named_like_a_total, strangers))
        if is_matrix:
            is_remark = not (all(map(self.node, names)) or is_figure(sheet.cell(*entry.flow)))
            return not (is_total or is_remark or sheet.text(*entry.flow) in _DASHES)
        names_a_node = len(strangers) < len([name for name in names if name])
        if (
            names_a_node
            or (is_figure(sheet.cell(*entry.flow)) and not is_total)
            or (all(names) and not is_total)
        ):
            return True
        self.notices.append(f"{sheet.row_title(entry.flow[0])} is left out.")
        return False

    def _fault(self, at: Position, cause: str) -> None:
        self._faults.setdefault(at, Problem(self._sheet.place(*at), "", cause))

    def _end(self, at: Position, allowed: list[str], port: str) -> str | None:
        text = self._sheet.text(*at)
        node = self.node(text)
        if not text:
            self._fault(at, "a name is needed")
        elif node is None:
            similar = difflib.get_close_matches(_spelling(text), self._alike, n=1)
            advice = f"; did you mean {quoted(self._alike[similar[0]])}?" if similar else ""
            self._fault(at, f"the site has nothing named {quoted(text)}{advice}")
        elif node in self._dry:
            self._fault(at, f"{node} carries no water")
        elif node not in allowed:
            self._fault(at, f"{node} has no {port}; are From and To the wrong way round?")
        else:
            return node
        return None

    def _figure(self, at: Position, measure: Measure | None) -> float | None:
        if measure and is_by_calendar(measure.label):
            measure = Measure(measure.label, measure.size * HOURS_PER_YEAR / self._hours)
        try:
            flow = number_in(self._sheet.cell(*at), "t/h", measure or self._shown, self._mark)
        except NumberError as error:
            self._fault(at, str(error))
            return None
        if 0 <= flow <= LARGEST:
            return flow
        self._fault(at, "a flow cannot be negative" if flow < 0 else "the flow is too large")
        return None
