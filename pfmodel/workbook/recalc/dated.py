"""Our functions count days from 1900. In a workbook that counts from 1904, they would read each
date four years early, so a call that may be given one fails instead.
"""

from collections.abc import Iterator, Sequence

from pfmodel.errors import InputError
from pfmodel.functions import table
from pfmodel.functions.cells import Block, Cell, Outcome, failure
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import DATE, Input
from pfmodel.values.series import LAST_YEAR
from pfmodel.values.tables import TableInput

_TIME_SERIES = {"history", "table", "traces"}
_SERIES = "the dates of a series"
_CAUSE = (
    "The workbook uses the 1904 date system, in which this call would misread {}. Turn that off "
    "in Excel's options, and enter the dates again."
)


def call_in_1904(name: str, arguments: Sequence[Block]) -> Outcome:
    asked = str(arguments[0].rows[0][0]).strip().upper() if name == "PF_WHY" and arguments else name
    function = table.FUNCTIONS.get(asked)
    if function and any(each.name in _TIME_SERIES for each in function.arguments):
        cause = _CAUSE.format("the dates of its time series")
    elif misread := next((name for name, cell in _dates(arguments) if _is_day(cell)), None):
        cause = _CAUSE.format(misread)
    else:
        return table.call(name, arguments)
    in_words = name in ("PF_WHY", "PF_EXPLAIN")
    return Outcome([[cause]], (cause,)) if in_words else failure(InputError(cause))


def _is_day(cell: Cell) -> bool:
    return isinstance(cell, float) and cell > LAST_YEAR


def _dates(arguments: Sequence[Block]) -> Iterator[tuple[str, Cell]]:
    """Each cell that may be read as a date, with what it is the date of."""
    for block, following in zip(arguments, [*arguments[1:], Block([])], strict=False):
        for row, cells in enumerate(block.rows):
            for column, cell in enumerate(cells):
                if isinstance(cell, str) and (name := _dated(cell, block)):
                    yield from ((name, each) for each in _values(block, row, column, following))


def _declared(text: str) -> Input | None:
    from pfmodel.finance.inputs import INPUTS  # It loads NumPy, which plain workbooks do without.

    return INPUTS[text] if text in INPUTS else None  # noqa: SIM401


def _dated(text: str, block: Block) -> str | None:
    if name_key(text) == "dates":
        return _SERIES
    if (declared := _declared(text)) is None:
        return None
    if isinstance(declared, TableInput) and block.shape == (1, 1):
        return _SERIES
    return declared.name if declared.unit == DATE else None


def _values(block: Block, row: int, column: int, following: Block) -> Sequence[Cell]:
    """The cells that go with the name at this place. Of a table, they are its headings."""
    cells = block.rows[row]
    if block.shape == (1, 1):  # An override.
        if isinstance(_declared(str(cells[0])), TableInput):
            return next((each for each in following.rows if any(each)), ())
        return [value for values in following.rows for value in values]
    if len(cells) == 1:  # A scenario's names.
        return [each for values in following.rows[row : row + 1] for each in values]
    if column and name_key(str(cells[column])) != "dates":  # A heading in a table of cases.
        return [values[column] for values in block.rows[row:]]
    return cells
