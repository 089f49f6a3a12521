"""Scenarios side by side, and the selector that chooses one for the other sheets."""

from collections.abc import Sequence

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.debt import LENDERS_DEFAULTS
from pfmodel.finance.outputs import PRICE, RESULTS, TEXT, TIMES
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet, cell
from pfmodel.templates.kit.cases import is_after_close
from pfmodel.templates.kit.currency import with_currency
from pfmodel.templates.kit.inputs import InputsSheet, key_of, with_cases
from pfmodel.templates.kit.words import Explanation, limit_label
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.case import NAMES, VALUES, Case, Results
from pfmodel.templates.project.changes import Scenario
from pfmodel.templates.project.examples import SUITED, SUITS
from pfmodel.templates.project.tables import Tables
from pfmodel.values.schema import DATE, RATE

FAILED = "ISERROR(out_debt)"
# The hidden name of what is said of the selected case.
SAID = "pfmodel_said"
LABEL, UNIT, NAME, BASE = range(4)
# The least columns of scenarios, and rows of changes.
SCENARIOS, CHANGES = range(BASE + 1, BASE + 5), 30
# fmt: off
COMPARED = ("ppa_price", "debt", "gearing", "binding_constraint", "min_dscr", "llcr", "equity_irr",
            "npv", "periods_locked_up", "periods_in_default")
# fmt: on
HEADINGS, COMPARE = FIRST_ROW + 2, FIRST_ROW + 3
SIZING = COMPARE + len(COMPARED) + 1
FIRST_CHANGE = SIZING + 3


