"""The delimiter and header of a table, judged from its cells alone."""

import re
from collections import Counter
from functools import cache
from itertools import islice
from typing import NamedTuple

from mtlength_lab.reading import raw_rows
from mtlength_lab.reading.numerals import is_missing, is_number
from mtlength_lab.reading.raw_rows import Cell, Row, is_formula_error

HEADER_SEARCH_ROWS = 500
MAX_EXTRA_HEADER_ROWS = 3  # TrackMate's name, short name and unit
LONE_COLUMN = "\0"  # a delimiter that never occurs
SPACES = " "


class Shape(NamedTuple):
    width: int
    numeric: list[int]  # the columns that mostly hold numbers
    header: Row | None
    first_row: int  # the number of the first that holds measurements


def heads(file: str, text: str) -> dict[str, list[Row]]:
    """The first rows, as each delimiter would divide them."""

    @cache
    def head(delimiter: str) -> list[Row]:
        return list(islice(raw_rows.text_rows(file, text, delimiter), HEADER_SEARCH_ROWS))

    return {
        delimiter: head(delimiter if delimiter in text or delimiter == SPACES else LONE_COLUMN)
        for delimiter in raw_rows.DELIMITERS + LONE_COLUMN + SPACES
    }


def splits(head: list[Row], header_number: int | None = None) -> bool:
    """Whether the delimiter divides the header, if given, and most rows from there on."""
    rows = [row for row in head if row.filled and row.number >= (header_number or 0)]
    divided = [len(row.cells) > 1 for row in rows]
    return sum(divided) > len(rows) / 2 and (header_number is None or divided[0])


def _with_numbers(rows: list[Row]) -> list[Row]:
    head = [row for row in rows[:HEADER_SEARCH_ROWS] if any(map(is_number, row.cells))]
    return [row for row in head if not row.is_comment] or head


def _all_numbers(rows: list[Row]) -> bool:
    cells = [cell for row in _with_numbers(rows) for cell in row.cells]
    return bool(cells) and all(map(is_number, cells))


def likely_delimiter(readings: dict[str, list[Row]]) -> str:
    lines = len(_with_numbers(readings[LONE_COLUMN]))
    for delimiter in raw_rows.DELIMITERS + SPACES:
        rows = _with_numbers(readings[delimiter])
        has_pairs = any(
            re.fullmatch(r"\d+ +-?\d+", str(cell)) for row in rows for cell in row.cells
        )
        if delimiter == "," and has_pairs and _all_numbers(readings[SPACES]):
            continue  # as in 1,5 2,5
        # Under `Length` alone, 1,5 is one number.
        header = shape_of(readings[LONE_COLUMN]).header if lines == len(rows) else None
        is_lone = header and not splits(readings[delimiter], header.number)
        divided = sum(
            row.filled > 1 or (delimiter != SPACES and row.cells[1:] != []) for row in rows
        )
        if divided > max(len(rows), lines) / 2 and not is_lone:
            return delimiter
    return LONE_COLUMN


def may_be_one_column(readings: dict[str, list[Row]]) -> str | None:
    """A line such as 1,5, if all the lines could be single numbers as well as pairs."""
    divided = _with_numbers(readings[likely_delimiter(readings)])
    lines = _with_numbers(readings[LONE_COLUMN])
    doubtful = (str(row.cells[0]) for row in lines if set(str(row.cells[0])) & {",", " "})
    is_split = any(len(row.cells) > 1 for row in divided)
    return next(doubtful, None) if is_split and len(lines) >= len(divided) else None


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not (
        cell == "" or is_number(cell) or is_missing(cell) or is_formula_error(cell)
    )


def shape_of(rows: list[Row]) -> Shape:
    measured = _with_numbers(rows)
    if not measured:
        widest = max(rows[:HEADER_SEARCH_ROWS], key=lambda row: row.filled, default=Row(0, []))
        return Shape(len(widest.cells), [], widest if widest.filled else None, len(rows) + 1)
    width = max(Counter(len(row.cells) for row in measured).items(), key=lambda n: n[::-1])[0]
    numeric = [
        index
        for index in range(width)
        if sum(is_number(row.cell(index)) - _is_word(row.cell(index)) for row in measured) > 0
    ]
    # A first row with one odd word in it must not be taken for the header.
    first = next(
        (row for row in measured if 2 * sum(_is_word(row.cell(i)) for i in numeric) < len(numeric)),
        measured[0],
    )
    return Shape(width, numeric, _header_above(rows, first.number, width), first.number)


def _header_above(rows: list[Row], first: int, width: int) -> Row | None:
    """Titles and settings stand further up, or apart. np.savetxt starts its header with #."""
    above = [row for row in rows[:first] if row.filled and row.number < first]
    block: list[Row] = []
    for row in reversed([row for row in above if not row.is_comment]):
        is_apart = block and row.number < block[0].number - 1 and row.filled < width
        if is_apart or len(block) > MAX_EXTRA_HEADER_ROWS:
            break
        block.insert(0, row)
    block = block or [row for row in above[-1:] if row.filled == width]
    return max(block, key=lambda row: (row.filled, -sum(map(is_number, row.cells))), default=None)
