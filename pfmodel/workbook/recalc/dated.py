"""Our functions count days from 1900. In a workbook that counts from 1904, they would read each
date four years early, so a call that may be given one fails instead.
"""

from collections.abc import Iterator, Sequence

from pfmodel.errors import InputError
from pfmodel.functions import table
from pfmodel.functions.cells import Block, Cell, Outcome, failure
from pfmodel.values.parsing import name_key

_TIME_SERIES = {"history", "table", "traces"}
_CLOSE = name_key("financial_close")
_CAUSE = (
    "The workbook uses the 1904 date system, in which this call would misread {}. Turn that off "
    "in Excel's options, and enter the dates again."
)


def call_in_1904(name: str, arguments: Sequence[Block]) -> Outcome:
    asked = str(arguments[0].rows[0][0]).strip().upper() if name == "PF_WHY" and arguments else name
    function = table.FUNCTIONS.get(asked)
    if function and any(each.name in _TIME_SERIES for each in function.arguments):
        cause = _CAUSE.format("the dates of its time series")
    elif any(isinstance(value, float) for value in _closes(arguments)):
        cause = _CAUSE.format("financial_close")
    else:
        return table.call(name, arguments)
    in_words = name in ("PF_WHY", "PF_EXPLAIN")
    return Outcome([[cause]], (cause,)) if in_words else failure(InputError(cause))


def _closes(arguments: Sequence[Block]) -> Iterator[Cell]:
    """Each cell that may be a value of financial_close."""
    for block, following in zip(arguments, [*arguments[1:], Block([])], strict=False):
        for row, cells in enumerate(block.rows):
            for column, cell in enumerate(cells):
                if not isinstance(cell, str) or name_key(cell) != _CLOSE:
                    continue
                if block.shape == (1, 1):  # An override.
                    yield from (value for values in following.rows for value in values)
                elif len(cells) == 1:  # A scenario's names.
                    yield from (each for values in following.rows[row : row + 1] for each in values)
                elif column:  # A heading in a table of cases.
                    yield from (values[column] for values in block.rows[row:])
                else:
                    yield from cells
