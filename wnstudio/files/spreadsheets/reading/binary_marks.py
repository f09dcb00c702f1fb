"""The marks of .xls sheets, from their BIFF8 records."""

import struct
from collections.abc import Iterator

from wnstudio.files.spreadsheets.imported import refusal
from wnstudio.files.spreadsheets.reading.marks import NO_VALUE, Marks, error_value, is_percent_format

_WORKBOOK_START = bytes.fromhex("09 08 10 00 00 06 05 00")
_BOF, _EOF, _SHEET, _PASSWORD, _FORMAT, _STYLE, _MERGED = 0x809, 0x0A, 0x85, 0x2F, 0x41E, 0xE0, 0xE5
_FORMULA, _BOOLEAN_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x06, 0x205, 0x203, 0x27E, 0xBD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, 0xFD, 0x204}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_SECTOR = 512


def binary_marks(raw: bytes) -> dict[str, Marks]:
    """By the name of the sheet."""
    stream = _workbook_stream(raw)
    starts, formats, styles = {}, {9, 10}, []
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD:
            raise refusal("the workbook is protected by a password; save a copy without one")
        if kind == _SHEET:
            starts[_text(data[7:], data[6])] = int.from_bytes(data[:4], "little")
        elif kind == _FORMAT and is_percent_format(_text(data[4:], _word(data, 2))):
            formats.add(_word(data, 0))
        elif kind == _STYLE:
            styles.append(_word(data, 2))
    percent_styles = {number for number, style in enumerate(styles) if style in formats}
    return {name: _sheet_marks(stream, start, percent_styles) for name, start in starts.items()}


def _sheet_marks(stream: bytes, start: int, percent_styles: set[int]) -> Marks:
    marks = Marks()
    for kind, data in _records(stream, start):
        if kind == _MERGED:
            for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
                marks.merged.append(((top, left), (bottom, right)))
        if kind not in _CELLS:
            continue
        row, first = _word(data, 0), _word(data, 2)
        style_offsets = range(4, len(data) - 2, 6) if kind == _SHORT_NUMBERS else [4]
        for column, offset in enumerate(style_offsets, first):
            marks.reach(row, column)
            if _word(data, offset) in percent_styles:
                marks.percentages.add((row, column))
        if kind == _BOOLEAN_OR_ERROR and data[7]:
            marks.unusable[row, first] = error_value(_ERRORS.get(data[6], "#N/A"))
        elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            marks.unusable[row, first] = error_value(_ERRORS.get(data[8], "#N/A"))
        elif kind == _FORMULA and data[6] == 3 and data[12:14] == b"\xff\xff" and b"\x17\0" not in data[22:]:
            # Libraries store empty text in place of a result; a formula with "" in it can mean it.
            marks.unusable[row, first] = NO_VALUE
    return marks


def _word(data: bytes, offset: int) -> int:
    return int.from_bytes(data[offset : offset + 2], "little")


def _text(data: bytes, length: int) -> str:
    return data[1:].decode("utf-16-le" if data[0] & 1 else "latin-1", errors="replace")[:length]


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the workbook's head, without those of embedded charts."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, offset)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[offset + 4 : offset + 4 + length]
        offset += 4 + length


def _workbook_stream(raw: bytes) -> bytes:
    """Follows the container's chain of sectors from the workbook's first record."""
    start = raw.find(_WORKBOOK_START)
    if start < 0 or _word(raw, 30) != 9:
        raise refusal("the file has a password, or is no workbook of Excel 97 or later; save it as .xlsx")

    def sector(number: int) -> bytes:
        return raw[(number + 1) * _SECTOR : (number + 2) * _SECTOR]

    table = b"".join(sector(number) for number in struct.unpack_from("<109i", raw, 76) if number >= 0)
    following = dict(enumerate(number for (number,) in struct.iter_unpack("<i", table)))
    sectors, current = [], start // _SECTOR - 1
    while current in following:
        sectors.append(sector(current))
        current = following.pop(current)
    return b"".join(sectors)[start % _SECTOR :]
