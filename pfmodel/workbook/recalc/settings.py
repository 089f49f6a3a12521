"""Values given from outside, as with `--set name=value`: which cell, and what goes in it."""

import contextlib
import difflib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from pfmodel.errors import FileError
from pfmodel.functions.cells import Cell, Place
from pfmodel.values.parsing import name_key, parse_number
from pfmodel.values.tables import row_key
from pfmodel.workbook.recalc.case_cells import case_cell, profile_cells
from pfmodel.workbook.recalc.reads import reads_of
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.workbook.recalc.setting_lists import is_number, is_sequence, listed, spells_numbers
from pfmodel.workbook.recalc.table_fields import FieldCell, field_cells
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.references import Area, parse_area
from pfmodel.xlsx.scanner import unquote
from pfmodel.xlsx.stored import same, serial_date

Setting = str | float | Sequence[str | float | None] | None

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
_LONGEST_TEXT = 32_767
_NOT_INPUTS = ("_xl", "out_", "check_", "pfmodel_")


def read_settings(book: Book, settings: Mapping[str, Setting]) -> dict[Place, Cell]:
    cells: dict[Place, Cell] = {}
    typed = TypedCells(book)

    def put(key: str, place: Place, value: Cell) -> None:
        if cause := typed.why_not(place):
            raise FileError(f"Cannot set {key}: {cause}.")
        if not same(cells.setdefault(place, value), value):
            raise FileError(f"Cannot set {key}: {place} is already set to another value.")

    def fill(key: str, field: FieldCell) -> None:
        values = dict(_values(book, key, field, settings[key]))
        for place, value in values.items():
            put(key, place, value)
        if not (values.keys() == {field.place} and _follows_first(book, field)):
            stale.update({at: key for at in (field.place, *field.run) if at not in values})

    stale: dict[Place, str] = {}
    of_tables = [key for key in settings if _is_field(book, key.strip())]
    areas = {key: _locate(book, key.strip()) for key in settings if key not in of_tables}
    profiles = profile_cells(book, book.values | dict.fromkeys(book.formulas, 0.0)) if areas else {}
    for key, area in areas.items():
        if area.size > 1:
            fill(key, _range(key, area, settings[key]))
        elif area.corner in profiles and not _is_address(key):
            fill(key, profiles[area.corner])
        else:
            fill(key, FieldCell(key, area.corner, ()))
    # Last, since another setting may have given a row its name.
    fields = field_cells(book, book.values | cells) if of_tables else []
    for key in of_tables:
        if field := case_cell(book, book.values | cells, key.strip()):
            put(key, field.place._replace(column=field.place.column - 1), field.name)
        else:
            field = _find_field(key, fields)
        fill(key, field)
    # What is left of an old profile goes, unless another setting is for that very cell.
    for place, key in stale.items():
        if place not in cells:
            put(key, place, None)
    return cells


def _values(book: Book, key: str, field: FieldCell, setting: Any) -> Iterator[tuple[Place, Cell]]:
    """Each cell that a setting fills, with its value."""
    if field.room or is_sequence(setting):
        values = listed(key, setting)
    elif isinstance(setting, str) and spells_numbers(setting):
        # It would be written as text, which is right only for a cell of text.
        values = None if isinstance(book.values.get(field.place), str) else listed(key, setting)
    else:
        values = None
    if values is None or len(values) < 2:
        single = setting if values is None else next(iter(values), None)
        yield field.place, _convert(book, key, single)
        return
    if len(values) > len(field.room):
        room = f"room for {len(field.room):,}" if field.room else f"room for one, in {field.place}"
        raise FileError(f"Cannot set {key}: it is given {len(values):,} values, and has {room}.")
    if field.dated:
        first, last = field.room[0], field.room[len(values) - 1]
        raise FileError(
            f"Cannot set {key}: its row is under dates, so the values would not be by operating "
            f"year. To give one for each date, set the cells, as {first}:{last.address}."
        )
    for number, (place, value) in enumerate(zip(field.room, values, strict=False), 1):
        value = value.strip() if isinstance(value, str) else value
        # A row of inputs holds only numbers. A range has no name, and may hold anything.
        if field.name and (value is None or (isinstance(value, str) and not is_number(value))):
            shown = f'"{value[:60]}"' if value else "a blank"
            raise FileError(f"Cannot set {key}: value {number} is {shown}, which is not a number.")
        yield place, _convert(book, key, value)


def _range(key: str, area: Area, setting: Setting) -> FieldCell:
    is_line = min(area.height, area.width) == 1 and not area.is_whole
    if not is_line or listed(key, setting) is None:
        several = f', or all, as "{key}=1;2"' if is_line else ""
        raise FileError(
            f"Cannot set {key}: it covers {area.address}. Set one cell, as {area.corner}{several}."
        )
    places = tuple(area.places())
    return FieldCell("", area.corner, places[1:], places)


