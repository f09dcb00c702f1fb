"""What is gathered while tables are read."""

from dataclasses import dataclass, field

from wnstudio.files.spreadsheets.survey.table import Column, Table
from wnstudio.project.elements import Element
from wnstudio.project.problems import Problem


@dataclass(frozen=True)
class Figure:
    value: float
    place: str
    heading: str


@dataclass
class Entry:
    """An element, from all the rows that name it."""

    kind: type[Element]
    name: str
    place: str
    plant: str | None = None
    figures: dict[tuple[str, str], Figure] = field(default_factory=dict)
    """By key and contaminant."""
    answers: dict[str, str | bool] = field(default_factory=dict)
    """By key, what is said in words."""
    listed_as: str | None = None
    """Hot or cold, by the title above a heat stream or by its name. Its temperatures count for more."""
    gaps: dict[str, str] = field(default_factory=dict)
    """By key, the place of a cell that is empty."""
    refused: set[str] = field(default_factory=set)
    """The keys of cells whose fault has been reported."""

    def problem_at(self, key: str, contaminant: str, cause: str) -> Problem:
        if figure := self.figures.get((key, contaminant)) or self.figures.get((key, "")):
            return Problem(figure.place, figure.heading, cause)
        return Problem(self.gaps.get(key, self.place), self.name, cause)


@dataclass
class Findings:
    entries: dict[str, Entry] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    _spellings: dict[tuple[str, str], str] = field(default_factory=dict)

    def refuse(self, table: Table, row: int, column: Column, cause: str) -> None:
        self.problems.append(Problem(table.sheet.place(row, column.index), column.heading, cause))

    def note(self, table: Table, column: Column, predicate: str) -> None:
        self.notices.append(f"{table.sheet.column_title(column.index, column.heading)} {predicate}.")

    def as_first_spelt(self, what: str, name: str) -> str:
        """Letter case does not make another plant or contaminant."""
        return self._spellings.setdefault((what, name.casefold()), name)
