"""The sheet that says how to use a workbook."""

import textwrap
from collections.abc import Mapping, Sequence

from pfmodel.templates.kit.book import FIRST_ROW, Sheet

STORED = (
    "The results are stored, and a red banner shows once an input has changed. Then press Solve "
    "and write values on the pfmodel ribbon, or run pfmodel run FILE -o FILE."
)
LIVE = (
    "The PF_ formulas need the pfmodel add-in. Without it the workbook opens with its stored "
    "results, but an edit turns them into errors, under a red banner. Then close it without saving "
    "and open it again. To change an input, install the add-in (pfmodel addin install), or run "
    "pfmodel recalc FILE -o NEW_FILE --set name=value. If the banner shows with the add-in "
    "installed, press Mend links on its ribbon, and then Self-test."
)
WORKINGS = (
    "This hidden sheet holds the formulas that spill, and the data of the charts. To see it, "
    "right-click a tab and choose Unhide."
)
_WIDTHS = (20, 78)


def height_for(text: str, width: float) -> float:
    """Points of row height for wrapped `text`, since not every viewer works that out."""
    return 13 * max(1, len(textwrap.wrap(text, int(width * 1.1)))) + 4


def write_guide(sheet: Sheet, sections: Mapping[str, Sequence[tuple[str, str]]]) -> None:
    """Write sections of (topic, text) rows."""
    sheet.start(sheet.book.title, _WIDTHS)
    row = FIRST_ROW
    for heading, entries in sections.items():
        sheet.band(row, 0, len(_WIDTHS), heading)
        for topic, text in entries:
            row += 1
            sheet.put(row, 0, topic, "bold ruled wrap")
            sheet.put(row, 1, text, "ruled wrap")
            sheet.raw.set_row(row, 4 + max(map(height_for, (topic, text), _WIDTHS)))
        row += 2
    sheet.print_setup(row - 2, len(_WIDTHS) - 1, pages=(1, 0))
