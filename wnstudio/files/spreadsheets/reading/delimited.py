"""Text files of separated values."""

import csv
import io
import re
from itertools import islice

from wnstudio.files.spreadsheets.imported import refusal
from wnstudio.files.spreadsheets.reading.encodings import decode
from wnstudio.files.spreadsheets.sheets import Book, Sheet, is_figure

MAX_TEXT_BYTES = 2_000_000
_SEPARATORS = "\t;,|"
_SAMPLE_ROWS = 200


def read_delimited(raw: bytes, encoding: str | None) -> Book:
    if len(raw) > MAX_TEXT_BYTES:
        raise refusal(f"a text table may have at most {MAX_TEXT_BYTES // 1_000_000} MB")
    text, encoding, notices = decode(raw, encoding)
    if re.match(r"\s*(<(\?xml|!doctype|html|table)|%PDF)", text, re.IGNORECASE):
        raise refusal("this is a web page or a document, not a table; save it as .xlsx or .csv")
    declared = re.match(r'"?sep=(.)"?[;,\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    if declared and declared[1] in _SEPARATORS:
        # Excel hides this line, so cell addresses do not count it.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fitness(text, candidate))
    return Book((Sheet("", _rows(text, separator), separator),), notices, encoding)


def _fitness(text: str, separator: str) -> tuple[int, int]:
    """The right separator frees the most figures: a decimal comma frees only halves of a few."""
    lines = [line.split(separator) for line in islice(io.StringIO(text, newline=None), _SAMPLE_ROWS)]
    cells = [cell.strip().strip('"') for line in lines if len(line) > 1 for cell in line]
    return sum(map(is_figure, cells)), len(cells)


def _rows(text: str, separator: str) -> tuple[tuple[str, ...], ...]:
    padded_quote = rf'(?<=[^\s"{re.escape(separator)}])" +(?={re.escape(separator)}|\r|\n|$)'
    stream = io.StringIO(re.sub(padded_quote, '"', text), newline="")
    # Strict, because an unclosed quote would swallow the rows below it.
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[tuple[str, ...]] = []
    try:
        for row in reader:
            rows.append(tuple(row))
    except csv.Error:
        cause = 'a quotation mark (") is not closed at the end of its cell, or the cell is far too long'
        raise refusal(cause, f"row {len(rows) + 1}") from None
    return tuple(rows)
