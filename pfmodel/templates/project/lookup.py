"""Finds, in formulas, the input or the field of a line that a typed name stands for."""

from dataclasses import dataclass

from pfmodel.templates.kit import inputs as layout
from pfmodel.templates.kit.inputs import InputsSheet, key_of
from pfmodel.templates.kit.runs import last_where
from pfmodel.templates.kit.table import TableBlock
from pfmodel.templates.kit.workings import Workings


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
    def __init__(self, inputs: InputsSheet, table: TableBlock, workings: Workings) -> None:
        self._inputs, self._table, self._workings = inputs, table, workings

    def find(self, label: str, key: str) -> Found:
        """`key` is a reference to a name as `key_of` spells it."""
        inputs, table, names = self._inputs, self._table, "INDEX(inputs,0,1)"
        position = last_where(f"({key_of(names)}={key})", names)
        at = self._workings.value(f"{label}: row of Inputs", f'IF({key}="",0,{position})')
        row, column = table.find(label, key)

        def either(on_inputs: str, in_table: str) -> str:
            return f"IF({at}>0,{on_inputs},{in_table})"

        def beside(column: int) -> str:
            return f"INDEX({inputs.everything},{at},{column + 1})"

        field = f'INDEX({table.name},{row},1)&": "&INDEX({table.name},1,{column})'
        return Found(
            known=f"{at}+{row}>0",
            label=either(beside(layout.LABEL), field),
            unit=either(f'{beside(layout.UNIT)}&""', table.unit(column)),
            value=either(beside(layout.VALUE), f"INDEX({table.name},{row},{column})"),
            has_value=either(f"COUNTA(INDEX(inputs,{at},0))>1", table.has_value(row, column)),
            sheet=either(f'"{inputs.sheet.name}"', f'"the table of {table.name}"'),
        )