def _follows_first(book: Book, field: FieldCell) -> bool:
    """Whether an input's later years are all formulas on earlier ones, which stay as they are."""
    first = Area.at(field.place)

    def follows(place: Place) -> bool:
        earlier = first._replace(right=place.column - 1)
        return place in book.formulas and any(
            earlier.holds(area.corner) for area in reads_of(book, place).areas
        )

    return bool(field.name) and all(map(follows, field.run))


def _is_address(key: str) -> bool:
    return "!" in key and parse_area("", key.strip().rpartition("!")[2]) is not None


def _is_field(book: Book, key: str) -> bool:
    """Whether it is spelt `row.field`, and is no defined name."""
    word = key.rpartition("!")[2].upper()
    return "." in word and not any(name.name.upper() == word for name in book.names)


def _find_field(key: str, fields: list[FieldCell]) -> FieldCell:
    row, _, heading = key.rpartition(".")
    of_row = [each for each in fields if each.name.rpartition(".")[0] == row_key(row)]
    found = [e for e in of_row if name_key(e.name.rpartition(".")[2]) == name_key(heading)]
    if len(found) == 1:
        return found[0]
    if found:
        places = " and ".join(sorted(str(each.place) for each in found))
        raise FileError(f"Cannot set {key}: it could be {places}. Give each row its own name.")
    cause = (
        f'its table has no column "{heading}"'
        if of_row
        else f'no line is named "{row}", and no loan'
    )
    if not fields:
        cause = "the workbook has no such name, and no line in a range named lines or loans"
    hint = _nearest(key, [each.name for each in of_row or fields])
    raise FileError(f"Cannot set {key}: {cause}.{hint}")


def _locate(book: Book, key: str) -> Area:
    owner, mark, word = key.rpartition("!")
    sheet = book.find_sheet(unquote(owner + mark)) if mark else None
    if mark and sheet is None:
        hint = _nearest(unquote(owner + mark), list(book.sheets))
        raise FileError(f"Cannot set {key}: the workbook has no sheet {owner}.{hint}")
    area = parse_area(sheet, word) if sheet else None
    area = area or name_area(book, _find_name(book, key, word, sheet))
    if area is None:
        raise FileError(f"Cannot set {key}: the name does not stand for a cell.")
    return area


def _find_name(book: Book, key: str, word: str, sheet: str | None) -> Name:
    if name := book.find_name(word, sheet):
        return name
    local = [name for name in book.names if name.name.upper() == word.upper()]
    if len(local) == 1 and not sheet:
        return local[0]
    if local:
        raise FileError(f"Cannot set {key}: say which of {', '.join(map(str, local))} is meant.")
    inputs = [name.name for name in book.names if not name.name.lower().startswith(_NOT_INPUTS)]
    hint = _nearest(word, inputs) or " `pfmodel names FILE` lists those that can be set."
    if parse_area("", word):
        hint = f" For a cell, give its sheet too, as in {next(iter(book.sheets))}!{word}."
    raise FileError(f"Cannot set {key}: the workbook has no such name.{hint}")


def _nearest(word: str, choices: list[str]) -> str:
    spellings = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word.lower(), spellings, 1)
    return f" Did you mean {spellings[matches[0]]}?" if matches else ""


class TypedCells:
    """Which of a workbook's cells a setting may change."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._arrays = [each.area for each in book.formulas.values() if each.area.size > 1]

    def why_not(self, place: Place) -> str | None:
        if place in self._book.formulas:
            return f"{place} holds a formula"
        for area in self._arrays:
            if area.holds(place):
                return f"{place} is filled by the formula in {area.corner}"
        for table in self._book.tables.values():
            if table.area.holds(place) and place.row < table.area.top + table.header_rows:
                return f"{place} is the heading of a table's column"
        return None


def _convert(book: Book, key: str, setting: str | float | None) -> Cell:
    if setting is None or isinstance(setting, bool):
        return setting
    if not isinstance(setting, str):
        if not math.isfinite(setting):
            raise FileError(f"Cannot set {key}: a cell cannot hold {setting}.")
        return float(setting)
    text = setting.strip()
    if not text:
        return None
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    if _ISO_DATE.fullmatch(text):
        with contextlib.suppress(ValueError):
            if (serial := serial_date(datetime.fromisoformat(text), book.date1904)) >= 0:
                return serial
        raise FileError(f"Cannot set {key}: {text} is not a date that a cell can hold.")
    with contextlib.suppress(ValueError):
        return parse_number(text)
    if len(setting) > _LONGEST_TEXT:
        raise FileError(f"Cannot set {key}: a cell holds at most {_LONGEST_TEXT:,} characters.")
    return setting