class Scenarios:
    """Writes the sheet. `unknown` is a formula for the words to show if no case is known."""

    def __init__(
        self,
        sheet: Sheet,
        inputs: InputsSheet,
        tables: Tables,
        workings: Workings,
        given: Sequence[Scenario],
        selected: str = "Base",
    ) -> None:
        self._sheet, self._inputs, self._tables, self._workings = sheet, inputs, tables, workings
        self._columns = range(BASE + 1, BASE + 1 + max(len(SCENARIOS), len(given)))
        self._in_use = self._columns.stop
        blank = (Scenario(f"Scenario {n + 1}") for n in range(len(given), len(self._columns)))
        self._given = dict(zip(self._columns, (*given, *blank), strict=True))
        self._names = list(dict.fromkeys(name for each in given for name in each.changes))
        self._rows = max(CHANGES, len(self._names))
        sheet.start(sheet.book.title, (29, 12, 23, *(14,) * (self._in_use - BASE + 1)))
        self._selector(selected)
        known = workings.value("It can be solved", f'AND({self._selected}>0,{tables.fault}="")')
        self.case = Case(inputs, tables, workings, known)
        self.results = Results(workings, "Results", self.case.call("PF_SUMMARY"))
        text = f"IF({known},{self.case.call('PF_EXPLAIN')},{self.unknown})"
        sheet.define("out_explanation", workings.value("In words", text))
        self.explanation = Explanation(workings, "In words", "out_explanation", FAILED)
        sheet.book.hide(SAID, self.explanation.said)
        self._changes()
        row = self._results()
        sheet.raw.freeze_panes(HEADINGS + 1, 0)
        sheet.print_setup(row, self._in_use)

    @property
    def check(self) -> Check:
        """Fails, too, if a row was inserted without the formula that puts it to use."""
        columns = self._sheet.area(FIRST_CHANGE, BASE, self._rows, self._in_use - BASE)
        filled = f'SUMPRODUCT(1*(INDEX({columns},0,{self._selected})<>""))'
        return Check(
            "scenario",
            "The scenario exists, and all its changes are in use",
            "",
            f'SUMPRODUCT(1*({VALUES}<>""))+0*out_debt',
            f"IF({self._selected}>1,{filled},0)+0*out_debt",
            "{found}={wanted}",
        )

    def _selector(self, selected: str) -> None:
        sheet, workings, count = self._sheet, self._workings, self._in_use - BASE
        headings = sheet.area(HEADINGS, BASE, 1, count)
        sheet.put(FIRST_ROW, LABEL, "Scenario that the other sheets show", "bold")
        sheet.put(FIRST_ROW, NAME, selected, "input bold", styles.TEXT, name="scenario")
        choices = {"validate": "list", "source": f"={headings.rpartition('!')[2]}"}
        sheet.raw.data_validation(FIRST_ROW, NAME, FIRST_ROW, NAME, choices)
        # Not MATCH, which would take * and ? in a name for wildcards.
        wanted = 'IF(TRIM(scenario)="","Base",TRIM(scenario))'
        tests = (f"1*(TRIM({sheet.area(HEADINGS, BASE + n)})={wanted})" for n in range(count))
        matches = workings.at(workings.row("Is the scenario selected", tests), 0, count)
        self._selected = workings.value(
            "Its column, or 0", f"IF(SUM({matches})=1,MATCH(1,{matches},0),0)"
        )
        name = f'IF({self._selected}>0,INDEX({headings},{self._selected})&"",scenario&"")'
        sheet.define("out_scenario", workings.value("Its name", name))
        self.unknown = workings.value(
            "Why no case is known",
            f"IF({self._selected}>0,{self._tables.fault},"
            '"scenario is """&scenario&""", which must head exactly one column on Scenarios.")',
        )
        fault = Formula(f'{self.unknown}&""')
        sheet.put(FIRST_ROW, BASE, fault, "alert indent")

        sheet.band(HEADINGS, LABEL, BASE, "Results")
        sheet.put(HEADINGS, BASE, "Base", "band right")
        for column, scenario in self._given.items():
            sheet.put(HEADINGS, column, scenario.name, "input bold", styles.TEXT)
        chosen = f'{cell(HEADINGS, BASE, fix_row=True)}&""=out_scenario'
        area = (COMPARE + 1, BASE, SIZING, self._in_use - 1)
        sheet.highlight(area, chosen, {"bg_color": styles.WASH, "bold": True})

    def _changes(self) -> None:
        sheet, workings, top = self._sheet, self._workings, FIRST_CHANGE
        sheet.band(top - 1, LABEL, NAME, "Changes to the inputs: a blank changes nothing")
        sheet.put(top - 1, NAME, "Name", "band right")
        for column in range(BASE, self._in_use):
            sheet.put(top - 1, column, Formula(f'{cell(HEADINGS, column)}&""'), "band right")
        sheet.put(top - 1, self._in_use, "In use", "band right")
        sheet.define(NAMES, sheet.area(top, NAME, self._rows))
        sheet.define(VALUES, sheet.area(top, self._in_use, self._rows))

        names = workings.texts("Names of inputs", [each.name for each in with_cases(INPUTS)])
        bottom = top + self._rows - 1
        # The field of a line or a loan, such as insurance.amount, may be typed too.
        rule = {"validate": "list", "source": f"={sheet.book.by_names(names)}", "show_error": False}
        sheet.raw.data_validation(top, NAME, bottom, NAME, rule)
        for row in range(top, bottom + 1):
            name = self._names[row - top] if row - top < len(self._names) else ""
            self._change(row, name)
        # The name in a row can change, and the format of its values then follows its unit.
        unit, area = cell(top, UNIT, fix_column=True), (top, BASE, bottom, self._in_use)
        for each in (RATE, DATE, TIMES):
            sheet.highlight(area, f'{unit}="{each}"', {"num_format": styles.input_format(each)})
        other = f'AND({unit}<>"{RATE}",{unit}<>"{DATE}",{unit}<>"{TIMES}")'
        sheet.highlight(area, other, {"num_format": styles.input_format("")})

    def _change(self, row: int, name: str) -> None:
        sheet, label = self._sheet, f"Scenarios, row {row + 1}"
        number = styles.input_format(INPUTS[name].unit if name in INPUTS else "")
        key = self._workings.value(label, f'IFERROR({key_of(sheet.area(row, NAME))},"")')
        found = self._tables.lookup.find(label, key)
        unnamed = f'IF({cell(row, NAME)}="","","Not an input")'
        sheet.put(row, LABEL, Formula(f"IF({found.known},{found.label},{unnamed})"), "ruled")
        sheet.put(row, UNIT, Formula(f'IF({found.known},{found.unit},"")'), "ruled note")
        sheet.put(row, NAME, name, "input", styles.TEXT)
        varies = f'IF(OR({found.has_value},{self._tables.curves.row(key)}>0),"varies","")'
        base = f'IF({found.known},IF({found.value}="",{varies},{found.value}),"")'
        sheet.put(row, BASE, Formula(base), "ruled number", number)
        for column, scenario in self._given.items():
            sheet.put(row, column, scenario.changes.get(name), "input", number)
        chosen = f"INDEX({cell(row, BASE)}:{cell(row, self._in_use - 1)},{self._selected})"
        in_use = f'IF({self._selected}<2,"",IF({chosen}="","",{chosen}))'
        sheet.put(row, self._in_use, Formula(in_use), "ruled number", number)

    def _results(self) -> int:
        """Writes the results, and under the changes the words for each. Gives the last row."""
        sheet, workings = self._sheet, self._workings
        sheet.band(COMPARE, LABEL, BASE + 1, "Compare it", "ruled")
        for row, name in enumerate(COMPARED, COMPARE + 1):
            each = RESULTS[name]
            label = f"{each.label}, {PRICE}" if each.unit == PRICE else each.label
            sheet.band(row, LABEL, BASE, with_currency(sheet.book, label, each.unit), "ruled")
        self._sizing()
        row = FIRST_CHANGE + self._rows + 1
        sheet.band(row, LABEL, self._in_use + 1, "In words")
        debt, irr = (
            sheet.area(COMPARE + 1 + COMPARED.index(name), BASE) for name in ("debt", "equity_irr")
        )
        # A deal that is carried from an earlier workbook has these typed out.
        rules = f"COUNTA({','.join(LENDERS_DEFAULTS)})"
        advanced = f"{self._inputs.advanced_in_use}-{rules}+{self._tables.typed}"
        base = f"inputs_filled,{self._tables.arguments}"
        suits = SUITS.format(advanced=advanced, base_debt=debt, base_irr=irr)
        suited = workings.value("The examples suit the project", f"IFERROR({suits},FALSE)")
        for column in range(BASE, self._in_use):
            row += 1
            if column == BASE:
                self._column(column, row, base, '""')
                continue
            values = sheet.area(FIRST_CHANGE, column, self._rows)
            self._column(column, row, f"{base},{NAMES},{values}", self._unless(column, suited))
        return row

    def _sizing(self) -> None:
        """Says of each scenario whether its changes size the debt again, or come after close."""
        sheet, keys = self._sheet, key_of(NAMES)
        sheet.band(SIZING, LABEL, BASE + 1, "Debt is sized again, or held", "ruled")
        debt = COMPARE + 1 + COMPARED.index("debt")
        for column in self._columns:
            values, own = sheet.area(FIRST_CHANGE, column, self._rows), cell(debt, column)
            after = f'SUMPRODUCT(({values}<>"")*{is_after_close(keys)})'
            same = f"IFERROR(ABS({own}-{cell(debt, BASE)})<=1E-9*{own},FALSE)"
            words = f'IF({after}=0,"sized again",IF({same},"held","sized, then held"))'
            sheet.put(SIZING, column, Formula(f'IF(ISNUMBER({own}),{words},"")'), "ruled number")

    def _unless(self, column: int, suited: str) -> str:
        """Writes a scenario's switch. Gives a formula for why it is not compared, or ""."""
        sheet = self._sheet
        sheet.put(COMPARE, column, self._given[column].compared, "input")
        rule = {"validate": "list", "source": ["yes", "no", "auto"]}
        sheet.raw.data_validation(COMPARE, column, COMPARE, column, rule)
        switch, values = sheet.area(COMPARE, column), sheet.area(FIRST_CHANGE, column, self._rows)
        return (
            f'IF(COUNTA({values})=0,"It changes nothing yet.",'
            f'IF({self._selected}={column - BASE + 1},"",'
            f'IF({switch}="no","Not compared.",IF(AND({switch}="auto",NOT({suited})),'
            f'"Choose yes to compare it. On auto, it is compared while {SUITED}.",""))))'
        )

    def _column(self, column: int, words_row: int, arguments: str, unless: str) -> None:
        sheet, workings = self._sheet, self._workings
        label = f"Scenarios, {cell(HEADINGS, column)}"
        fault = self._tables.fault
        why = workings.value(f"{label}: why not", f'IF({fault}="",{unless},{fault})')
        # The selected case is already solved for Summary.
        shown = workings.value(
            f"{label}: as on Summary", f'AND({why}="",{self._selected}={column - BASE + 1})'
        )
        call = f'IF(AND({why}="",NOT({shown})),PF_SUMMARY({arguments}),"")'
        results = Results(workings, label, call)
        for row, name in enumerate(COMPARED, COMPARE + 1):
            number = styles.number_format(RESULTS[name].unit)
            figure = f"IF({shown},{self.results[name]},{results[name]})"
            if RESULTS[name].unit == TEXT:
                figure = limit_label(figure)
                sheet.raw.set_row(row, 28)
            style = "ruled right wrap" if RESULTS[name].unit == TEXT else "ruled number"
            sheet.put(row, column, Formula(figure), style, number)
        sheet.put(words_row, LABEL, Formula(f'{cell(HEADINGS, column)}&""'), "ruled bold")
        text = f'IF({shown},out_explanation,IF({why}="",PF_EXPLAIN({arguments}),{why}))'
        unsolved = f"NOT(ISNUMBER({sheet.area(COMPARE + 1 + COMPARED.index('debt'), column)}))"
        words = Explanation(workings, label, workings.value(f"{label}: in words", text), unsolved)
        both = f'{words.said}&IF({words.count}=0,"",CHAR(10)&"Warnings: "&{words.warnings})'
        sheet.put(words_row, UNIT, Formula(both), "ruled note wrap", across=self._in_use)
        sheet.raw.set_row(words_row, 76)
        sheet.highlight((words_row, LABEL) * 2, f"{words.count}>0", styles.CAUTION)
