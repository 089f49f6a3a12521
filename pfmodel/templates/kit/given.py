"""The values that a template is asked to write."""

from collections.abc import Iterable

from pfmodel.values.schema import Schema, Value, numbers_in
from pfmodel.values.series import Series


def read_given(schema: Schema, typed: Iterable[tuple[str, object]]) -> dict[str, Value]:
    """Checked values. With no dates to fall on, a pandas Series is a profile, as it is solved."""
    values = schema.read(typed)
    if "financial_close" not in values:
        for name, value in values.items():
            if isinstance(value, Series) and value.or_profile and None not in value.values:
                values[name] = schema[name].read(numbers_in(value))
    return values
