"""Reads the rows of a table into entries."""

import re
from collections import defaultdict

from wnstudio.files.spreadsheets.imported import listed, quoted
from wnstudio.files.spreadsheets.measures import number_in
from wnstudio.files.spreadsheets.sheets import Cell, Unusable, is_figure, text_of
from wnstudio.files.spreadsheets.survey import vocabulary as words
from wnstudio.files.spreadsheets.survey.column_checks import repeats_the_units, usable_columns
from wnstudio.files.spreadsheets.survey.findings import Entry, Figure, Findings
from wnstudio.files.spreadsheets.survey.headings import NO_CONCENTRATION, usual_spelling
from wnstudio.files.spreadsheets.survey.table import (
    CP,
    LIMITING_FLOW,
    OUTLET_FLOW,
    ROLES,
    SPECIFIC_HEAT,
    SWITCHES,
    WATER_GAINED,
    Column,
    Table,
)
from wnstudio.files.spreadsheets.survey.totals import is_named_like_a_total, total_rows
from wnstudio.project.elements import (
    ELEMENT_KINDS,
    Demand,
    Discharge,
    Element,
    HeatStream,
    Process,
    Source,
    Treatment,
)
from wnstudio.project.numbers import NumberError, ends_of_range
from wnstudio.project.problems import Problem

# In a table of mixed kinds, one column serves the nearest field of each.
_STAND_INS: dict[type[Element], dict[str, str]] = {
    Source: {
        "max_outlet_ppm": "concentration_ppm",
        "outlet_temperature_c": "temperature_c",
        OUTLET_FLOW: "flow_t_h",
        LIMITING_FLOW: "flow_t_h",
    },
    Demand: {"concentration_ppm": "max_inlet_ppm", LIMITING_FLOW: "flow_t_h"},
    Treatment: {"concentration_ppm": "max_inlet_ppm", LIMITING_FLOW: "max_flow_t_h"},
    Process: {"max_load_kg_h": "load_kg_h"},
    Discharge: {"concentration_ppm": "max_inlet_ppm", "load_kg_h": "max_load_kg_h"},
    HeatStream: {"temperature_c": "inlet_c", "outlet_temperature_c": "outlet_c"},
}
# Figures from which a field is worked out.
_GIVEN_IN_PLACE: dict[type[Element], tuple[str, ...]] = {
    Process: (LIMITING_FLOW, WATER_GAINED, OUTLET_FLOW),
    HeatStream: (CP, SPECIFIC_HEAT, "flow_t_h"),
}
_RANGE = ("min_temperature_c", "max_temperature_c")
_AMOUNTS = ("load_kg_h", "removal", "concentration_ppm", "water_loss_t_h", WATER_GAINED)


