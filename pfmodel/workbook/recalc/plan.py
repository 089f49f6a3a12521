"""The working copy of a workbook, with our calls taken out of its formulas, and those calls."""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from pfmodel.functions.cells import Block, Cell, Place
from pfmodel.workbook.recalc.corrections.calls import Use, refuse_indirect_formula
from pfmodel.workbook.recalc.corrections.names import Repairs
from pfmodel.workbook.recalc.corrections.precision import Precision
from pfmodel.workbook.recalc.corrections.rows import Doubted
from pfmodel.workbook.recalc.corrections.spills import spill_or_cell
from pfmodel.workbook.recalc.forgetting import parts_without_results
from pfmodel.workbook.recalc.frozen import may_not_fit
from pfmodel.workbook.recalc.relocate import (
    Context,
    Relocator,
    reference_of,
)
from pfmodel.workbook.recalc.resolve import (
    Site,
    UnsupportedError,
    is_ours,
    local_names,
    scan_name,
    trimmed_corner,
)
from pfmodel.workbook.recalc.scratch import (
    TAKEN,
    UNTOUCHED,
    Scratch,
    quoted,
)
from pfmodel.workbook.recalc.survey import GENERATORS, UNREADABLE, Survey
from pfmodel.xlsx.book import Book, Form, Name
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.references import Area, absolute, sheet_prefix
from pfmodel.xlsx.scanner import Call, Kind, Node, ScanError, Token, only, render, scan, solid

_LARGE_BYTES = 2**25


class Computed(NamedTuple):
    """An argument that the engine works out in the cell `probe`."""

    probe: Place
    expression: str
    origin: Place | None


Argument: TypeAlias = Block | Area | Computed


@dataclass(eq=False)
class OurCall:
    """`rank` counts the calls before it in its formula. `guards` are cells, one for each IF or
    the like around it, that hold FALSE when its branch is not taken.
    """

    site: Site
    rank: int
    function: str
    arguments: list[Argument]
    guards: list[Place]
    slot: Place


class _Branch(NamedTuple):
    call: Call
    position: int
    context: Context


