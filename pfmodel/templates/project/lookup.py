"""Finds, in formulas, the input or the field of a table that a typed name stands for."""

from collections.abc import Sequence
from dataclasses import dataclass

from pfmodel.finance.inputs import INPUTS
from pfmodel.templates.kit import inputs as layout
from pfmodel.templates.kit.cases import is_of, is_of_a_case
from pfmodel.templates.kit.inputs import InputsSheet, key_of
from pfmodel.templates.kit.spill import ROOM
from pfmodel.templates.kit.table import TableBlock
from pfmodel.templates.kit.workings import START, Workings


@dataclass(frozen=True)
class Found:
    """Formulas. The others hold only where `known` does."""

    known: str
    label: str
    unit: str
    value: str
    has_value: str
    sheet: str


class Lookup:
    def __init__(
        self, inputs: InputsSheet, tables: Sequence[TableBlock], workings: Workings
    ) -> None:
        self._inputs, self._tables, self._workings = inputs, tables, workings
        # Spelt once, since many formulas look among them. There is room for inserted rows.
        room = ROOM * len(list(INPUTS))
        top = workings.spill("Inputs, as they are matched", key_of("INDEX(inputs,0,1)"), room)
        self._keys, self._above = workings.sheet.area(top, START, room), top

    def find(self, label: str, key: str) -> Found:
        """`key` is a reference to a name as `key_of` spells it.

        An input of a case has the label and the unit of the plan's, but not its value.
        """
        workings = self._workings
        rest = f'IF({is_of_a_case(key)}>0,MID({key},FIND(".",{key})+1,999),{key})'
        planned = workings.value(f"{label}: in the plan", rest)
        at = workings.value(f"{label}: row of Inputs", f'IF({key}="",0,{self._row(planned)})')
        plan = self._on_inputs(at)
        for table in self._tables:
            plan = _either(plan.known, plan, _in_table(table, *table.find(label, planned)))
        of_case = f"{planned}<>{key}"
        row = workings.value(f"{label}: its case's row", f"IF({of_case},{self._row(key)},0)")
        own = self._on_inputs(row)
        case = "&".join(f'IF({is_of(each, key)},"{each.label}: ","")' for each in INPUTS.cases)
        return Found(
            known=workings.value(f"{label}: known", f"1*({plan.known})"),
            label=f"{case}&{plan.label}",
            unit=plan.unit,
            value=f'IF({of_case},IF({own.known},{own.value},""),{plan.value})',
            has_value=f"IF({of_case},IF({own.known},{own.has_value},FALSE),{plan.has_value})",
            sheet=f"IF({of_case},{own.sheet},{plan.sheet})",
        )

    def _row(self, key: str) -> str:
        return f"SUMPRODUCT(MAX(({self._keys}={key})*(ROW({self._keys})-{self._above})))"

    def _on_inputs(self, row: str) -> Found:
        def beside(column: int) -> str:
            return f"INDEX({self._inputs.everything},{row},{column + 1})"

        return Found(
            known=f"{row}>0",
            label=beside(layout.LABEL),
            unit=f'{beside(layout.UNIT)}&""',
            value=beside(layout.VALUE),
            has_value=f"COUNTA(INDEX({self._inputs.all_values},{row},0))>0",
            sheet=f'"{self._inputs.sheet.name}"',
        )


def _in_table(table: TableBlock, row: str, column: str) -> Found:
    return Found(
        known=f"{row}>0",
        label=f'INDEX({table.area},{row},1)&": "&INDEX({table.area},1,{column})',
        unit=table.unit(column),
        value=f"INDEX({table.area},{row},{column})",
        has_value=table.has_value(row, column),
        sheet=f'"the table of {table.name}"',
    )


def _either(test: str, first: Found, second: Found) -> Found:
    parts = {n: f"IF({test},{formula},{vars(second)[n]})" for n, formula in vars(first).items()}
    return Found(**parts | {"known": f"OR({first.known},{second.known})"})
