"""A model's table of inputs, and how a typed name is found in it."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from pfmodel.errors import InputError
from pfmodel.values.cases import Case
from pfmodel.values.input import (
    DATE,
    LIST,
    RATE,
    ByPeriod,
    Checked,
    Given,
    Input,
    Profile,
    Value,
    Values,
    is_blank,
    numbers_in,
    to_number,
    varies,
)
from pfmodel.values.labels import Labels
from pfmodel.values.parsing import name_key
from pfmodel.values.rows import Declared

__all__ = [
    "DATE",
    "LIST",
    "RATE",
    "ByPeriod",
    "Given",
    "Input",
    "Profile",
    "Schema",
    "Value",
    "Values",
    "is_blank",
    "numbers_in",
    "repeated",
    "to_number",
    "varies",
]


class Schema:
    """A table of inputs, in named groups. `tables` are inputs too, but are laid out apart."""

    def __init__(
        self,
        groups: Mapping[str, Iterable[Input]],
        tables: Iterable[Input] = (),
        cases: Iterable[Case] = (),
    ) -> None:
        self.tables, self.cases = tuple(tables), tuple(cases)
        self.groups = {group: tuple(inputs) for group, inputs in groups.items()}
        self._by_name = {each.name: each for inputs in self.groups.values() for each in inputs}
        self._by_key = {name_key(each.name): each for each in (*self, *self.tables)}
        self.defaults: dict[str, Value] = {each.name: each.default for each in self}
        self._required = [each.name for each in self if each.required]

    def __iter__(self) -> Iterator[Input]:
        return iter(self._by_name.values())

    def __contains__(self, name: str) -> bool:
        return self._find(name) is not None

    @cached_property
    def _labels(self) -> Labels:
        return Labels((*self, *self.tables))

    def _find(self, name: str) -> Input | None:
        return self._by_name.get(name) or self.named(name) or self._labels.find(name)

    def named(self, name: str) -> Input | None:
        """The input of this name, leaving labels aside."""
        found = self._by_key.get(name_key(name))
        if found is not None or "." not in name:
            return found
        for case in self.cases:
            if (rest := case.planned(name)) is not None:
                planned = self._find(rest) if self.planned(rest) == rest else None
                return case.input_for(planned) if planned and case.takes(planned) else None
        parts = [part for table in self.tables if (part := table.part(name))]
        # Which table a row is in is not known yet, so a field takes the choices of them all.
        choices = tuple(dict.fromkeys(choice for part in parts for choice in part.choices))
        return replace(parts[0], choices=choices) if parts else None

    def planned(self, name: str) -> str:
        """The input that one of a case stands in for, or else `name` itself."""
        return next(filter(None, (case.planned(name) for case in self.cases)), name)

    def value(self, values: Mapping[str, Checked], name: str) -> Checked:
        """What an input is among `values`, or else its default. It may be a field of a table.

        An input of a case that is not given is as planned.
        """
        if (planned := self.planned(name)) != name:
            return self.value(values, planned) if values.get(name) is None else values[name]
        parts = (table.value(values, name) for table in self.tables if "." in name)
        found = next((part for part in parts if part is not None), values.get(name))
        return self[name].default if found is None or found == "" else found

    def __getitem__(self, name: object) -> Input:
        """The input that a name or a label means, whatever its case, spaces or hyphens."""
        text = str(name)
        found = self._find(text)
        if found is None and (planned := self.planned(text)) != text:
            raise InputError(
                f"{self[planned].name} cannot differ from the plan, so {text[:60]} is not an "
                "input. Only operating inputs, lines, rates and tax can.",
                text,
            )
        if found is None:
            hints = (self._labels.advice(text), *(table.part_hint(text) for table in self.tables))
            raise InputError(f'"{text[:60]}" is not an input.{next(filter(None, hints), "")}', text)
        return found

    def read(self, typed: Iterable[tuple[object, object]]) -> dict[str, Value]:
        """The checked values of (name, value) pairs, by their proper names, without blanks."""
        values: dict[str, Value] = {}
        for name, raw in typed:
            declared = self[name]
            value = declared.read(raw)
            if value is not None and values.setdefault(declared.name, value) != value:
                raise repeated(declared.name)
        return values

    def complete(self, typed: Mapping[str, object]) -> dict[str, Declared]:
        """Every input: checked if it is given, and else its default, unless it is required."""
        values = self.read(typed.items())
        self.require(values)
        return self.defaults | values

    def require(self, values: Container[str]) -> None:
        if missing := [name for name in self._required if name not in values]:
            verb = "is" if len(missing) == 1 else "are"
            raise InputError(
                f"{', '.join(missing)} {verb} required, but blank or missing.", *missing
            )


def repeated(name: str) -> InputError:
    return InputError(f"{name} is given twice, with different values. Keep one.", name)
