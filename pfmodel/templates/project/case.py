"""The case that the workbook shows: the inputs, as the selected scenario changes them."""

from pfmodel.finance.outputs import RESULTS
from pfmodel.templates.kit.book import Formula, Sheet
from pfmodel.templates.kit.inputs import InputsSheet, key_of
from pfmodel.templates.kit.spill import NOT_APPLICABLE, ROOM
from pfmodel.templates.kit.workings import Workings
from pfmodel.values.parsing import name_key

NAMES, VALUES = "scenario_names", "scenario_values"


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
    """`known` is a formula for whether the selector names a scenario."""

    def __init__(self, inputs: InputsSheet, workings: Workings, known: str) -> None:
        self.inputs, self.known, self._workings = inputs, known, workings
        self._rows: dict[str, str] = {}
        self._values: dict[str, str] = {}

    def call(self, function: str, *first: str, overrides: str = "") -> str:
        arguments = ",".join(filter(None, ("inputs", *first, NAMES, VALUES, overrides)))
        return f"IF({self.known},{function}({arguments}),NA())"

    def __getitem__(self, name: str) -> str:
        """A reference to an input's value in this case, or to "" if it is left out."""
        if name not in self._values:
            row = self._row(name)
            formula = f'IF({row}>0,INDEX({VALUES},{row}),IF({name}="","",{name}))'
            self._values[name] = self._workings.value(f"In use: {name}", formula)
        return self._values[name]

    def has_profile(self, name: str) -> str:
        return f"AND({self._row(name)}=0,{self.inputs.has_profile(name)})"

    def title(self, sheet: Sheet) -> None:
        sheet.put(0, 0, Formula(f'"{sheet.name}: "&out_scenario'), "title")

    def _row(self, name: str) -> str:
        """Which row of the scenario sets an input, or 0."""
        if name not in self._rows:
            sets = f'({key_of(NAMES)}="{name_key(name)}")*({VALUES}<>"")'
            formula = f"SUMPRODUCT(MAX({sets}*(ROW({NAMES})-MIN(ROW({NAMES}))+1)))"
            self._rows[name] = self._workings.value(f"Scenario row: {name}", formula)
        return self._rows[name]
