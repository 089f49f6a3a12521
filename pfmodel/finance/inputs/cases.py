"""The cases beside the plan: what happens after close, and what the bank sizes on."""

from collections.abc import Mapping

from pfmodel.errors import InputError
from pfmodel.finance.inputs import ACTUAL, INPUTS, LENDER
from pfmodel.finance.inputs.declaring import Section
from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.inputs.loans import LOANS_TABLE, RATES
from pfmodel.values.cases import Case
from pfmodel.values.input import Checked, Values
from pfmodel.values.parsing import suggestion

__all__ = ["ACTUAL", "LENDER"]

# The named inputs of the actual case, such as `actual_output` and `cost_overrun`.
ACTUAL_INPUTS = frozenset(each.name for each in INPUTS.groups[Section.ACTUAL])
RIVALS = {each.name: each.rivals for each in INPUTS if each.rivals}


def is_actual(name: str) -> bool:
    """Whether an input, by its proper name, applies after close, with price and debt held."""
    return name in ACTUAL_INPUTS or name.startswith("actual.")


def changes_in(case: Case, values: Mapping[str, Checked]) -> dict[str, Checked]:
    """What differs in a case, by the names of the plan's inputs."""
    start = case.name_for("")
    return {name[len(start) :]: value for name, value in values.items() if name.startswith(start)}


def as_in(case: Case, values: Mapping[str, Checked]) -> dict[str, Checked]:
    """The inputs of a case: its own, in place of the plan's and of their rivals."""
    changes = changes_in(case, values)
    replaced = {rival for name in changes for rival in RIVALS.get(name, ())}
    replaced |= {name for name, rivals in RIVALS.items() if not changes.keys().isdisjoint(rivals)}
    kept = {
        name: value
        for name, value in values.items()
        if name not in replaced and not name.startswith(("actual.", "lender."))
    }
    for name in [name for name in changes if name.endswith(".interest_rate")]:
        row = name.rpartition(".")[0]
        kept |= {f"{row}.swap_rate": "", f"{row}.credit_spread": ""}
    return kept | changes


def check_row(values: Values, name: str) -> None:
    """Refuse the name of a field whose row is not there, or has no such field."""
    planned = INPUTS.planned(name)
    row, _, field = planned.rpartition(".")
    if not row:
        return
    tables = [(each, table) for each in (LINES_TABLE, LOANS_TABLE) if (table := each.among(values))]
    for declared, table in tables:
        if row in table.by_key:
            stays = declared is LOANS_TABLE and planned != name and field not in RATES
            if stays or declared.field(field) is None:
                cause = (
                    "cannot differ from the plan" if stays else f"is not a field of {declared.name}"
                )
                raise InputError(f"{name} is given, but {field} {cause}.", name)
            return
    hint = suggestion(row, [key for _, table in tables for key in table.by_key])
    what = "line" if LINES_TABLE.field(field) else "loan"
    raise InputError(f'{name} is given, but there is no {what} named "{row}".{hint}', name)


def as_given(values: Mapping[str, Checked], name: str) -> Checked:
    """What leaves an input as it is, as an override. A blank would clear the field of a row."""
    is_field = "." in name and INPUTS.planned(name) == name
    return INPUTS.value(values, name) if is_field else values.get(name)
