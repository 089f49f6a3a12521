"""The project's own lines, as inputs.

A line's name is the user's text, so it is only ever a label. Its key, which starts the names of
its cells, is its place in the table: `own_3_amount`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.outputs import shown_name
from pfmodel.values.kinds import MAX_YEARS
from pfmodel.values.rows import Row
from pfmodel.values.schema import Input, Value
from pfmodel.values.series import Series

SHARES = ("revenue", "capex")
_TAX_LIFE = Input("tax_life", "Tax life", "years", "", above_low=True, high=MAX_YEARS)
_AMOUNTS = {"year": "money", "mw": "per MW", "mwh": "per MWh", "revenue": "%", "capex": "%"}


@dataclass(frozen=True, eq=False)
class OwnLine:
    """What decides a line's rows. `fields` are those that are not blank."""

    key: str
    name: str
    label: str
    fields: dict[str, Value]

    @property
    def kind(self) -> str:
        return str(self.fields["kind"])

    @property
    def per(self) -> str:
        return str(self.fields.get("per", "year"))

    @property
    def is_series(self) -> bool:
        return isinstance(self.fields["amount"], Series)

    @property
    def is_profile(self) -> bool:
        return isinstance(self.fields["amount"], tuple)

    @property
    def in_construction(self) -> bool:
        usual = 0 if self.kind == "capex" and not self.is_profile else 1
        return self.fields.get("from_year", usual) == 0

    @property
    def in_operation(self) -> bool:
        return not self.in_construction or (self.is_series and self.fields.get("to_year") != 0)

    @property
    def in_cfads(self) -> bool:
        return self.fields.get("in_cfads", "no" if self.kind == "credit" else "yes") == "yes"

    def says(self, field: str) -> bool:
        return self.fields.get(field) == "yes"

    def inputs(self) -> dict[str, tuple[Input, Value]]:
        """Each field's declaration and value, by the name of its cell."""
        found = {}
        for each in (*LINES_TABLE.fields, _TAX_LIFE):
            if each.name not in self.fields:
                continue
            name, value = f"{self.key}_{each.name}", self.fields[each.name]
            unit = _AMOUNTS[self.per] if each.name == "amount" else each.unit
            # Year 0 is construction, which has other formulas.
            low = 1 if each.name in ("from_year", "to_year") else each.low
            label = f"{self.label}: {each.label.lower().replace('cfads', 'CFADS')}"
            found[name] = replace(each, name=name, label=label, unit=unit, low=low), value
        return found

    def layout(self) -> list[str]:
        """The names of the fields that decide which formulas it has."""
        return [
            f"{self.key}_{name}"
            for name, value in self.fields.items()
            if isinstance(value, str) or (name in ("from_year", "to_year") and value == 0)
        ]


def own_line(row: Row) -> OwnLine:
    fields = dict(row.fields)
    method, _, years = fields.get("depreciation", "").partition(" ")
    if years:
        fields |= {"depreciation": method, "tax_life": float(years)}
    return OwnLine(f"own_{row.number + 1}", row.name, shown_name(row.name), fields)


def total(lines: Iterable[OwnLine], sign: str = "+", case: str = "", part: str = "") -> str:
    """Their rows as terms to go on the end of a formula."""
    return "".join(f"{sign}[{case}{'.' * bool(case)}{line.key}{part}]" for line in lines)
