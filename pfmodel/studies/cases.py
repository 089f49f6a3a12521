"""What the studies share: solving variations of a project, and naming results."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.finance.batch import solve_cases
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import as_given, check_row
from pfmodel.finance.inputs.declaring import Section
from pfmodel.finance.outputs import RESULTS, TEXT
from pfmodel.progress import steps
from pfmodel.studies.debt_basis import check_loan_term
from pfmodel.values.parsing import name_key, suggestion
from pfmodel.values.schema import Value, numbers_in, varies
from pfmodel.values.series import Series

Inputs: TypeAlias = Mapping[str, object]
Values: TypeAlias = Mapping[str, Value]

# An entry cost is one solved price, for all the energy of the whole life.
ENTRY_COST: Values = {"ppa_price": None, "ppa_cover": None, "ppa_tenor_years": None}
# Contracts on merchant revenue. At full cover there is none, and they would pay as if it were lost.
ON_MERCHANT = frozenset(
    each.name for each in INPUTS if each.section in (Section.SUPPORT, Section.HEDGE)
)
PRICE_PARTS = ("price_operations", "price_debt", "price_tax", "price_equity")


def result_name(typed: object) -> str:
    """The name of a result that is a number."""
    numeric = {name_key(name): name for name, each in RESULTS.items() if each.unit != TEXT}
    if name_key(str(typed)) not in numeric:
        hint = suggestion(str(typed), numeric.values())
        raise InputError(f'"{str(typed)[:60]}" is not a numeric result.{hint}')
    return numeric[name_key(str(typed))]


def varied(
    base: Values,
    columns: Mapping[str, Any],
    results: Iterable[str],
    label: str = "Solving cases",
    executor: Executor | None = None,
) -> pd.DataFrame:
    """A row of `results` for each case of the `columns`, with any failure in `error`."""
    count = len(next(iter(columns.values()))) if columns else 1
    with steps(count, label) as advance:
        answers = solve_cases(
            base, columns, tuple(dict.fromkeys(results)), progress=advance, executor=executor
        )
    errors = [str(answers.errors.get(case, "")) for case in range(count)]
    return pd.DataFrame({**answers.results, "error": errors})


def side_by_side(base: Values, changes: Sequence[Values], results: Iterable[str]) -> pd.DataFrame:
    """As `varied`, for cases that each change their own inputs."""
    names = dict.fromkeys(name for case in changes for name in case)
    columns = {name: [case.get(name, as_given(base, name)) for case in changes] for name in names}
    table = varied(base, columns, results)
    return table if names else table.loc[[0] * len(changes)].reset_index(drop=True)


def named_cases(cases: Mapping[str, Inputs], what: str) -> dict[str, dict[str, Value]]:
    """Each case's inputs, checked. A fault is reported with the name of its case."""
    if not cases:
        raise InputError(f"There are no {what}.")
    checked = {}
    for name, typed in cases.items():
        try:
            checked[name] = INPUTS.read(typed.items())
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return checked


def variable(base: Values, typed: object, scaled: bool) -> str:
    """The name of an input that can be varied: outright, or if `scaled` as a multiple of itself."""
    declared = INPUTS[typed]
    name, value = declared.name, INPUTS.value(base, declared.name)
    if declared.choices or declared.spelling or declared in INPUTS.tables:
        raise InputError(f"{name} is a choice, not a number, so it cannot be varied.")
    check_row(base, name)
    check_loan_term(base, name)
    if scaled and name == "actual.ppa_price" and value is None:
        raise InputError(
            "The price is solved for, so vary actual_ppa_factor, which is a multiple of it.", name
        )
    if scaled and not any(numbers_in(value)):
        raise InputError(f"{name} is blank or zero, so a multiple of it changes nothing.", name)
    if varies(value) and not scaled:
        raise InputError(
            f"{name} is a profile, which one number would flatten. Vary a multiple of it.", name
        )
    return name


def multiples(base: Values, name: str, factors: Any) -> Any:
    """The values of an input at each of `factors` times its own."""
    value = INPUTS.value(base, name)
    if isinstance(value, Series):
        return np.array([value.scaled(float(factor)) for factor in factors], dtype=object)
    return np.multiply.outer(np.asarray(factors, dtype=float), np.asarray(value))


def is_multiple(mark: object) -> bool:
    """Whether the last entry of a row says that its numbers are multiples of the input."""
    return isinstance(mark, str) and name_key(mark) == "times"
