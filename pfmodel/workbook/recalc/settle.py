"""Runs the engine and our functions by turns until neither has anything more to change."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from hashlib import blake2b
from itertools import chain

from pfmodel.functions import table
from pfmodel.functions.cells import Block, Cell, CellError, Grid, Outcome, Place
from pfmodel.workbook.recalc.dated import call_in_1904
from pfmodel.workbook.recalc.engine import Engine
from pfmodel.workbook.recalc.plan import Argument, Computed, OurCall, Plan
from pfmodel.workbook.recalc.resolve import Site
from pfmodel.workbook.recalc.scratch import ARRAY, BLANK, Pool
from pfmodel.xlsx import limits
from pfmodel.xlsx.book import Form
from pfmodel.xlsx.references import COLUMNS, ROWS, Area
from pfmodel.xlsx.stored import same

# Calls run in the order that their formulas show, so a further round is needed only for each link
# that is hidden behind OFFSET, INDIRECT or a spill that has grown.
_ROUNDS = 40

# Marks a blank in an array: the engine gives numbers in bulk, but each text singly.
_BLANK_NUMBER = -7.391e305


class Settler:
    """`depths` gives the order of the formulas whose calls are to be run."""

    def __init__(
        self, plan: Plan, engine: Engine, settings: Mapping[Place, Cell], depths: Mapping[Site, int]
    ) -> None:
        self._engine, self._book = engine, plan.book
        self._outcomes: dict[OurCall, Outcome] = {}
        self._asked: dict[OurCall, bytes] = {}
        batches = defaultdict(list)
        for call in plan.calls:
            if call.site in depths:
                batches[depths[call.site], call.rank].append(call)
        self._batches = [batches[key] for key in sorted(batches)]
        sheets = {call: plan.scratch.result_arrays(call.slot) for call in plan.calls}
        pools = {sheet: Pool(sheet) for sheet in sheets.values()}
        self._results = {call: pools[sheet] for call, sheet in sheets.items()}
        self._arguments = Pool(plan.scratch.argument_arrays)
        self._rooms: dict[Place, Area] = {}
        # Typed values are read from here, since each call into the engine is slow.
        self._typed = self._book.values | dict(settings)
        self._anchors = defaultdict(list)
        for place, formula in self._book.formulas.items():
            if formula.form is Form.ORDINARY:
                self._typed.pop(place, None)
                continue
            self._anchors[place.sheet].append(place)
            for each in formula.area.places():
                self._typed.pop(each, None)
        self._ends: dict[str, tuple[int, int]] = {}

    def settle(self) -> set[Site]:
        """Bring every call up to date. Returns the formulas whose calls would not keep still."""
        iteration = self._engine.iteration
        rounds = max(_ROUNDS, iteration.max_iterations if iteration.enabled else 0)
        changes: dict[OurCall, float] = {}
        for _ in range(rounds):
            changes = {}
            for batch in self._batches:
                changes |= self._run(batch)
            if not changes:
                break
        allowed = iteration.max_change if iteration.enabled else 0.0
        return {call.site for call, change in changes.items() if change > allowed}

    def problems(self) -> list[tuple[Site, str]]:
        """The cause of each failure in a call whose branch is taken."""
        return [
            (call.site, problem)
            for call, outcome in self._outcomes.items()
            if outcome.problems and self._engine.takes(call.guards)
            for problem in outcome.problems
        ]

    def adopt(self, earlier: "Settler") -> None:
        """Start from the results of an earlier run."""
        self._outcomes, self._asked = earlier._outcomes, earlier._asked
        for call, outcome in self._outcomes.items():
            self._store(call, outcome.rows)

    @contextmanager
    def trying(self, values: Mapping[Place, Cell]) -> Iterator[None]:
        """Put `values` into their cells for a while, as a data table does."""
        engine, typed = self._engine, self._typed
        formulas = {place: engine.formula(place) for place in values}
        before = {place: typed.pop(place) for place in values if place in typed}
        for place, value in values.items():
            engine.set_value(place, value)
        typed.update(values)
        yield
        for place, formula in formulas.items():
            del typed[place]
            if formula:
                engine.set_formula(place, formula)
            else:
                engine.set_value(place, before.get(place))
        typed.update(before)

    def read(self, arguments: Sequence[Argument]) -> dict[Area | Computed, Block]:
        """The present value of each of `arguments` that is not a constant."""
        wanted = dict.fromkeys(each for each in arguments if not isinstance(each, Block))
        probed = {at: self._engine.value(at.probe) for at in wanted if isinstance(at, Computed)}
        arrays = {
            argument: self._spill(argument, value)
            for argument, value in probed.items()
            if isinstance(value, str) and value.startswith(ARRAY)
        }
        blocks: dict[Area | Computed, Block] = {}
        for argument in wanted:
            if isinstance(argument, Area):
                rows = self._grid(self._clip(argument))
                blocks[argument] = Block(rows, argument.corner)
                continue
            rows = [[probed[argument]]]
            if argument in arrays:
                values = self._engine.values(arrays[argument].places())
                rows = [[values[place] for place in row] for row in _rows(arrays[argument])]
            rows = [
                [None if value in (BLANK, _BLANK_NUMBER) else value for value in row]
                for row in rows
            ]
            blocks[argument] = Block(rows, argument.origin)
        return blocks

    def _run(self, batch: Sequence[OurCall]) -> dict[OurCall, float]:
        """Run the calls whose arguments have changed. Returns how far each result moved."""
        blocks = self.read([argument for call in batch for argument in call.arguments])
        # Digests, since each of many calls may be given the same long history.
        texts = {at: blake2b(repr(block.rows).encode()).digest() for at, block in blocks.items()}
        noise = 1e-12 if self._engine.iteration.enabled else 0.0
        changes = {}
        for call in batch:
            asked = b"".join(texts[each] for each in call.arguments if not isinstance(each, Block))
            if self._asked.get(call) == asked:
                continue
            self._asked[call] = asked
            given = [each if isinstance(each, Block) else blocks[each] for each in call.arguments]
            run = call_in_1904 if self._book.date1904 else table.call
            outcome, before = run(call.function, given), self._outcomes.get(call)
            self._outcomes[call] = outcome
            change = _distance(before.rows, outcome.rows, noise) if before else math.inf
            if change:
                self._store(call, outcome.rows)
                changes[call] = change
        return changes

    def _store(self, call: OurCall, rows: Grid) -> None:
        engine, slot = self._engine, call.slot
        grid = [[_shown(value) for value in row] for row in rows if row] or [[CellError.CALC]]
        height, width = len(grid), max(map(len, grid))
        engine.set_value(slot, grid[0][0])
        room = self._rooms.get(slot)
        if height * width == 1:
            if room:
                engine.set_value(slot._replace(column=4), 0.0)
            return
        if room is None or room.height < height or room.width < width:
            room = self._rooms[slot] = self._results[call].take(height, width)
        corners = (room.top + 1, room.left + 1, room.top + height, room.left + width)
        values: dict[Place, Cell] = {
            slot._replace(column=column): float(number) for column, number in enumerate(corners, 1)
        }
        for places, row in zip(_rows(Area.at(room.corner, height, width)), grid, strict=True):
            values.update(zip(places, row + [""] * (width - len(row)), strict=True))
        engine.set_values(values)

    def _spill(self, argument: Computed, size: str) -> Area:
        """Where the array that `argument` gives can be read."""
        height, width = map(int, size.removeprefix(ARRAY).split())
        self._check_size(height * width)
        room = self._rooms.get(argument.probe)
        if room is None or (room.height, room.width) != (height, width):
            if room:
                self._engine.set_value(room.corner, None)
            room = self._rooms[argument.probe] = self._arguments.take(height, width)
            marked = f"IF(ISBLANK(_xlpm.v_),{_BLANK_NUMBER},_xlpm.v_)"
            formula = f"=_xlfn.LET(_xlpm.v_,{argument.expression},{marked})"
            self._engine.set_formula(room.corner, formula)
        return room

    def _grid(self, area: Area) -> list[list[Cell]]:
        typed, formulas, spills = self._typed, self._book.formulas, area.sheet in self._anchors
        computed = self._engine.values(
            at for at in area.places() if at not in typed and (spills or at in formulas)
        )
        return [
            [typed[at] if at in typed else computed.get(at) for at in row] for row in _rows(area)
        ]

    def _clip(self, area: Area) -> Area:
        """`area`, with whole rows or columns cut off where the sheet's contents end."""
        if area.is_whole:
            if not self._ends:
                for sheet, row, column in chain(self._typed, self._book.formulas):
                    bottom, right = self._ends.get(sheet, (0, 0))
                    self._ends[sheet] = max(bottom, row), max(right, column)
            last = Place(area.sheet, *self._ends.get(area.sheet, (0, 0)))
            used = Area.at(area.corner).including(Area.at(last))
            for anchor in self._anchors.get(area.sheet, []):
                used = used.including(self._book.formulas[anchor].own_area)
                used = used.including(self._engine.spill(anchor))
            area = area._replace(
                bottom=used.bottom if area.height == ROWS else area.bottom,
                right=used.right if area.width == COLUMNS else area.right,
            )
        self._check_size(area.size)
        return area

    def _check_size(self, cells: int) -> None:
        if cells > limits.ARGUMENT_CELLS:
            raise self._book.package.refuse(
                f"passes {cells:,} cells to a PF_ function in one argument. "
                f"The limit is {limits.ARGUMENT_CELLS:,}."
            )


def _rows(area: Area) -> Iterator[list[Place]]:
    for row in range(area.top, area.bottom + 1):
        yield [Place(area.sheet, row, column) for column in range(area.left, area.right + 1)]


def _shown(value: Cell) -> Cell:
    """What a cell shows for a value that a function returns."""
    if isinstance(value, float) and not math.isfinite(value):
        return CellError.NUM
    return "" if value is None else value


def _distance(before: Grid, after: Grid, noise: float) -> float:
    """The largest change between two results, passing over relative changes up to `noise`."""
    if list(map(len, before)) != list(map(len, after)):
        return math.inf
    largest = 0.0
    for old_row, new_row in zip(before, after, strict=True):
        for old, new in zip(map(_shown, old_row), map(_shown, new_row), strict=True):
            if isinstance(old, float) and isinstance(new, float):
                if abs(new - old) > noise * abs(new):
                    largest = max(largest, abs(new - old))
            elif not same(old, new):
                return math.inf
    return largest
