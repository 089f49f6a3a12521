"""A list of results that closes up over those that do not apply, as the inputs change."""

from collections.abc import Sequence
from dataclasses import dataclass

from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import BLANK, Formula, Sheet
from pfmodel.templates.kit.workings import START, Workings

# The looks of a row. A conditional format gives them, since a row's content moves.
PLAIN, TOTAL, HEADING, GAP = "plain", "total", "heading", "gap"
_LOOKS = {
    PLAIN: {"bottom": 1, "bottom_color": styles.RULE},
    TOTAL: {"bold": True, "top": 1, "top_color": styles.SLATE},
    HEADING: {"bold": True, "font_color": styles.WHITE, "bg_color": styles.NAVY},
}
_VALUE_COLUMNS = 3


@dataclass(frozen=True)
class Item:
    """It is listed while the formula `applies` holds, or is an error. {} stands for its value.

    Its cell of Workings is named `out_` and then its `name`, if it has one.
    """

    label: str
    applies: str
    look: str = PLAIN
    formula: str = ""
    unit: str = ""
    name: str = ""


def write_listing(
    sheet: Sheet, workings: Workings, at: tuple[int, int], width: int, items: Sequence[Item]
) -> None:
    """Takes a row for each item."""
    (top, left), count, hidden = at, len(items), workings.sheet
    title = f"{sheet.name}, list at row {top + 1}"
    labels = workings.texts(f"{title}: labels", [each.label or BLANK for each in items])
    looks = workings.texts("Looks", [each.look for each in items])
    units = workings.texts("Units", [each.unit or "none" for each in items])
    row = workings.row("Values", [])
    for column, each in enumerate(items, START):
        value = Formula(each.formula) if each.formula else BLANK
        hidden.put(row, column, value, name=each.name and f"out_{each.name}")
    values = workings.at(row, 0, count)
    counted = [
        f"{workings.next_at(n - 1) if n else 0}"
        f"+IF(IFERROR({each.applies.replace('{}', workings.at(row, n))},TRUE),1,0)"
        for n, each in enumerate(items)
    ]
    places = workings.at(workings.row("Listed so far", counted), 0, count)

    split, number = left + width - _VALUE_COLUMNS, styles.number_format("other")
    for n in range(count):
        label, value = (
            Formula(f'IF({n + 1}>MAX({places}),"{BLANK}",INDEX({of},MATCH({n + 1},{places},0)))')
            for of in (labels, values)
        )
        sheet.put(top + n, left, label, across=split - left)
        sheet.put(top + n, split, value, "number", number, across=_VALUE_COLUMNS)

    def has(row_of: str, wanted: str) -> str:
        return f'INDEX({row_of},MATCH(ROW()-{top},{places},0))="{wanted}"'

    bottom = top + count - 1
    for look, unit in dict.fromkeys((each.look, each.unit or "none") for each in items):
        if look != GAP:
            shown = _LOOKS[look] | {"num_format": styles.number_format(unit)}
            when = f"AND({has(looks, look)},{has(units, unit)})"
            sheet.highlight((top, split, bottom, left + width - 1), when, shown)
    for look, shown in _LOOKS.items():
        sheet.highlight((top, left, bottom, split - 1), has(looks, look), shown)
