"""Formulas for which case a typed name belongs to. Each takes names as `key_of` spells them."""

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import ACTUAL, ACTUAL_INPUTS
from pfmodel.values.cases import Case
from pfmodel.values.parsing import name_key


def is_of(case: Case, keys: str) -> str:
    """Whether each starts with the case's prefix, as `actual.fuelprice` does."""
    start = case.name_for("")
    return f'(LEFT({keys},{len(start)})="{start}")'


def is_of_a_case(keys: str) -> str:
    return f"({'+'.join(is_of(case, keys) for case in INPUTS.cases)})"


def is_after_close(keys: str) -> str:
    """Above 0 for each that holds price and debt."""
    named = ",".join(map(name_key, sorted(ACTUAL_INPUTS)))
    return f'({is_of(ACTUAL, keys)}+ISNUMBER(FIND(","&{keys}&",",",{named},")))'
