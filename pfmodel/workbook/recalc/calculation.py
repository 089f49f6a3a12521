"""One recalculation: the fresh value of every formula, or the reason why it has none."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from datetime import datetime
from functools import cached_property

from pfmodel.functions import table as functions
from pfmodel.functions.cells import Cell, CellError, Grid, Place
from pfmodel.workbook.recalc.corrections.intersection import corrected
from pfmodel.workbook.recalc.engine import Engine, unreadable
from pfmodel.workbook.recalc.graph import Graph
from pfmodel.workbook.recalc.narrowing import Narrower
from pfmodel.workbook.recalc.plan import Computed, Plan
from pfmodel.workbook.recalc.reads import reads_itself
from pfmodel.workbook.recalc.resolve import Site, name_area
from pfmodel.workbook.recalc.scratch import UNTOUCHED
from pfmodel.workbook.recalc.settle import Settler
from pfmodel.workbook.recalc.sizes import check_ranges, measured_spills, misfits
from pfmodel.workbook.recalc.survey import UNREADABLE, survey
from pfmodel.xlsx.book import Book, DataTable, Form, Name
from pfmodel.xlsx.references import Area
from pfmodel.xlsx.stored import same

_WORD = re.compile(r"""[^-+*/^&=<>,;:!(){}\[\]"'%@#\s]+""")
_CIRCULAR = "it is part of a circular reference, and iteration is off"
_DIVERGES = "it is part of a circular reference that does not converge"
_RESTLESS = "its PF_ call does not settle: its arguments are random, or depend on its result"


