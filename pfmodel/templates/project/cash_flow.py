"""The sheets that run through time, all read from one spilled PF_CASHFLOW.

A line keeps its row whatever the scenario, so that a link to it keeps its meaning.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

from pfmodel.finance.inputs import MAX_YEARS
from pfmodel.finance.inputs.lines import MAX_LINES
from pfmodel.finance.outputs import COUNT, FLAG, LINES, MONEY, TIMES
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import BLANK, FIRST_ROW, Formula, Sheet, cell
from pfmodel.templates.kit.currency import TYPED
from pfmodel.templates.kit.earlier import Earlier
from pfmodel.templates.kit.inputs import key_of
from pfmodel.templates.kit.spill import ROOM
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.case import Case
from pfmodel.templates.project.lines import (
    CLOSING,
    IN_OPERATION,
    LABELS,
    ONLY_WITH,
    OPENING,
    OPTIONAL,
    PERIODS,
    PLAIN,
    RATIOS,
    SHOWN,
    SUBTOTALS,
)
from pfmodel.templates.project.own_lines import LOAN_ROWS, OwnLines
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import DATE

# Months for the longest life, with room for construction before it. Do not shorten it: formulon
# tracks a range of up to 1,024 cells one cell at a time, which here is many times slower.
MAX_PERIODS = 12 * (MAX_YEARS + 20) + 1
# Close, and then financial years, of which stubs make one more than there are years of life.
YEARS = range(MAX_YEARS + 2)
LABEL, UNIT, TOTAL, YEAR_0 = range(4)
A_PAGE = 16
_SPARE_PRINTED = 5
# Own lines are listed this far, or to the end of a longer life. Each year more slows every project.
_OWN_YEARS = 41
# So are lines that came folded, for the same reason.
_FOLDED_YEARS = 61
NONE = "–"
_WIDTHS = (31, 9, 11)
_UNITS = {MONEY: styles.THOUSANDS, FLAG: COUNT}
_FORMATS = {"year": "0_)", "years_from_close": "0.00_)"}
_FOLDED = {"level": 1, "hidden": True}
_NO_TOTAL = {*OPENING, *CLOSING, *RATIOS, *PERIODS[""]}

Sections = Mapping[str, Sequence[str]]


class CashFlow:
    """Writes the sheets, and gives others references to their figures."""

    def __init__(
        self, case: Case, workings: Workings, folded: Collection[str], own_lines: int, loans: int
    ) -> None:
        """`own_lines` and `loans` are how many the project has now, for the print areas."""
        self._case, self._workings, self._folded = case, workings, folded
        self._annual: dict[str, tuple[Sheet, int]] = {}
        room = ROOM * len(LINES) + MAX_LINES
        self._spill = workings.spill("Cash flow", case.call("PF_CASHFLOW"), room)
        self._made: dict[str, str] = {}
        self.own = OwnLines(case, workings, self.periods("year"), MAX_PERIODS, loans)
        self._printed = min(own_lines + LOAN_ROWS * loans + _SPARE_PRINTED, self.own.rows)
        # A failed call leaves one error and the rest blank, which would add up to zero.
        first, years = workings.at(self._spill), self.periods("year")
        self.last_year = workings.value("Last year", f"IF(ISERROR({first}),{first},MAX({years}))")
        self.year_numbers = every = workings.row("Year", map(str, YEARS))
        self._years = (
            f"{workings.at(every)}:INDEX({workings.at(every, 0, len(YEARS))},{self.last_year}+1)"
        )
        # A failed call counts 0, and INDEX would spill the whole row. Its error stops that.
        self._last_periods = f'COUNTIF({years},"<="&{self._years})+0*{self.last_year}'
        self._count = workings.value("Periods", f"COUNT({years})")
        self._made = {name: self._in_operation(name) for name in IN_OPERATION}
        self._past_the_end = f"{workings.at(every, 0, len(YEARS))}>{self.last_year}"
        self._blanks = workings.row("Blanks", [f'"{BLANK}"'] * len(YEARS))
        self._own_by_year: list[int] = []
        self._in_use = {
            name: workings.value(
                f"Folded, but in use: {name}",
                f"1*(MAX({(row := self.periods(OPTIONAL[name]))})-MIN({row},0)>0)",
            )
            for name in SHOWN
            if name in folded
        }

    def periods(self, name: str) -> str:
        """A line, with a cell for each period."""
        if name in self._made:
            return self._made[name]
        return self._workings.at(self._spill + list(LINES).index(name), 1, MAX_PERIODS)

    def _in_operation(self, name: str) -> str:
        def filled(line: str) -> str:
            return f"INDEX({self.periods(line)},1):INDEX({self.periods(line)},{self._count})"

        parts = "".join(f"{sign:+}*{filled(line)}" for line, sign in IN_OPERATION[name][1].items())
        counts = f"({filled('year')}>0)"
        if name in ONLY_WITH:
            typed, word = ONLY_WITH[name]
            counts += f'*({key_of(self._case[typed])}="{name_key(word)}")'
        formula = f"IF({self.last_year}>0,{counts}*(0{parts}),0)"
        return self._workings.at(self._workings.spill(name, formula), 0, MAX_PERIODS)

    def _padded(self, by_year: str) -> str:
        """With a blank for each later year, so that a sheet's cells can be plain links."""
        return f'IF({self._past_the_end},"{BLANK}",{by_year})'

    def _own_spills(self, label: str, columns: int, figures: Callable[[int], str]) -> list[int]:
        """A row of Workings for each of the own lines. Those not in use have `columns` blanks."""
        blanks = self._workings.at(self._blanks, 0, columns)
        return [
            self._workings.spill(
                f"{label}: own line {index + 1}", self.own.if_there(index, figures(index), blanks)
            )
            for index in range(self.own.rows)
        ]

    def in_year(self, name: str, year: int) -> str:
        return self.over_years(name, year, 1)

    def over_years(self, name: str, first: int, count: int) -> str:
        sheet, row = self._annual[name]
        return sheet.area(row, YEAR_0 + first, 1, count)

    def total(self, name: str) -> str:
        sheet, row = self._annual[name]
        return sheet.area(row, TOTAL)

    def write_years(self, sheet: Sheet, sections: Sections, printed_years: int) -> None:
        heading = f'IF({self._case["year_end_month"]}="","Year of operation","Financial year")'
        self._start(sheet, FIRST_ROW, heading, len(YEARS))
        sheet.put(FIRST_ROW, TOTAL, "Total", "band right", styles.number_format(MONEY))
        for year in YEARS:
            shown = Formula(f'IF({year}>{self.last_year},"",{year})')
            sheet.put(FIRST_ROW, YEAR_0 + year, shown, "bold right", '0_);0_);"Close"_)')
        building = self._workings.value(
            "Periods before operation", f"COUNTIF({self.periods('year')},0)"
        )

        folded_to = max(printed_years, _FOLDED_YEARS)

        def figures(name: str, row: int) -> list[str]:
            years = YEARS[: folded_to + 1] if self._is_cut(name) else YEARS
            if self._annual.setdefault(name, (sheet, row)) != (sheet, row):
                return [self.in_year(name, year) for year in years]
            # One formula for the line recalculates much faster than one for each year.
            spill = self._workings.spill(f"By year: {name}", self._padded(self._by_year(name)))
            return [self._workings.at(spill, year) for year in years]

        row = self._lines(sheet, FIRST_ROW, sections, len(YEARS), figures)
        cut = (
            f'IF({self.last_year}>{folded_to},"Lines that came folded stop at year {folded_to}, '
            'but are totalled over the life: see Periods for later years.","")'
        )
        sheet.put(0, YEAR_0, Formula(cut), "alert")
        # A print area cannot follow a cell in every viewer, so the sheet says when they part.
        notes = (
            f'IF({building}>1,"Close includes all of construction: see Periods. ","")&'
            f'IF({self.last_year}={printed_years},"","There are now "&{self.last_year}&" years; '
            f'the print area came set for {printed_years}.")'
        )
        sheet.put(row + 1, LABEL, Formula(notes), "note")

        last = max(printed_years, _OWN_YEARS)
        cut = (
            f'IF(AND({self.own.count}>0,{self.last_year}>{last}),"Listed to year {last}, but '
            'totalled over the life: see Periods for later years. ","")'
        )
        self._own_by_year = self._own_by_year or self._own_spills(
            "By year",
            last + 1,
            lambda index: self._padded(self.own.by_year(index, self._years, self._last_periods)),
        )
        totals = [self._workings.at(at, 0, MAX_PERIODS) for at in self._own_by_year]
        row = self._own_lines(sheet, FIRST_ROW, row + 2, last + 1, self._own_by_year, totals, cut)
        pages = math.ceil((printed_years + 1) / A_PAGE)
        sheet.print_setup(row, YEAR_0 + printed_years, landscape=True, pages=(pages, 1))
        sheet.raw.repeat_columns(LABEL, TOTAL)

    def write_periods(self, sheet: Sheet) -> None:
        """A page of the periods themselves, from wherever the reader chooses."""
        top, years = FIRST_ROW + 2, self.periods("year")
        self._start(sheet, top, '"Period"', A_PAGE)
        choices = {
            "periods_from_year": ("From year (0 is close and construction)", YEARS[-1]),
            "periods_skipped": ("Then skip this many periods", MAX_PERIODS),
        }
        for row, (name, (label, most)) in enumerate(choices.items(), FIRST_ROW):
            sheet.put(row, LABEL, label)
            sheet.put(row, TOTAL, Earlier(sheet.book.carried).value(name, 0), "input", name=name)
            rule = {"validate": "integer", "criteria": "between", "minimum": 0, "maximum": most}
            sheet.raw.data_validation(row, TOTAL, row, TOTAL, rule)
        sheet.put(top, TOTAL, "Total shown", "band right")
        first = self._workings.value(
            "First period shown",
            f"MATCH(MEDIAN(0,INT(periods_from_year),{self.last_year}),{years},0)-1"
            "+MAX(0,INT(periods_skipped))",
        )
        for offset in range(A_PAGE):
            shown = Formula(f'IF({first}+{offset}<{self._count},{first}+{offset},"")')
            sheet.put(top, YEAR_0 + offset, shown, "bold right", '0_);0_);"Close"_)')

        # Past the last period a cell is not read, so any period will do for it.
        each = (f"MIN({first}+{offset + 1},{self._count})" for offset in range(A_PAGE))
        page = self._workings.at(self._workings.row("Periods shown", each), 0, A_PAGE)
        headings = sheet.area(top, YEAR_0, 1, A_PAGE)

        def on_the_page(figures: str) -> str:
            return f'IF({headings}="","{BLANK}",{figures})'

        def figures(name: str, row: int) -> list[str]:
            shown = _or_dash(name, f"INDEX({self.periods(name)},1,{page})")
            spill = self._workings.spill(f"Shown: {name}", on_the_page(shown))
            return [self._workings.at(spill, offset) for offset in range(A_PAGE)]

        listed = self._own_spills(
            "Shown", A_PAGE, lambda index: on_the_page(self.own.in_periods(index, page))
        )
        row = self._lines(sheet, top, PERIODS, A_PAGE, figures)
        row = self._own_lines(sheet, top, row + 2, A_PAGE, listed)
        sheet.print_setup(row, YEAR_0 + A_PAGE - 1, landscape=True)

    def _is_cut(self, name: str) -> bool:
        # The check of cover reads the dates.
        return name in self._folded and name != "period_end"

    def _start(self, sheet: Sheet, top: int, heading: str, columns: int) -> None:
        """`heading` is a formula."""
        sheet.start(sheet.book.title, (*_WIDTHS, *(10,) * columns))
        self._case.title(sheet)
        money = f'IF({TYPED}="",""," (money in "&{TYPED}&")")'
        sheet.band(top, LABEL, TOTAL, Formula(f"{heading}&{money}"))
        _while_headed(sheet, top, top, {"bg_color": styles.NAVY, "font_color": styles.WHITE})
        sheet.raw.freeze_panes(top + 1, YEAR_0)

    def _lines(
        self,
        sheet: Sheet,
        top: int,
        sections: Sections,
        columns: int,
        figures: Callable[[str, int], list[str]],
    ) -> int:
        """Write the sections under the headings in row `top`. Gives the last row."""
        row = top
        for section, names in sections.items():
            if section:
                row += 1
                sheet.band(row, LABEL, YEAR_0, section, "section")
                if all(name in self._folded for name in names):
                    sheet.raw.set_row(row, None, None, _FOLDED)
                _while_headed(sheet, top, row, {"bg_color": styles.WASH})
            for name in names:
                row += 1
                label = LABELS.get((section, name), SHOWN[name].label)
                formulas = figures(name, row)
                across = f"{cell(row, YEAR_0)}:{cell(row, YEAR_0 + columns - 1)}"
                added = across if len(formulas) == columns else self.periods(name)
                self._line(sheet, top, row, name, label, formulas, added)
        right = YEAR_0 + columns - 1
        unit, first, last = (cell(top + 1, at, fix_column=True) for at in (UNIT, YEAR_0, right))
        empty = f'AND({unit}<>"",MAX({first}:{last})=0,MIN({first}:{last})=0)'
        sheet.highlight((top + 1, LABEL, row, TOTAL), empty, styles.FAINT)
        here = dict.fromkeys(name for names in sections.values() for name in names)
        if labels := "&".join(
            f'IF({self._in_use[name]},", {SHOWN[name].label}","")'
            for name in here
            if name in self._folded
        ):
            listed = self._workings.value(f"Folded on {sheet.name}", labels)
            notice = (
                f'IF({listed}="","","Now in use, but came folded (press 2 at the top of the left '
                f'margin): "&MID({listed},3,999))'
            )
            sheet.put(1, YEAR_0, Formula(notice), "alert")
        return row

    def _own_lines(
        self,
        sheet: Sheet,
        top: int,
        row: int,
        columns: int,
        spills: Sequence[int],
        totals: Sequence[str] = (),
        note: str = '""',
    ) -> int:
        """Write them from `row` on. They come last, so that rows not in use are just white space.

        `spills` are the rows of Workings that hold their figures. `totals` are the ranges to add
        up, if not what is shown. Gives the last row to print.
        """
        own, number = self.own, styles.number_format(styles.THOUSANDS)
        what = "Own lines and loans"
        heading = f'IF({own.count}=0,"{what}: none","{what}, counted above (thousands)")'
        sheet.band(row, LABEL, YEAR_0, Formula(heading), "section")
        _while_headed(sheet, top, row, {"bg_color": styles.WASH})
        sheet.put(row, YEAR_0, Formula(f"{note}&{own.note(self._printed)}"), "alert")
        for index, at in enumerate(range(row + 1, row + 1 + own.rows)):
            sheet.raw.set_row(at, 14)
            sheet.put(at, LABEL, Formula(own.name(index)), "indent")
            sheet.put(at, UNIT, Formula(own.kind(index)), "note")
            across = f"{cell(at, YEAR_0)}:{cell(at, YEAR_0 + columns - 1)}"
            total = f"ROUND(SUM({totals[index] if totals else across}),4)"
            total = f'IF({cell(at, UNIT)}="balance","",{total})'
            sheet.put(at, TOTAL, Formula(own.if_there(index, total)), "number", number)
            for offset in range(columns):
                figure = Formula(self._workings.at(spills[index], offset))
                sheet.put(at, YEAR_0 + offset, figure, "number", number)
        return row + self._printed

    def _line(
        self,
        sheet: Sheet,
        top: int,
        row: int,
        name: str,
        label: str,
        formulas: Sequence[str],
        added: str,
    ) -> None:
        line, subtotal = SHOWN[name], name in SUBTOTALS and (sheet.name, name) not in PLAIN
        unit = _UNITS.get(line.unit, line.unit)
        number, style = _FORMATS.get(name) or styles.number_format(unit), "total" * subtotal
        sheet.raw.set_row(row, 14, None, _FOLDED if name in self._folded else {})
        sheet.put(row, LABEL, label, style or "indent")
        sheet.put(row, UNIT, unit, f"{style} note")
        # Rounded, so that movements which net to nothing show as nothing.
        total = Formula(f"ROUND(SUM({added}),4)+0*{self.last_year}")
        sheet.put(row, TOTAL, None if name in _NO_TOTAL else total, f"{style} number", number)
        for column, formula in enumerate(formulas, YEAR_0):
            sheet.put(row, column, Formula(formula), "number" + " bold" * subtotal, number)
        if subtotal:
            _while_headed(sheet, top, row, {"top": 1, "top_color": styles.SLATE})

    def _by_year(self, name: str) -> str:
        line, years = self.periods(name), self.periods("year")
        if name in RATIOS:
            top, *parts = map(self._by_year, RATIOS[name])
            letter = f"{self._by_year('letter_of_credit_costs')}*{self._case.follows_term_sheet}"
            bridged = f"-{self._by_year('paid_from_credits')}" if name == "combined_dscr" else ""
            bottom = f"({'+'.join((*parts, letter))}{bridged})"
            return f'IF({bottom}>0,{top}/{bottom},"{NONE}")'
        if name in OPENING:
            return _or_dash(name, f'INDEX({line},1,COUNTIF({years},"<"&{self._years})+1)')
        if name in CLOSING:
            return _or_dash(name, f"INDEX({line},1,{self._last_periods})")
        return f"SUMIF({years},{self._years},{line})"


def _or_dash(name: str, value: str) -> str:
    """LibreOffice recalculates a cell that holds empty text, and would then show #NAME?."""
    return f'IF({value}="","{NONE}",{value})' if SHOWN[name].unit in (TIMES, DATE) else value


def _while_headed(sheet: Sheet, top: int, row: int, look: dict[str, object]) -> None:
    """Fills and rules are conditional, so that they end where the life does."""
    when = f"ISNUMBER({cell(top, YEAR_0, fix_row=True)})"
    sheet.highlight((row, YEAR_0, row, YEAR_0 + YEARS[-1]), when, look)
