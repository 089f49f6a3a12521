"""Reading a range of inputs, and the overrides that follow it, while remembering their cells."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from pfmodel.errors import InputError, PfmodelError
from pfmodel.functions.cells import Block, Cell, CellError, Grid, Place, refusal
from pfmodel.functions.dated import (
    Dates,
    filled,
    names_dates,
    read_dates,
    right_of,
    series_at,
    value_at,
)
from pfmodel.functions.table_input import read_table
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import Input, Schema, Value, is_blank, repeated
from pfmodel.values.tables import RowError, TableInput

MAX_CASES = 100_000
_COLUMN_HEADINGS = {"name", "names", "input", "inputs", "parameter", "assumption"}


@dataclass
class Request:
    """Checked `values`, and the `varied` inputs, which give one case for each cell of `shape`."""

    schema: Schema
    values: dict[str, Value] = field(default_factory=dict)
    varied: dict[str, Block] = field(default_factory=dict)
    shape: tuple[int, int] = (1, 1)
    places: dict[str, Place | None] = field(default_factory=dict)
    origin: Place | None = None

    def cases(self) -> dict[str, list[Cell]]:
        """Each varied input's value in every case, across and then down."""
        count = self.shape[0] * self.shape[1]
        return {
            name: [block.rows[r][c] for r, c in (self._cell(block, case) for case in range(count))]
            for name, block in self.varied.items()
        }

    def _cell(self, block: Block, case: int) -> tuple[int, int]:
        row, column = divmod(case, self.shape[1])
        return row % block.shape[0], column % block.shape[1]

    def grid(self, cells: Sequence[Cell]) -> Grid:
        """One cell for each case, laid out as the overrides are."""
        width = self.shape[1]
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    def locate(self, error: PfmodelError, case: int = 0) -> PfmodelError:
        """`error`, led by the cells of the inputs that it names."""
        if not isinstance(error, InputError) or not error.names:
            return error
        places = []
        # A row's own cell says more than its table's corner.
        in_row = isinstance(error, RowError) and error.names[0] in self.places
        for name in error.names[:1] if in_row else error.names:
            if name in self.varied:
                places.append(self.varied[name].place(*self._cell(self.varied[name], case)))
            elif place := self.places.get(name):
                places.append(place._replace(column=place.column + error.position))
        if not any(name in self.places for name in error.names):
            places.append(self.origin)
        return refusal(str(error), *places)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Lead any error from within with the cells that it is about."""
        try:
            yield
        except PfmodelError as error:
            raise self.locate(error) from None

    def single(self, function: str) -> dict[str, Value]:
        """The values, for a function whose answer to one case already fills a table."""
        for name, block in self.varied.items():
            raise refusal(
                f"{function} shows one case, so {name} can be overridden with one value only.",
                block.origin,
            )
        return self.values


def read_request(schema: Schema, inputs: Block, overrides: Sequence[Block]) -> Request:
    request = Request(schema, origin=inputs.origin)
    if inputs.shape == (1, 1) and isinstance(inputs.rows[0][0], CellError):
        raise refusal(f"The inputs are {inputs.rows[0][0]}.", inputs.origin)
    if inputs.shape[1] < 2:
        raise refusal("The inputs need two columns: names, then values.", inputs.origin)
    dates = None
    for row, cells in enumerate(inputs.rows):
        dates = _read_row(request, cells, inputs.place(row), inputs.place(row, 1), dates)
    if len(overrides) % 2:
        raise refusal("Overrides come in pairs: a name, then a value.", overrides[-1].origin)
    overridden: set[str] = set()
    for name, values in zip(overrides[::2], overrides[1::2], strict=True):
        for each in _read_override(request, name, values):
            if each in overridden:
                raise refusal(f"{each} is overridden twice.", name.origin)
            # What follows a scenario wins over it, so that a table can be run on any scenario.
            if name.shape == (1, 1):
                overridden.add(each)
    return request


def declared_at(schema: Schema, name: Cell, place: Place | None) -> Input:
    if is_blank(name):
        raise refusal("A value has no input name beside it.", place)
    try:
        return schema[name]
    except InputError as error:
        raise refusal(str(error), place) from None


def is_heading(name: Cell, cells: Sequence[Cell]) -> bool:
    if not any(cell is not None and not is_blank(cell) for cell in cells):
        return not isinstance(name, CellError)
    return isinstance(cells[0], str) and name_key(str(name)) in _COLUMN_HEADINGS


def _read_row(
    request: Request,
    row: Sequence[Cell],
    name_at: Place | None,
    at: Place | None,
    dates: Dates | None,
) -> Dates | None:
    """Read a row that is under `dates`, and give the dates that the next one is under."""
    name, cells = row[0], row[1:]
    if names_dates(name):
        return read_dates(cells, at)
    if is_heading(name, cells):
        if isinstance(name, str) and name in request.schema:
            request.places.setdefault(request.schema[name].name, at)
        return dates
    declared = declared_at(request.schema, name, name_at)
    if isinstance(declared, TableInput):
        raise refusal(
            f'{declared.name} is a table. Give it after the inputs, as the pair "{declared.name}", '
            "table.",
            name_at,
        )
    if dates and filled(cells) != [0]:
        value, at = series_at(declared, cells, at, dates), right_of(at, dates.start)
    else:
        value = value_at(declared, cells, at)
    if request.values.setdefault(declared.name, value) != value:
        raise refusal(str(repeated(declared.name)), request.places[declared.name], at)
    request.places[declared.name] = at
    return dates


def _read_override(request: Request, name: Block, values: Block) -> list[str]:
    """Apply one pair, and give the names that it overrides."""
    if name.shape != (1, 1):
        return _read_scenario(request, name, values)
    if is_blank(name.rows[0][0]) and values.shape == (1, 1) and is_blank(values.rows[0][0]):
        return []
    declared = declared_at(request.schema, name.rows[0][0], name.origin)
    request.places[declared.name] = values.origin
    if isinstance(declared, TableInput):
        request.values[declared.name], places = read_table(declared, values)
        # A field that is given apart from the table wins over it, and so does its cell.
        apart = request.values.keys() | request.varied.keys()
        request.places.update((each, at) for each, at in places.items() if each not in apart)
        return [declared.name]
    if values.shape == (1, 1):
        request.values[declared.name] = value_at(declared, values.rows[0], values.origin)
        return [declared.name]
    shape = max(request.shape[0], values.shape[0]), max(request.shape[1], values.shape[1])
    request.varied[declared.name] = values
    for other, block in request.varied.items():
        if any(size not in (1, whole) for size, whole in zip(block.shape, shape, strict=True)):
            raise refusal(
                f"The values for {other} are {block.shape[0]} by {block.shape[1]}, which does not "
                "line up with the other overrides. Use ranges of one size, or a row and a column.",
                block.origin,
            )
    if shape[0] * shape[1] > MAX_CASES:
        raise refusal(f"A table takes at most {MAX_CASES:,} cases.", values.origin)
    request.shape = shape
    return [declared.name]


def _read_scenario(request: Request, names: Block, values: Block) -> list[str]:
    """A column of names with their values: one scenario, in which a blank changes nothing."""
    if names.shape != (values.shape[0], 1):
        raise refusal(
            "A scenario is one column of names, then a range of values with as many rows.",
            names.origin,
        )
    scenario = Request(request.schema)
    dates = None
    for row, cells in enumerate(values.rows):
        named = [names.rows[row][0], *cells]
        dates = _read_row(scenario, named, names.place(row), values.place(row), dates)
    request.values.update(scenario.values)
    request.places.update((name, scenario.places[name]) for name in scenario.values)
    return list(scenario.values)