class RowReader:
    def __init__(self, table: Table, findings: Findings) -> None:
        self.table, self.sheet, self.findings = table, table.sheet, findings
        self.measures = usable_columns(table, findings)
        self.totals = total_rows(table, self.measures)
        self.kind, self.plant, self.name = table.kind, table.plant, ""
        names = table.column("name")
        titles = (names.heading if names else "", *table.titles[:1], self.sheet.name)
        self.side = next(filter(None, map(words.side_named, titles)), None)
        with_figures = [row for row in table.rows if any(map(is_figure, self.sheet.rows[row]))]
        self.shortest_row = min((len(self.sheet.rows[row]) for row in with_figures), default=0)
        below = (row for row in table.rows if with_figures and row > with_figures[-1])
        self.footer_start = next((row for row in below if not self.sheet.texts(row)), table.rows.stop)
        self.named: dict[str, int] = {}
        self.cells_noted: dict[str, list[str]] = defaultdict(list)

    def read(self) -> None:
        table, sheet = self.table, self.sheet
        names = table.column("name")
        if names is None or not any(column.holds_figures for column in table.columns):
            cause = (
                "no column is headed as the names, such as “Unit”"
                if names is None
                else "no column holds figures"
            )
            self.findings.problems.append(Problem(sheet.place(table.header[0], 0), "", cause))
            return
        rows = [row for row in table.rows if sheet.texts(row)]
        for row in rows:
            if reason := self._read_aside(row):
                self.findings.notices.append(f"{sheet.row_title(row)} {reason}.")
            elif self._fits_the_header(row) and (entry := self._entry(row, names)):
                self._read_answers(row, entry)
                for column in filter(lambda column: column.holds_figures, table.columns):
                    self._read_figure(row, column, entry)
        where = f" on sheet {quoted(sheet.name)}" if sheet.name else ""
        self.findings.notices += [
            f"{what}{where}: {listed(cells)}." for what, cells in self.cells_noted.items()
        ]

    def _text(self, row: int, key: str) -> str:
        column = self.table.column(key)
        if column is None:
            return ""
        if isinstance(cell := self.sheet.cell(row, column.index), Unusable):
            self.findings.refuse(self.table, row, column, cell.cause)
        return self.sheet.text(row, column.index)

    def _read_aside(self, row: int) -> str:
        """What becomes of a row that is no element; empty for one that is."""
        texts = self.sheet.texts(row)
        first = next(iter(texts.values()))
        name = self._text(row, "name")
        cells = [
            self.sheet.cell(row, c.index) for c in self.table.columns if c.holds_figures and c.index in texts
        ]
        if self.kind is HeatStream and len(texts) == 1 and (side := words.side_named(first)):
            self.side = side
            return f"heads the {side} streams"
        if self.kind is HeatStream and self._is_a_utility(row):
            return "is a utility and is left out: enter it under Utilities"
        if len(texts) == 1 and (kind := words.kind_named(first)):
            self.kind, self.side = kind, words.side_named(first)
            return f"makes each row below it a {kind.title.lower()}"
        plants = self.table.column("plant")
        in_plant_column = plants is not None and plants.index in texts and not words.REMARK.fullmatch(first)
        if len(texts) == 1 and (words.PLANT_TITLE.fullmatch(words.plain(first)) or in_plant_column):
            self.plant = first
            return "holds no figures; it is taken as the plant of any rows below it"
        if row in self.totals:
            return "is a total and is left out"
        if repeats_the_units(self.table, row) or (not cells and not (name and self._text(row, "type"))):
            return "holds no figures and is left out"
        if row > self.footer_start and not any(
            isinstance(cell, Unusable) and cell.shown[0] in "=#" for cell in cells
        ):
            return "lies below the table and is left out"
        if (len(texts) == 1 and not is_figure(first)) or (
            words.REMARK.fullmatch(first) and sum(map(is_figure, cells)) < 2
        ):
            return "is a note and is left out"
        if words.names_a_quality(self._text(row, "contaminant")):
            self.name = name or self.name
            return f"is left out: {NO_CONCENTRATION}"
        return ""

    def _is_a_utility(self, row: int) -> bool:
        kind, name = (words.plain(self.table.text(row, key)) for key in ("type", "name"))
        amounts = {self.table.text(row, key) for key in ("duty_kw", CP, "flow_t_h")}
        is_open = amounts <= {"", *words.DASHES} and bool(self.table.text(row, "inlet_c"))
        return bool(
            words.UTILITY.fullmatch(kind)
            or (is_open and any(map(words.LIKE_A_UTILITY.fullmatch, (kind, name))))
        )

    def _fits_the_header(self, row: int) -> bool:
        """An unquoted 15,000 pushes every later figure of its row into the wrong column."""
        sheet = self.sheet
        if sheet.separator != "," or sheet.turned:
            return True
        cells = sheet.rows[row]
        width = max(len(sheet.rows[above]) for above in self.table.header)
        last_headed = max(column.index for column in self.table.columns if column.heading or column.key)
        shortest = self.shortest_row or len(cells)
        if len(cells) <= width or (len(cells) == shortest and max(sheet.texts(row)) <= last_headed):
            return True
        cause = f"the row has {len(cells)} cells under {width} headings; put any cell with a comma in quotes"
        self.findings.problems.append(Problem(sheet.place(row, width), "", cause))
        return False

    def _entry(self, row: int, names: Column) -> Entry | None:
        by_rows = self.table.column("contaminant") is not None
        name = self._text(row, "name") or (self.name if by_rows else "")
        if (plant := self._text(row, "plant")) and plant.casefold() not in words.DITTO:
            self.plant = None if plant.casefold() in words.SHARED else plant
        if not name:
            self.findings.refuse(self.table, row, names, "the row has figures but no name")
            return None
        if self.named.setdefault(name, row) != row and not by_rows:
            earlier = self.sheet.address(self.named[name], names.index)
            self.findings.refuse(self.table, row, names, f"{quoted(name)} is already the name in {earlier}")
            return None
        self.name = name
        if is_named_like_a_total(name):
            self.cells_noted["Named like a total, but read as an element"].append(quoted(name))
        name = self._apart_from_its_other_end(name)
        kind = self._kind(row, name)
        if kind is None:
            return None
        entry = self.findings.entries.setdefault(name, Entry(kind, name, self.sheet.place(row, names.index)))
        home = self.plant and self.findings.as_first_spelt("plant", self.plant)
        if entry.kind is not kind or (entry.plant and home and entry.plant != home):
            cause = f"{quoted(name)} is already the name of another element, at {entry.place}"
            self.findings.refuse(self.table, row, names, cause)
            return None
        entry.plant = entry.plant or home
        return entry

    def _apart_from_its_other_end(self, name: str) -> str:
        """Lists of sinks and of sources both name a unit that takes water and gives some back."""
        earlier = self.findings.entries.get(name)
        if self.table.column("type") or not earlier or {earlier.kind, self.kind} != {Source, Demand}:
            return name
        renamed = f"{name} ({self.kind.title.lower()})"
        self.cells_noted["Both a demand and a source, so one is renamed"].append(quoted(renamed))
        return renamed

    def _kind(self, row: int, name: str) -> type[Element] | None:
        column, stated = self.table.column("type"), self._text(row, "type")
        if not stated and name in self.findings.entries:
            return self.findings.entries[name].kind
        if column is None:
            return self.kind
        if self.table.column("inlet_c"):
            if not stated or words.side_named(stated) or words.kind_named(stated) in (Process, HeatStream):
                return HeatStream
            self.findings.refuse(self.table, row, column, f"{quoted(stated)} is neither hot nor cold")
            return None
        if not stated:
            self.cells_noted["An empty kind repeats the one above"].append(
                self.sheet.address(row, column.index)
            )
            return self.kind
        if kind := words.kind_named(stated):
            self.kind = kind
            return kind
        known = ", ".join(kind.title.lower() for kind in ELEMENT_KINDS)
        self.findings.refuse(self.table, row, column, f"{quoted(stated)} is no kind of element; use {known}")
        return None

    def _read_answers(self, row: int, entry: Entry) -> None:
        if entry.kind is HeatStream:
            if side := words.side_named(self._text(row, "type")):
                entry.answers["kind"] = self.side = side
            numbered = re.fullmatch(r"([HC])S?[ -]?\d+", entry.name)
            entry.listed_as = words.side_named(numbered[1]) if numbered else self.side
        for key in SWITCHES:
            column, text = self.table.column(key), self._text(row, key)
            if not column or text.casefold() in {"", *words.DASHES, *words.NO}:
                continue
            if key not in entry.kind.model_fields:
                what = f"Left out, as it does not apply to a {entry.kind.title.lower()}"
                self.cells_noted[what].append(self.sheet.address(row, column.index))
            elif text.casefold() in words.YES:
                entry.answers[key] = True
            else:
                self.findings.refuse(self.table, row, column, f"must be yes or no, but is {quoted(text)}")

    def _key(self, row: int, column: Column, entry: Entry) -> str:
        key = _STAND_INS.get(entry.kind, {}).get(column.key, column.key)
        is_fresh = words.FRESHWATER.fullmatch(words.plain(self._text(row, "type")))
        is_endless = entry.kind is Source and self.sheet.text(row, column.index).casefold() in words.ENDLESS
        return "max_flow_t_h" if key == "flow_t_h" and (is_fresh or is_endless) else key

    def _read_figure(self, row: int, column: Column, entry: Entry) -> None:
        key, cell = self._key(row, column, entry), self.sheet.cell(row, column.index)
        ends = key == "temperature_c" and isinstance(cell, str) and ends_of_range(cell)
        for end_key, end in zip(_RANGE, ends, strict=True) if ends else [(key, cell)]:
            if end != "" or not ends:
                self._read_value(row, column, entry, end_key, end)

    def _read_value(self, row: int, column: Column, entry: Entry, key: str, cell: Cell) -> None:
        address, text = self.sheet.address(row, column.index), text_of(cell).casefold()
        applies = key in (*entry.kind.model_fields, "x", "y", *_GIVEN_IN_PLACE.get(entry.kind, ()))
        is_limit = key.startswith("max_")
        if (
            text in {"", *words.DASHES}
            or (text in words.NO_LIMIT and is_limit)
            or (text in words.NOT_APPLICABLE and not (applies and key in _AMOUNTS))
        ):
            if applies:
                entry.gaps.setdefault(key, self.sheet.place(row, column.index))
            if applies and key == column.key and (is_limit or key in _AMOUNTS or key == "cost_per_t"):
                self.cells_noted[f"Empty, so read as {'no limit' if is_limit else 'not given'}"].append(
                    address
                )
            return
        if column not in self.measures:
            entry.refused.add(key)
            return
        if is_limit and isinstance(cell, str):
            cell = re.sub(r"(?i)^\s*(<=?|≤|max\.?)", "", cell)
        try:
            value = number_in(cell, column.stored_unit, self.measures[column], self.table.decimal_mark)
        except NumberError as error:
            entry.refused.add(key)
            self.findings.refuse(self.table, row, column, str(error))
            return
        if isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
            groups = text[-4] != self.table.decimal_mark
            self.cells_noted[
                f"“{text[-4]}” is read as {'grouping thousands' if groups else 'the decimal mark'}"
            ].append(address)
        if applies:
            self._store(row, column, entry, key, value)
        elif key == OUTLET_FLOW:
            self.cells_noted[f"Left out, as it does not apply to a {entry.kind.title.lower()}"].append(
                address
            )
        elif value or key not in _AMOUNTS:
            label, title = ROLES[key].label.lower(), entry.kind.title.lower()
            hint = "; say in the heading whether it is the inlet or the outlet limit" * (
                key == "concentration_ppm"
            )
            self.findings.refuse(
                self.table, row, column, f"{entry.name} is a {title}, which has no {label}{hint}"
            )

    def _store(self, row: int, column: Column, entry: Entry, key: str, value: float) -> None:
        contaminant = ""
        if ROLES[key].by_contaminant:
            contaminant = column.contaminant or usual_spelling(self._text(row, "contaminant"))
            if not contaminant and self.table.column("contaminant"):
                self.findings.refuse(self.table, row, column, "the row does not name its contaminant")
                return
        if key != column.key:
            what = f"Read as the {ROLES[key].label.lower()} of a {entry.kind.title.lower()}"
            self.cells_noted[what].append(self.sheet.address(row, column.index))
        figure = Figure(value, self.sheet.place(row, column.index), column.heading)
        earlier = entry.figures.setdefault(
            (key, self.findings.as_first_spelt("contaminant", contaminant)), figure
        )
        if earlier.value != value:
            cause = f"gives {value:g} for {entry.name}, but {earlier.place} gives {earlier.value:g}"
            self.findings.refuse(self.table, row, column, cause)
