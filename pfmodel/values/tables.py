"""An input that is a table: any number of named rows, each with the same fields."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from pfmodel.errors import InputError
from pfmodel.values.input import Checked
from pfmodel.values.labels import Labels
from pfmodel.values.parsing import name_key, suggestion
from pfmodel.values.rows import Row, Table, row_key
from pfmodel.values.schema import Input, Value, Values, is_blank

__all__ = ["CLEARED", "MAX_NAME", "NAME", "Field", "RowError", "TableInput", "row_key"]

NAME = "name"
MAX_NAME = 60
# The value of `row.field` when it is overridden with a blank, which has to clear the table's.
CLEARED = ""


class RowError(InputError):
    """A fault in one field of one row of a table. `row` counts from 0."""

    def __init__(self, table: str, row: int, name: str, field: str, cause: str, position: int = 0):
        called = f' ("{name}")' if name else ""
        names = [f"{row_key(name)}.{field}"] if name else []
        super().__init__(
            f"{table}, row {row + 1}{called}: {cause}", *names, table, position=position
        )
        self.row, self.field = row, field


@dataclass(frozen=True)
class Field(Input):
    """One field of one row, named `row.field`, as an override."""

    def read(self, typed: object) -> Value:
        value = super().read(typed)
        return CLEARED if value is None else value


@dataclass(frozen=True)
class TableInput(Input):
    fields: tuple[Input, ...] = ()
    most_rows: int = 0
    # Words that may start a name with a dot in it, and so cannot name a row.
    reserved: tuple[str, ...] = ()

    @cached_property
    def _labels(self) -> Labels:
        return Labels(self.fields)

    @cached_property
    def _by_name(self) -> dict[object, Input]:
        return {each.name: each for each in self.fields}

    def field(self, heading: object) -> Input | None:
        """The field that a heading means: by its name, or else by its label."""
        return self._by_name.get(heading) or self._labels.find(str(heading))

    def part_hint(self, name: str) -> str:
        row, _, heading = name.rpartition(".")
        hint = self._labels.advice(heading) if row.strip() else ""
        return hint and f" After a dot comes a field of {self.name}.{hint}"

    def part(self, name: str) -> Input | None:
        row, _, heading = name.rpartition(".")
        field = self.field(heading)
        if field is None or not row.strip():
            return None
        name, label = f"{row_key(row)}.{field.name}", f"{row.strip()}: {field.label}"
        return replace(Field(**vars(field)), name=name, label=label, required=False)

    def read(self, typed: object) -> Value:
        if isinstance(typed, Table):
            return typed
        if is_blank(typed):
            return None
        # A DataFrame, in which NaN is a blank.
        if hasattr(typed, "columns") and hasattr(typed, "to_dict"):
            typed = [
                {k: v for k, v in row.items() if not (isinstance(v, float) and math.isnan(v))}
                for row in typed.to_dict("records")
            ]
        if isinstance(typed, str | bytes | Mapping) or not isinstance(typed, Iterable):
            raise InputError(
                f"{self.name} must be a table: a list of mappings, or on a sheet the pair "
                f'"{self.name}", table after the inputs.',
                self.name,
            )
        listed = list(typed)
        if len(listed) > self.most_rows:
            raise InputError(
                f"{self.name} has {len(listed):,} rows. At most {self.most_rows:,} are taken.",
                self.name,
            )
        rows: dict[str, Row] = {}
        for number, each in enumerate(listed):
            row = self._row(number, each)
            if (first := rows.setdefault(row_key(row.name), row)) is not row:
                cause = f"row {first.number + 1} has that name already. Give each its own."
                raise RowError(self.name, number, row.name, NAME, cause)
        return Table(tuple(rows.values())) if rows else None

    def _row(self, number: int, typed: object) -> Row:
        if not isinstance(typed, Mapping):
            raise RowError(self.name, number, "", NAME, "it must map fields to values.")
        cells = {heading: cell for heading, cell in typed.items() if name_key(str(heading)) != NAME}
        name = self._name(number, next((typed[key] for key in typed if key not in cells), None))
        values: dict[str, Value] = {}
        for heading, cell in cells.items():
            field = self.field(heading)
            if field is None:
                hint = suggestion(str(heading), [NAME, *(each.name for each in self.fields)])
                cause = f'"{str(heading)[:60]}" is not a field.{hint}'
                raise RowError(self.name, number, name, NAME, cause)
            try:
                value = field.read(cell)
            except InputError as error:
                raise RowError(
                    self.name, number, name, field.name, str(error), error.position
                ) from None
            if value is not None and values.setdefault(field.name, value) != value:
                raise RowError(self.name, number, name, field.name, f"{field.name} is given twice.")
        return Row(name, number, tuple(values.items()))

    def _name(self, number: int, typed: object) -> str:
        name = f"{typed:g}" if isinstance(typed, float) else " ".join(str(typed).split())
        if is_blank(typed):
            cause = "it has no name."
        elif len(name) > MAX_NAME or not name.isprintable():
            cause = f"its name must be printable text of at most {MAX_NAME} characters."
        elif row_key(name).partition(".")[0] in self.reserved:
            cause = f'"{name}" cannot be a name, since it has another meaning before a dot.'
        else:
            return name
        raise RowError(self.name, number, "", NAME, cause)

    def among(self, values: Values) -> Table | None:
        table = values.get(self.name)
        assert table is None or isinstance(table, Table)
        return table

    def rows(self, values: Values) -> list[Row]:
        """Its rows among `values`, with each `row.field` there in place of the table's own."""
        table = self.among(values)
        if table is None:
            return []
        rows, overridden = [], any("." in name for name in values)
        for row in table.rows:
            fields, key = dict(row.fields), row_key(row.name)
            for field in self.fields if overridden else ():
                value = values.get(f"{key}.{field.name}")
                if isinstance(value, str) and value == CLEARED:
                    fields.pop(field.name, None)
                elif value is not None:
                    fields[field.name] = value
            for field in self.fields:
                if field.required and field.name not in fields:
                    raise self.fault(row, field.name, f"{field.name} is needed.")
            rows.append(Row(row.name, row.number, tuple(fields.items())))
        return rows

    def value(self, values: Mapping[str, Checked], name: str) -> Checked:
        """What `row.field` is among `values`, or None if it is blank or there is no such row."""
        key, _, field = name.rpartition(".")
        table = self.among(values)
        row = table.by_key.get(key) if table else None
        if row is None:
            return None
        value = dict(row.fields).get(field) if values.get(name) is None else values[name]
        return None if isinstance(value, str) and value == CLEARED else value

    def fault(self, row: Row, field: str, cause: str, position: int = 0) -> RowError:
        return RowError(self.name, row.number, row.name, field, cause, position)
