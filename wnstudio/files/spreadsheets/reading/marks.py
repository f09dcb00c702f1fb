"""What calamine does not tell about a sheet.

It reads an error value, and a formula that was never calculated, as an empty cell, and 95 % as 0.95.
It also allocates every cell up to the farthest one, so the size has to be known beforehand.
"""

from dataclasses import dataclass, field

from wnstudio.files.spreadsheets.imported import refusal
from wnstudio.files.spreadsheets.sheets import Position, Unusable

MAX_CELLS = 1_000_000
NO_VALUE = Unusable(
    "=…", "the formula has no stored value; open the file in a spreadsheet program, recalculate and save it"
)


def error_value(shown: str) -> Unusable:
    return Unusable(shown, f"holds the error value {shown}")


def is_percent_format(code: str) -> bool:
    """A quoted or escaped sign is mere decoration and does not scale the number."""
    return "%" in "".join(code.replace("\\%", "").split('"')[::2])


def check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise refusal(f"the sheets span more than {MAX_CELLS:,} cells; copy the table to a new workbook")


@dataclass
class Marks:
    unusable: dict[Position, Unusable] = field(default_factory=dict)
    percentages: set[Position] = field(default_factory=set)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        check_size(self.height * self.width)