class Calculation:
    """After `run`, `results` holds every cell that a formula fills, and `spills` the extent of
    each dynamic array. What is in `uncomputed` holds #N/A.
    """

    def __init__(self, book: Book, settings: Mapping[Place, Cell], watched: Sequence[Name]) -> None:
        self._book = book
        self._survey = survey(book, settings.values())
        check_ranges(book)
        self._plan = Plan(book, self._survey, watched)
        self._settings = {at: self._plan.precision.value(at, v) for at, v in settings.items()}
        self._now = datetime.now()
        self._obstacles = self._plan.obstacles
        self._extents: dict[Place, Area] = {}
        self._narrowed: dict[Place, str] = {}
        self._exhaustive = False  # Whether every iteration is run, however small the change.
        self.results: dict[Place, Cell] = {}
        self.spills: dict[Place, Area] = {}
        self.watched: dict[Name, Grid] = {}
        self.problems: list[tuple[Site, str]] = []
        self.misfits: list[tuple[Site, str]] = []
        self.uncomputed: dict[Site, str] = {}

    def run(self) -> None:
        known = dict(self._obstacles)
        while not self._attempt():
            self._obstacles, self.problems, self.results = dict(known), [], {}
        self._withhold()

    def _attempt(self) -> bool:
        """Calculate everything. False if the circles that it met call for another attempt."""
        with ExitStack() as self._engines:
            engine, settler = self._start()
            self._calculate_tables(engine, settler)
            self._settle(settler)
            self.problems += settler.problems()
            blocks = settler.read(list(self._plan.watched.values()))
            self.watched = {name: blocks[at].rows for name, at in self._plan.watched.items()}
            self.spills = measured_spills(self._plan, engine)
            self.misfits = list(misfits(self._plan, engine))
            self._collect(engine)
            self._find_unreadable(engine)
            self._find_doubts(engine)
            if engine.iteration.enabled:
                if not self._exhaustive and self._has_arrays(self._circles):
                    return False
                self._find_divergence(engine)
                return True
            circle = self._find_circles()
            return not self._narrow(engine, circle)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._book, self._extents)

    @cached_property
    def _callers(self) -> dict[Site, None]:
        return dict.fromkeys(call.site for call in self._plan.calls)

    @cached_property
    def _our_tables(self) -> list[DataTable]:
        """The data tables that the engine cannot compute, as it cannot run our calls again."""
        tables = self._book.data_tables
        if not (tables and self._callers):
            return []
        reached = self._graph.downstream(self._callers)
        depths = self._graph.depths([corner for corner in tables if corner in reached])
        ours = [corner for corner in tables if corner in depths]
        return [tables[corner] for corner in sorted(ours, key=lambda corner: depths[corner])]

    @cached_property
    def _circles(self) -> set[Place]:
        # A graph of every formula is large, so it is kept only if our calls need it.
        graph = self._graph if self._callers else Graph(self._book, self._extents)
        return {at for at in graph.circular(self._book.formulas) if isinstance(at, Place)}

    def _redraw(self) -> None:
        """Spills have moved since the graph was drawn."""
        for drawn in ("_graph", "_circles"):
            vars(self).pop(drawn, None)

    def _filled(self, anchor: Place) -> Area:
        return self._extents.get(anchor, self._book.formulas[anchor].area)

    def _has_arrays(self, anchors: Iterable[Place]) -> bool:
        return any(self._filled(anchor).size > 1 for anchor in anchors)

    def _start(self) -> tuple[Engine, Settler]:
        starts = self._circles if self._book.iterates else set()
        # The engine would stop as soon as the first cell of each array is steady.
        self._exhaustive = self._has_arrays(starts)
        self._data = data = self._plan.working_copy(self._settings, starts)
        engine = self._load(data)
        depths = self._graph.depths(self._callers) if self._callers else {}
        if depths and not engine.iteration.enabled:
            for site in self._graph.circular(depths):
                self._obstacles[site] = _CIRCULAR
                del depths[site]
        settler = Settler(self._plan, engine, self._settings, depths)
        if depths and (engine.iteration.enabled or self._survey.roaming):
            # A circle keeps any error or value that it met while our results were still missing.
            settler.settle()
            engine, earlier = self._load(data), settler
            settler = Settler(self._plan, engine, self._settings, depths)
            settler.adopt(earlier)
        return engine, settler

    def _load(self, data: bytes) -> Engine:
        engine = self._engines.enter_context(closing(Engine(data, self._now, self._prepare)))
        for table in self._our_tables:
            engine.remove_data_table(table.area.corner)
        for place in self._survey.doubtful + self._plan.scratch.ordinary_cells:
            shown = "" if place in self._obstacles else engine.formula(place) or ""
            text = corrected(self._book, shown, place.sheet) if "@" in shown else None
            if text:
                engine.set_formula(place, text)
        for place, text in self._narrowed.items():
            engine.set_formula(place, text)
        if self._exhaustive:
            engine.exhaust_iterations()
        return engine

    def _prepare(self) -> None:
        """What our calls will need, and the engine has no part in."""
        if self._callers:
            self._graph.trace(self._callers)
        for function in {call.function for call in self._plan.calls}:
            functions.home_of(function)

    def _settle(self, settler: Settler) -> None:
        self._obstacles |= dict.fromkeys(settler.settle(), _RESTLESS)

    def _calculate_tables(self, engine: Engine, settler: Settler) -> None:
        if len(self._book.data_tables) > len(self._our_tables):
            engine.calculate_data_tables()
        for table in self._our_tables:
            self._settle(settler)
            known = set(settler.problems())
            cases: dict[tuple[tuple[Place, Place], ...], list[Place]] = {}
            for place in table.area.places():
                cases.setdefault(tuple(table.inputs_for(place).items()), []).append(place)
            trials = [{cell: engine.value(source) for cell, source in case} for case in cases]
            feeding = self._graph.upstream(table.area.corner)
            results: dict[Place, Cell] = {}
            for trial, places in zip(trials, cases.values(), strict=True):
                with settler.trying(trial):
                    if settler.settle() & feeding:
                        self._obstacles[table.area.corner] = _RESTLESS
                    results |= {at: engine.value(table.formula_for(at)) for at in places}
                    self.problems += [
                        (places[0], problem)
                        for site, problem in settler.problems()
                        if site in feeding and (site, problem) not in known
                    ]
            for place, value in results.items():
                engine.set_value(place, 0.0 if value is None else value)

    def _collect(self, engine: Engine) -> None:
        filled = []
        for anchor, formula in self._book.formulas.items():
            if formula.form is Form.ORDINARY:
                filled.append(anchor)
                continue
            area = self.spills.get(anchor, formula.area)
            filled += area.places()
            if area != formula.area:
                self._extents[anchor] = area
        for place, value in engine.values(filled).items():
            self.results[place] = 0.0 if value is None else value
        if self._extents:
            self._redraw()
        for site in self._callers:
            if isinstance(site, Place) and self.results[site] is CellError.SPILL:
                self.problems.append((site, "The result cannot spill: clear the cells in its way."))

    def _holding(self, value: Cell) -> list[Place]:
        results = self.results
        return [
            at for at in self._book.formulas if results[at] == value and same(results[at], value)
        ]

    def _find_unreadable(self, engine: Engine) -> None:
        """The engine gives #NAME? for what it cannot parse, and an IFERROR would hide that."""
        book, plan = self._book, self._plan
        texts: list[tuple[Site, str]] = [
            (place, plan.rewritten.get(place, book.formulas[place].text))
            for place in self._holding(CellError.NAME)
        ]
        texts += [
            (name, plan.rewritten.get(name, text))
            for name, text in book.names.items()
            if not name_area(book, name)
        ]
        texts += [
            (call.site, argument.expression)
            for call in plan.calls
            for argument in call.arguments
            if isinstance(argument, Computed) and engine.value(argument.probe) is CellError.NAME
        ]
        refused = unreadable({text for _, text in texts if text}) if texts else set()
        for site, text in texts:
            if text in refused:
                self._obstacles.setdefault(site, UNREADABLE)

    def _find_doubts(self, engine: Engine) -> None:
        for site, probe, guards, reason in self._plan.doubts:
            if engine.value(probe) is True and engine.takes(guards):
                self._obstacles.setdefault(site, reason)

    def _find_circles(self) -> set[Site]:
        """The engine does not report a circle, but leaves one of three traces in its cells."""
        self._measure_broken_spills()
        found: set[Site] = set(self._holding(UNTOUCHED))
        if suspects := [*self._holding(CellError.REF), *self._callers]:
            found |= self._graph.circular(suspects)
        found.update(place for place in self._holding(0.0) if reads_itself(self._book, place))
        for site in found:
            self._obstacles.setdefault(site, _CIRCULAR)
        return found

    def _measure_broken_spills(self) -> None:
        """A spill in a circle shrinks to one #REF!, which hides the circle. Iteration shows it."""
        broken = [at for at in self.spills if self.results.get(at) is CellError.REF]
        if broken:
            engine = self._load(self._data)
            engine.limit_iterations(1)
            self._extents |= {anchor: engine.spill(anchor) for anchor in broken}
            self._redraw()

    def _narrow(self, engine: Engine, circle: set[Site]) -> bool:
        """Whether any sum in `circle` has newly been made to read only the cells that it adds."""
        formulas, before = self._book.formulas, len(self._narrowed)
        cells = {site for site in circle if isinstance(site, Place)}
        narrower = Narrower(self._book, cells)
        for place in cells - self._narrowed.keys():
            if formulas[place].form is not Form.ARRAY and "SUMIF" in formulas[place].text.upper():
                text = narrower.formula(engine.formula(place) or "", place)
                self._narrowed |= {place: text} if text else {}
        return len(self._narrowed) > before

    def _find_divergence(self, engine: Engine) -> None:
        """Iterate once more from the answer, which must then stay where it is."""
        circle = self._circles.union(at for at in self._survey.roaming if isinstance(at, Place))
        if not circle:
            return
        saved = engine.save()
        self._engines.close()  # Two copies of a large workbook would double the memory.
        again = self._engines.enter_context(closing(Engine(saved, self._now)))
        # An odd number of steps, or a value that flips between two would seem to be steady.
        again.limit_iterations(engine.iteration.max_iterations | 1)
        anchors = {place: anchor for anchor in circle for place in self._filled(anchor).places()}
        for place, value in again.values(anchors).items():
            first, second = self.results[place], 0.0 if value is None else value
            if isinstance(first, float) and isinstance(second, float):
                steady = abs(first - second) <= engine.iteration.max_change + 1e-12 * abs(first)
            else:
                steady = same(first, second)
            if not steady:
                self._obstacles.setdefault(anchors[place], _DIVERGES)

    def _forget_unused_names(self) -> None:
        """Most workbooks have print titles or dead names, and tracing their users is slow."""
        names = [at for at in self._obstacles if isinstance(at, Name) and at not in self.watched]
        if names:
            texts = {each.text for each in self._book.formulas.values()}
            words = set(_WORD.findall(" ".join([*texts, *self._book.names.values()]).upper()))
            for name in names:
                if name.name.upper() not in words:
                    del self._obstacles[name]

    def _withhold(self) -> None:
        """Put #N/A in all that cannot be computed, and in all that may depend on it."""
        self._forget_unused_names()
        if not self._obstacles:
            return
        withheld = set()
        for site, root in self._graph.downstream(sorted(self._obstacles, key=str)).items():
            cause = self._obstacles[root]
            self.uncomputed[site] = cause if site == root else f"it relies on {root}, where {cause}"
            withheld.add(site)
            if isinstance(site, Place):
                area = self._book.formulas[site].area
                if site in self.spills:  # Its true size is not known either.
                    for place in self.spills[site].places():
                        self.results.pop(place, None)
                    self.spills[site] = area
                self.results |= dict.fromkeys(area.places(), CellError.NA)
                withheld.update(area.places())
            elif site in self.watched:
                self.watched[site] = [[CellError.NA]]
        self.problems = [problem for problem in self.problems if problem[0] not in withheld]
        self.misfits = [note for note in self.misfits if note[0] not in withheld]
