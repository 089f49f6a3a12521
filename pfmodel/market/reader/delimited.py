"""Finding the tables in delimited text: under title rows, or in AEMO's C, I and D rows."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain, pairwise

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.market.options import Options
from pfmodel.market.reader.columns import holds_quantity, is_label, is_time_heading
from pfmodel.market.reader.table import Table
from pfmodel.market.stamps import looks_like_date

_SEPARATORS = "\t;,|"
_TITLE_ROWS = 100
_TOP_BYTES = 2**18
_LARGE_BYTES = 2**22  # Above this, categories save more time than they cost.
_AEMO_HEADINGS = re.compile(rb'^ *"?I"? *([,;\t|])[^\n]*', re.MULTILINE)
_AEMO_VALUES = {"RRP", "TOTALDEMAND", "SCADAVALUE"}
_NUMBER = re.compile(r"\W*\d[\d.,: e]*\W*")
_POWER = re.compile(r"\W*[kMG]?Wh?\W*")
_DISPATCH, _TRADING = ("DISPATCH", "DREGION"), ("TRADING", "TREGION")
_BY_MONTH = "Monthly figures are read by new covenant-risk --history."
_CURVE = "A curve for merchant_price is read by `market` and --traces, and needs two prices."


class NoTableError(InputError):
    """The text has no table of times at all, as a sheet of notes has none."""


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _heads_numbers(lines: list[str], at: int, separator: str) -> bool:
    """Whether what follows a line is numbers or nothing, and not prose with commas in it."""
    width = len(_split(lines[at], separator))
    rows = [row for line in lines[at + 1 : at + 12] if any(row := _split(line, separator))]
    return not rows or any(len(row) <= width and any(map(_NUMBER.fullmatch, row)) for row in rows)


def _are_units(row: list[str]) -> bool:
    return any(row) and not re.search(r"\d", re.sub(r"m\^?[23]", "", "".join(row)))


def _find_headings(lines: list[str], options: Options) -> tuple[int, str] | None:
    """The line of the headings, and their separator."""
    best, found = (False, False, False, 0), None
    for separator in _SEPARATORS:
        rows = ((at, _split(line, separator)) for at, line in enumerate(lines) if separator in line)
        filled = ((at, row) for at, row in rows if any(row))
        for (at, row), (_, below) in pairwise(chain(filled, [(0, [""])])):
            if len(row) < 2 or any(map(looks_like_date, row)):
                continue
            timed = any(is_time_heading(cell, options) for cell in row)
            dated = len(below) > 1 and any(map(looks_like_date, below))
            wanted = holds_quantity(row, options)
            score = (wanted and (timed or dated), timed, dated, -at)
            tabular = dated or (timed and wanted and _heads_numbers(lines, at, separator))
            if tabular and score > best:
                best, found = score, (at, separator)
                if all(score[:3]):
                    break
    return found


def _read(
    table: Table, body: memoryview, separator: str, first_line: int, options: Options
) -> Table:
    width = len(table.headings)
    if width > limits.COLUMNS:
        raise table.refuse(f"it passes the limit of {limits.COLUMNS:,} columns.")
    # Where commas part the cells, a point can only be the decimal mark.
    plain = options.decimal == "." or (separator == "," and options.decimal is None)
    labels = {at: "category" for at, each in enumerate(table.headings) if is_label(each)}
    # A first row of full width, so that pandas takes no longer row for one with an index.
    ruler = separator.encode() * width + b"\n"
    try:
        with warnings.catch_warnings(action="ignore"):
            cells = pd.read_csv(
                io.BytesIO(ruler + body),
                sep=separator,
                header=None,
                dtype=(labels if len(body) > _LARGE_BYTES else None) if plain else object,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except pd.errors.ParserError as error:
        where = re.search(r"(line|row) (\d+)", str(error))
        line = first_line + int(where[2]) - 1 - (where[1] == "line") if where else None
        cause = "a quotation mark is never closed" if "EOF" in str(error) else "too many cells"
        raise table.refuse(f"{cause}. Is the file damaged?", line=line) from None
    cells.index += first_line - 1
    if (extra := cells.pop(width).first_valid_index()) is not None:
        raise table.refuse(f"too many cells for the {width} headings.", line=extra)
    table.cells = cells.iloc[1:]
    return table


def _aemo(data: bytes, label: str, options: Options, line: int, word: str) -> Iterator[Table]:
    found = list(_AEMO_HEADINGS.finditer(data))
    if b"END OF REPORT" not in data[found[-1].end() :].upper():
        raise InputError(f'{label} is cut off: it lacks AEMO\'s last line, "END OF REPORT".')
    blocks, counted = [], 0
    for match, end in zip(found, [*(each.start() for each in found[1:]), len(data)], strict=True):
        line, counted = line + data.count(b"\n", counted, match.start()), match.start()
        headings = [each.upper() for each in _split(match[0].decode(), match[1].decode())]
        if "SETTLEMENTDATE" in headings and (
            _AEMO_VALUES & set(headings) or (options.output_column or "?").upper() in headings
        ):
            blocks.append((headings, match, end, line))
    if not blocks:
        raise NoTableError(f"{label} has none of AEMO's tables of price, demand or unit output.")
    traded = any(headings[1] in _TRADING and "RRP" in headings for headings, *_ in blocks)
    kept = [b for b in blocks if not (traded and b[0][1] in _DISPATCH and "DUID" not in b[0])]
    for headings, match, end, line in kept:
        minutes = 5 if headings[1] in _DISPATCH else None
        table = Table(label, [""] * 4 + headings[4:], pd.DataFrame(), word, minutes)
        if len(kept) < len(blocks):
            table.notes.append("Trading prices are read, and the dispatch prices left out.")
        _read(table, memoryview(data)[match.end() + 1 : end], match[1].decode(), line + 1, options)
        table.cells = table.cells[~table.cells[0].astype(str).str.strip().isin(["C", "c"])]
        yield table


def text_tables(
    data: bytes, label: str, options: Options, first_line: int = 1, word: str = "line"
) -> Iterator[Table]:
    """The tables of UTF-8 text whose lines end in a line feed."""
    top = data[:_TOP_BYTES].split(b"\n", _TITLE_ROWS)[:_TITLE_ROWS]
    if any(_AEMO_HEADINGS.match(line) for line in top):
        yield from _aemo(data, label, options, first_line, word)
        return
    lines = [line.decode(errors="replace") for line in top]
    if (found := _find_headings(lines, options)) is None:
        step = re.search(r"^\W*(month|quarter|year)\b", "\n".join(lines).lower(), re.MULTILINE)
        advice = f" {_BY_MONTH if step[1] == 'month' else _CURVE}" if step else ""
        raise NoTableError(f"{label} has no headings over a column of dates and times.{advice}")
    at, separator = found
    row, above = (_split(lines[each], separator) for each in (at, max(at - 1, 0)))
    under_names = at and len(above) == len(row) and sum(map(bool, above)) > sum(map(bool, row))
    if under_names and _are_units(row) and any(map(_POWER.fullmatch, row)):
        at, row = at - 1, above
    table = Table(label, row, pd.DataFrame(), word, title="\n".join(lines[:at]))
    units = _split(lines[at + 1], separator) if at + 1 < len(lines) else []
    if len(units) == len(table.headings) and _are_units(units):
        at += 1
        for column, unit in enumerate(units):
            if unit and not is_time_heading(table.headings[column], options):
                table.headings[column] += f" ({unit})"
    body = memoryview(data)[sum(len(line) + 1 for line in top[: at + 1]) :]
    last = _split(data[data.rfind(b"\n") + 1 :].decode(errors="replace"), separator)
    if len(last) < len(table.headings) and any(map(looks_like_date, last[:3])) and len(last) > 1:
        line = first_line + data.count(b"\n")
        raise table.refuse("the last line is short, so the file may be cut off.", line=line)
    yield _read(table, body, separator, first_line + at + 1, options)
