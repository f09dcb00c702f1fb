"""Finds where a table of flows has its from, its to and its figures, and in which unit."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from wnstudio.files.spreadsheets.imported import quoted, refusal
from wnstudio.files.spreadsheets.measures import measure_of, unknown_unit
from wnstudio.files.spreadsheets.sheets import Position, Sheet, is_figure
from wnstudio.project.units import Measure

_FROM = re.compile(r"(from|source|origin|von|de)(?![a-z])(?!.*\bto\b)", re.IGNORECASE)
_TO = re.compile(r"(to|target|destination|sink|nach|vers)(?![a-z])(?!.*\bfrom\b)", re.IGNORECASE)
_CAPACITY = re.compile(
    r"(pipe.)?(capacity|max(imum|\.)?(.?flow)?(.?rate)?|kapazität)(?![a-z])", re.IGNORECASE
)
_FLOW = re.compile(
    r"((water|mass|volume|metered|measured|average|mean).)*(flows?(.?rate)?|rate|durchfluss|débit)(?![a-z])",
    re.IGNORECASE,
)
_TURNED = re.compile(r"\bto\b.*\bfrom\b", re.IGNORECASE)
_RATE = re.compile(r"[^\s(\[]+ ?/ ?[^\s)\],]+")
_MOST_WORDS_OF_A_UNIT = 5


@dataclass(frozen=True)
class Entry:
    """The cells that give one pipe."""

    source: Position
    target: Position
    flow: Position
    capacity: Position | None = None


@dataclass(frozen=True)
class FlowLayout:
    entries: list[Entry]
    is_matrix: bool
    flow_measure: Measure | None = None
    """None where the table names no unit."""
    capacity_measure: Measure | None = None


def find_layout(sheet: Sheet, is_node: Callable[[str], bool]) -> FlowLayout | None:
    """A list has a row for each pipe. A matrix has a row for each outlet and a column for each inlet."""
    filled = [row for row in range(len(sheet.rows)) if sheet.texts(row)]
    for number, row in enumerate(filled):
        texts, below = sheet.texts(row), filled[number + 1 :]
        named = [column for column, text in texts.items() if is_node(text)]
        figures = [c for c in texts if c > max(named[:2], default=0) and is_figure(sheet.cell(row, c))]
        if not named and _columns(texts, _FROM) and _columns(texts, _TO):
            return _headed_list(sheet, row, below)
        if len(named) >= 2 and figures and figures[0] not in named[:2]:
            if len(figures) > 1:
                cause = "the row has several figures: head the columns From, To and Flow"
                raise refusal(cause, sheet.place(row, figures[1]))
            entries = [Entry((r, named[0]), (r, named[1]), (r, figures[0])) for r in (row, *below)]
            return FlowLayout(entries, False, _measure_above(sheet, row - 1))
        labels = Counter(
            c for r in below for c, text in sheet.texts(r).items() if c not in named and is_node(text)
        )
        if named and labels:
            return _matrix(sheet, row, below, labels.most_common(1)[0][0])
    return None


def _columns(texts: dict[int, str], heading: re.Pattern[str]) -> list[int]:
    return [column for column, text in texts.items() if heading.match(text)]


def _only_column(sheet: Sheet, row: int, columns: list[int], what: str) -> int:
    if len(columns) > 1:
        both = " and ".join(quoted(sheet.text(row, column)) for column in columns[:2])
        raise refusal(f"{both} could both be the {what}: keep one", sheet.place(row, columns[1]))
    if not columns:
        raise refusal(f"no column is headed “{what.capitalize()}”", f"row {sheet.row_label(row)}")
    return columns[0]


def _headed_list(sheet: Sheet, row: int, below: list[int]) -> FlowLayout:
    texts = sheet.texts(row)

    def end(heading: re.Pattern[str], what: str) -> int:
        plain = [column for column, text in texts.items() if heading.fullmatch(text)]
        return _only_column(sheet, row, plain or _columns(texts, heading), what)

    source, target = end(_FROM, "from"), end(_TO, "to")
    units = [column for column, text in texts.items() if measure_of(text, "t/h")]
    flow = _only_column(sheet, row, _columns(texts, _FLOW) or units, "flow")
    capacity = next(iter(_columns(texts, _CAPACITY)), None)
    has_unit_row = bool(below) and not sheet.text(below[0], target).strip("-–")
    has_unit_row = has_unit_row and not is_figure(sheet.cell(below[0], flow))

    def measure(column: int, heading: re.Pattern[str]) -> Measure | None:
        unit, at = heading.sub("", texts[column], count=1), row
        if has_unit_row and sheet.text(below[0], column).strip("-–"):
            unit, at = sheet.text(below[0], column), below[0]
        unit = re.sub(r"[()（）\[\]]", " ", unit).strip(" ,:_/").removeprefix("in ").replace("_", "/")
        if unit and (found := measure_of(unit, "t/h")) is None:
            raise refusal(unknown_unit(unit, "t/h"), sheet.place(at, column))
        return found if unit else None

    entries = [
        Entry((r, source), (r, target), (r, flow), None if capacity is None else (r, capacity))
        for r in below[has_unit_row and bool(sheet.text(below[0], flow)) :]
        if sheet.texts(r) != texts
    ]
    flows = measure(flow, _FLOW) or _measure_above(sheet, row - 1)
    return FlowLayout(entries, False, flows, (capacity is not None and measure(capacity, _CAPACITY)) or flows)


def _matrix(sheet: Sheet, row: int, below: list[int], label: int) -> FlowLayout:
    is_turned = bool(_TURNED.search(sheet.text(row, label)))

    def entries() -> Iterator[Entry]:
        for r in below:
            for column in sheet.texts(r):
                if column != label:
                    side, top = (r, label), (row, column)
                    yield Entry(*((top, side) if is_turned else (side, top)), (r, column))

    has_unit_row = not any(is_figure(cell) for cell in sheet.rows[below[0]])
    return FlowLayout(list(entries()), True, _measure_above(sheet, below[0] if has_unit_row else row))


def _measure_above(sheet: Sheet, last_row: int) -> Measure | None:
    """From a title or a corner, such as “Flows in m³/h”."""
    for row in range(last_row, -1, -1):
        for text in sheet.texts(row).values():
            for unit in (*_phrases(text), *_RATE.findall(text)):
                if measure := measure_of(unit, "t/h"):
                    return measure
    return None


def _phrases(text: str) -> Iterator[str]:
    """The longest first, as “1000 m³/d” and “UK gpm” end in other units."""
    words = re.sub(r"[()\[\]]|[,;:](?= |$)", " ", text).split()
    for length in range(_MOST_WORDS_OF_A_UNIT, 0, -1):
        yield from (" ".join(words[start : start + length]) for start in range(len(words) - length + 1))
