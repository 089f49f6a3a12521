"""A case in which some inputs differ from the plan. Its inputs are named `case.input`."""

from collections.abc import Container
from dataclasses import dataclass, fields

from pfmodel.values.input import Input


@dataclass(frozen=True)
class Case:
    prefix: str
    label: str
    # The inputs that may differ, and the fields of tables.
    inputs: Container[str]
    fields: Container[str]

    def takes(self, planned: Input) -> bool:
        row, _, name = planned.name.rpartition(".")
        return name in (self.fields if row else self.inputs)

    def input_for(self, planned: Input) -> Input:
        terms = {each.name: getattr(planned, each.name) for each in fields(Input)}
        terms["name"], terms["label"] = (
            self.name_for(planned.name),
            f"{self.label}: {planned.label}",
        )
        terms["default"], terms["required"], terms["blank"] = None, False, "as planned"
        return Input(**terms)

    def name_for(self, planned: str) -> str:
        return f"{self.prefix}.{planned}"

    def planned(self, name: str) -> str | None:
        """The input that one of this case's stands in for; None if `name` is not of this case."""
        prefix, dot, rest = name.partition(".")
        return rest if dot and prefix.strip().lower() == self.prefix else None