class Plan:
    """`watched` are defined names whose values are wanted although no cell holds them."""

    def __init__(self, book: Book, found: Survey, watched: Sequence[Name]) -> None:
        self.book = book
        self.obstacles = dict(found.obstacles)
        self.calls: list[OurCall] = []
        # For each array that a function makes: a cell that holds its size, and its guards.
        self.arrays: list[tuple[Site, Place, list[Place]]] = []
        # For each call that may differ from Excel: a cell that is TRUE if so, its guards, and why.
        self.doubts: list[tuple[Site, Place, list[Place], str]] = []
        self.precision = Precision(book)
        self._corrections = found.corrections
        self.scratch = Scratch(book)
        self._ranges: dict[str, Computed] = {}
        self._slots: dict[Node, Place] = {}
        self._relocator = Relocator(book, self.scratch, self._result)
        self._repairs = Repairs(book, self.scratch)
        self._roaming = bool(found.roaming)
        self.rewritten: dict[Site, str] = {}
        for site in found.rewritable:
            try:
                self._rewrite(site)
            except UnsupportedError as error:
                self.obstacles[site] = str(error)
            except ScanError:
                self.obstacles[site] = f"it uses a name, and {UNREADABLE}"
        for place in book.formulas if self.precision.formats else ():
            if place not in self.obstacles:
                self._round(place)
        self.watched = {name: self._watch(name) for name in watched}
        # For each fixed array that may not fit its range: a cell that holds its result's size.
        self.fits: dict[Place, Place] = {}
        for place in may_not_fit(book):
            if place not in self.obstacles:
                self._measure_result(place)

    def working_copy(self, settings: Mapping[Place, Cell], circles: Collection[Place]) -> bytes:
        """It holds no stored result but those in `circles`, from which iteration starts."""
        patch = Patch(constants=dict(settings), address_all=True)
        if self._roaming and not self.book.iterates:
            # In a circle through OFFSET or INDIRECT, the engine silently keeps the old values.
            patch.results = dict.fromkeys(self.book.formulas, UNTOUCHED)
        for place, formula in self.book.formulas.items():
            if formula.form is Form.SPILL and formula.area.size > 1:
                patch.spills[place] = Area.at(place)
                patch.results |= {each: None for each in formula.area.places() if each != place}
        patch.formulas = {at: text for at, text in self.rewritten.items() if isinstance(at, Place)}
        # A cell filled from one that was rewritten would otherwise take on the new text.
        for place, formula in self.book.formulas.items() if patch.formulas else ():
            master = Place(
                place.sheet, place.row - formula.offset[0], place.column - formula.offset[1]
            )
            if master in self.rewritten and place not in self.rewritten:
                patch.formulas[place] = render(formula.scan())
        parts = parts_without_results(self.book, patch, circles)
        if self.rewritten or self.watched or self.arrays or self.doubts or self.fits:
            names = {at: text for at, text in self.rewritten.items() if isinstance(at, Name)}
            parts |= self.scratch.parts(names)
        # The engine keeps a copy of the file, and so does the caller.
        large = sum(map(len, self.book.package.parts.values())) > _LARGE_BYTES
        return self.book.package.pack(parts, compress=large)

    def _watch(self, name: Name) -> Computed:
        scope = sheet_prefix(name.sheet) if name.sheet else ""
        return Computed(self.scratch.argument_probe(scope + name.name), scope + name.name, None)

    def _result(self, call: Node) -> str:
        return self.scratch.result(self._slot(call))

    def _slot(self, call: Node) -> Place:
        if call not in self._slots:
            self._slots[call] = self.scratch.slot()
        return self._slots[call]

    def _rewrite(self, site: Site) -> None:
        if isinstance(site, Place):
            nodes = self.book.formulas[site].scan()
            ordinary = self.book.formulas[site].form is Form.ORDINARY
        else:
            nodes, ordinary = scan_name(self.book, site), False
        original = render(nodes)
        refuse_indirect_formula(self.book, nodes, site)
        if (repaired := self._repairs.text(nodes, site)) != original:
            nodes = scan(repaired)
        if (plainer := self._corrections.reworded(nodes, site, not ordinary)) != repaired:
            nodes = scan(plainer)
        calls: list[OurCall] = []
        self._collect(nodes, Context(site, site.sheet, ordinary), (), calls)
        if calls and isinstance(site, Name) and self._relocator.moves(site):
            raise UnsupportedError("it calls a PF_ function, and depends on which cell uses it")
        self.calls += calls

        def rewrite(node: Node) -> str | None:
            if is_ours(node):
                return self._result(node)
            return spill_or_cell(self.book, node, site)

        if ordinary and (whole := only(nodes)) and is_ours(whole):
            self.rewritten[site] = absolute(Area.at(self._slot(whole)))
        elif (text := render(nodes, rewrite)) != original:
            self.rewritten[site] = text

    def _round(self, place: Place) -> None:
        text = self.rewritten.get(place) or render(self.book.formulas[place].scan())
        try:
            if (rounded := self.precision.formula(place, text)) != text:
                self.rewritten[place] = rounded
        except UnsupportedError as error:
            self.obstacles[place] = str(error)

    def _collect(
        self,
        nodes: Sequence[Node],
        context: Context,
        branches: tuple[_Branch, ...],
        calls: list[OurCall],
    ) -> None:
        """Add our calls in `nodes` to `calls`, each after those that feed it."""
        for node in nodes:
            if not isinstance(node, Call):
                continue
            inner, names = context, local_names(node)
            if node.name == "LAMBDA":
                for name in names:
                    inner = inner.bind(name, None)
            for index, argument in enumerate(node.arguments):
                branch = (_Branch(node, index, context),) if _is_branch(node, index) else ()
                self._collect(argument, inner, branches + branch, calls)
                if node.name == "LET" and index % 2 and index // 2 < len(names):
                    inner = inner.bind(names[index // 2], argument)
            if node.name in GENERATORS:
                self._measure(node, context, branches)
            for row in self._corrections.rows(node):
                if isinstance(row, Doubted):
                    self._doubt(row, node, context, branches)
            if is_ours(node):
                given = node.arguments if node.arguments[1:] or solid(node.arguments[0]) else []
                arguments = [self._argument(each, context) for each in given]
                guards = [guard for branch in branches if (guard := self._guard(branch))]
                slot = self._slot(node)
                calls.append(OurCall(context.site, len(calls), node.name, arguments, guards, slot))

    def _measure(self, call: Call, context: Context, branches: Sequence[_Branch]) -> None:
        given = [each for i in GENERATORS[call.name] for each in call.arguments[i : i + 1]]
        with contextlib.suppress(UnsupportedError):  # Its size is a LAMBDA's parameter.
            sides = [f"({self._relocator.single(each, context)})" for each in given if solid(each)]
            size = self.scratch.probe(f"MAX({'*'.join(sides) or 1})")
            guards = [guard for branch in branches if (guard := self._guard(branch))]
            self.arrays.append((context.site, size, guards))

    def _measure_result(self, place: Place) -> None:
        with contextlib.suppress(UnsupportedError, ScanError):
            nodes = scan(self.rewritten.get(place) or self.book.formulas[place].text)
            whole = self._relocator.argument(nodes, Context(place, place.sheet))
            self.fits[place] = self.scratch.argument_probe(whole)

    def _doubt(
        self, row: Doubted, call: Call, context: Context, branches: Sequence[_Branch]
    ) -> None:
        with contextlib.suppress(UnsupportedError):  # It is given a LAMBDA's parameter.
            whole = replace(context, ordinary=False)
            parts = [self._relocator.argument(each, whole).strip() for each in call.arguments]
            if condition := row.condition(Use(self.book, context.site, call, parts, True)):
                guards = [guard for branch in branches if (guard := self._guard(branch))]
                reason = (
                    f"it gives {call.name} {row.given}, for which the engine differs from Excel"
                )
                self.doubts.append((context.site, self.scratch.probe(condition), guards, reason))

    def _argument(self, nodes: Sequence[Node], context: Context) -> Argument:
        node = only(nodes)
        if not solid(nodes):
            return Block([[None]])
        if isinstance(node, Token) and node.kind is Kind.NUMBER:
            return Block([[float(node.body)]])
        if isinstance(node, Token) and node.kind is Kind.TEXT:
            return Block([[node.body[1:-1].replace('""', '"')]])
        if area := reference_of(self.book, nodes, context):
            return area
        if isinstance(node, Call) and node.name == "ANCHORARRAY":
            area = reference_of(self.book, node.arguments[0], context)
        expression = self._relocator.argument(nodes, context)
        origin = area.corner if area else trimmed_corner(self.book, nodes, context.site)
        if known := self._ranges.get(expression):
            return known
        computed = Computed(self.scratch.argument_probe(expression), expression, origin)
        if origin:  # The same cells for every call, so they are read once.
            self._ranges[expression] = computed
        return computed

    def _guard(self, branch: _Branch) -> Place | None:
        """A cell that tells whether a branch is taken: with a marker there, does it come out?"""
        call, position, context = branch
        parts = []
        for index, argument in enumerate(call.arguments):
            if _is_branch(call, index):
                parts.append(quoted(TAKEN) if index == position else "0")
                continue
            try:
                parts.append(self._relocator.single(argument, context))
            except UnsupportedError:
                return None
        return self.scratch.probe(
            f"OR(IFERROR({call.body}({','.join(parts)})={quoted(TAKEN)},FALSE))"
        )


def _is_branch(call: Call, index: int) -> bool:
    """Whether argument `index` of `call` is a result that the other arguments may pass over."""
    name = call.name
    if name == "IFS":
        return index % 2 == 1
    if name == "SWITCH":
        return index > 0 and (index % 2 == 0 or index == len(call.arguments) - 1)
    return index > 0 and name in ("IF", "CHOOSE", "IFERROR", "IFNA")
