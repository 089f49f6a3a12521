"""Many cases as a DataFrame."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import cast

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.finance.batch import Typed, solve_cases
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.solve import read_inputs
from pfmodel.progress import steps
from pfmodel.values.schema import repeated

MAX_CASES = 10_000_000


def sweep(inputs: Mapping[str, object], /, **arrays: object) -> pd.DataFrame:
    """Solve one case for each position in `arrays`, which override `inputs` by name.

    A row has its overrides, every result, `warnings` and `error`. A case that fails has NaN results
    and its cause in `error`, which is otherwise empty. A single value applies to every case; None
    leaves an input out; a list in place of a number is a profile. The keyword `executor` takes any
    `concurrent.futures` executor, which shares the cases among its workers, with the same results.

    >>> plant = {"capacity_mw": 100, "capacity_factor": 0.5, "life_years": 1, "capex_per_kw": 438}
    >>> sweep(plant, target_irr=[0.1, 0.2]).ppa_price.round(6).tolist()
    [110.0, 120.0]
    """
    # It is checked where it is used.
    executor = cast(Executor | None, arrays.pop("executor", None))
    base = read_inputs(inputs)
    columns: dict[str, Typed] = {}
    for name, values in _columns(arrays).items():
        if isinstance(values, list | np.ndarray):
            columns[name] = values
        else:
            base[name] = INPUTS[name].read(values)
    lengths = {name: len(values) for name, values in columns.items()}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"The arrays must be equally long: {listed}.", *lengths)
    count = next(iter(lengths.values()), 1)
    if count > MAX_CASES:
        raise InputError(f"A sweep takes at most {MAX_CASES:,} cases, not {count:,}.", *lengths)

    with steps(count, "Solving cases") as advance:
        answers = solve_cases(
            base, columns, with_warnings=True, progress=advance, executor=executor
        )
    warnings, errors = np.full((2, count), "", dtype=object)
    for case, said in answers.warnings.items():
        warnings[case] = " ".join(said)
    for case, error in answers.errors.items():
        errors[case] = str(error)
    shown = {
        name: values if getattr(values, "ndim", 0) == 1 else list(values)
        for name, values in columns.items()
    }
    return pd.DataFrame({**shown, **answers.results, "warnings": warnings, "error": errors})


def _columns(arrays: Mapping[str, object]) -> dict[str, object]:
    columns: dict[str, object] = {}
    for typed, values in arrays.items():
        name = INPUTS[typed].name
        if name in columns:
            raise repeated(name)
        if hasattr(values, "__array__"):
            values = np.asarray(values)[()]
        elif isinstance(values, Iterable) and not isinstance(values, str | Mapping | set):
            values = list(values)
            if all(type(value) is float for value in values):
                values = np.array(values)
        columns[name] = values
    return columns
