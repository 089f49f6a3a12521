"""The case that the workbook shows: the inputs, as the selected scenario changes them."""

from functools import cached_property

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import ACTUAL, ACTUAL_INPUTS
from pfmodel.finance.inputs.debt import LENDERS_DEFAULTS
from pfmodel.finance.outputs import RESULTS
from pfmodel.templates.kit.book import Formula, Sheet
from pfmodel.templates.kit.cases import is_of
from pfmodel.templates.kit.inputs import InputsSheet, key_of
from pfmodel.templates.kit.spill import NOT_APPLICABLE, ROOM
from pfmodel.templates.kit.workings import START, Workings
from pfmodel.templates.project import curves
from pfmodel.templates.project.tables import Tables
from pfmodel.values.parsing import name_key

NAMES, VALUES = "scenario_names", "scenario_values"
MOST_CHANGES = 100


class Results:
    """One spilled PF_SUMMARY. Where `call` fails or gives text instead, so does each result."""

    def __init__(self, workings: Workings, label: str, call: str) -> None:
        self._workings = workings
        self._row = workings.spill(label, call, ROOM * len(RESULTS))

    def __getitem__(self, name: str) -> str:
        first = self._workings.at(self._row)
        value = self._workings.at(self._row + list(RESULTS).index(name), 1)
        return f'IF(ISBLANK({value}),{first},IF(ISNA({value}),"{NOT_APPLICABLE}",{value}))'


class Case:
    """`known` is a formula for whether the selector names a scenario, and nothing is mistyped."""

    def __init__(self, inputs: InputsSheet, tables: Tables, workings: Workings, known: str) -> None:
        self.inputs, self.tables, self.known, self._workings = inputs, tables, known, workings
        # Spelt once, and only for the rows that have a value. There is room for inserted rows.
        sets = f'IF({VALUES}="","",{key_of(NAMES)})'
        self._above = workings.spill("What the scenario sets", sets, MOST_CHANGES)
        self._sets = workings.sheet.area(self._above, START, MOST_CHANGES)
        self._curves: dict[str, str] = {}
        self._rows: dict[str, str] = {}
        self._values: dict[str, str] = {}

    def call(self, function: str, *first: str, overrides: str = "") -> str:
        return self._call(
            function, "inputs_filled", *first, self.tables.arguments, NAMES, VALUES, overrides
        )

    def planned(self, result: str) -> str:
        """A call for the `result`, a formula, without the actual case. It must be a spill."""
        inputs = self.inputs
        blocks = (
            (inputs.case_names, inputs.case_values),
            (f"{curves.NAMES}_filled", f"{curves.VALUES}_filled"),
            (NAMES, VALUES),
        )
        others = (
            f'{names},IF({_is_actual(key_of(names))}+({values}="")>0,"",{values})'
            for names, values in blocks
        )
        cleared = (f'"{name}",""' for name in sorted(ACTUAL_INPUTS))
        return self._call("PF_RESULT", inputs.named, result, self.tables.pairs, *others, *cleared)

    @property
    def names_actual(self) -> str:
        """A formula for whether any `actual.NAME` is typed for this case."""
        return (
            f"SUMPRODUCT(1*{_is_actual(key_of(self.inputs.case_names))})"
            f"+SUMPRODUCT(1*{_is_actual(self._sets)})"
            f"+{self.tables.curves.count(_is_actual)}>0"
        )

    def _call(self, function: str, *arguments: str) -> str:
        return f"IF({self.known},{function}({','.join(filter(None, arguments))}),NA())"

    def __getitem__(self, name: str) -> str:
        """A reference to an input's value in this case, or to "" if it is left out.

        Of a profile it is the first value, and of a curve the highest.
        """
        if name not in self._values:
            row = self._row(name)
            base = f'IF({name}="","",{name})'
            if INPUTS[name].profile:
                curve = self.curve_row(name)
                base = f"IF({curve}>0,MAX(INDEX({curves.VALUES},{curve},0)),{base})"
            formula = f"IF({row}>0,INDEX({VALUES},{row}),{base})"
            self._values[name] = self._workings.value(f"In use: {name}", formula)
        return self._values[name]

    @cached_property
    def follows_term_sheet(self) -> str:
        formula = f'{key_of(self["conventions"])}="{name_key("term_sheet")}"'
        return self._workings.value("It follows a term sheet", formula)

    def in_force(self, name: str) -> str:
        """The same for a number that `conventions` supplies if it is left out."""
        term_sheet = self.follows_term_sheet
        formula = f'IF(AND({self[name]}="",{term_sheet}),{LENDERS_DEFAULTS[name]:g},{self[name]})'
        return self._workings.value(f"In force: {name}", formula)

    def has_profile(self, name: str) -> str:
        """A formula for whether an input is a profile or a curve in this case."""
        varies = f"OR({self.inputs.has_profile(name)},{self.curve_row(name)}>0)"
        return f"AND({self._row(name)}=0,{varies})"

    def curve_row(self, name: str) -> str:
        """Which row of the curves gives an input, or 0."""
        if name not in self._curves:
            formula = self.tables.curves.row(f'"{name_key(name)}"')
            self._curves[name] = self._workings.value(f"Curve row: {name}", formula)
        return self._curves[name]

    def scenario_row(self, key: str) -> str:
        """A formula for the row of the scenario that sets the formula `key`, or 0."""
        return f"SUMPRODUCT(MAX(({self._sets}={key})*(ROW({self._sets})-{self._above})))"

    def title(self, sheet: Sheet) -> None:
        sheet.put(0, 0, Formula(f'"{sheet.name}: "&out_scenario'), "title")

    def _row(self, name: str) -> str:
        """Which row of the scenario sets an input, or 0."""
        if name not in self._rows:
            formula = self.scenario_row(f'"{name_key(name)}"')
            self._rows[name] = self._workings.value(f"Scenario row: {name}", formula)
        return self._rows[name]


def _is_actual(keys: str) -> str:
    return is_of(ACTUAL, keys)
