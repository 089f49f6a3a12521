"""A study's settings as an earlier workbook had them, whether it shared that or had it alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from pfmodel.templates.kit.carried import Carried, Typed
from pfmodel.templates.kit.host import name_within
from pfmodel.values.parsing import name_key
from pfmodel.xlsx.references import Area

Rows = list[list[Typed]]


@dataclass(frozen=True)
class Earlier:
    """Each method gives what it was passed if there is no such workbook, or no such name in it."""

    carried: Carried | None = None
    study: str = ""

    def area(self, name: str) -> Area | None:
        if self.carried is None:
            return None
        return self.carried.area(name_within(self.study, name)) or self.carried.area(name)

    def value(self, name: str, otherwise: Typed) -> Typed:
        area = self.area(name)
        return self.carried.cell(area.corner) if self.carried and area else otherwise

    def rows(self, name: str, above: int = 0) -> Rows | None:
        """The range, with so many rows `above` it."""
        if self.carried is None or (area := self.area(name)) is None:
            return None
        top = area.corner._replace(row=max(0, area.top - above))
        return self.carried.rows(area.including(Area.at(top)))

    def table(
        self, name: str, headings: Sequence[str], rows: Sequence[Sequence[Typed]], *, typed: bool
    ) -> tuple[Sequence[str], Sequence[Sequence[Typed]]]:
        """Its headings and rows. Headings that are not `typed` stay, and are matched by name."""
        if not (found := self.rows(name, above=not typed)):
            return headings, rows
        assert self.carried is not None
        had, body = [str(each or "") for each in found[0]], found[1:]
        if typed:
            return had + [""] * (len(headings) - len(had)), body
        keys, wanted = [*map(name_key, had)], [*map(name_key, headings)]
        for column, key in enumerate(keys):
            known = key in wanted and keys.index(key) == column
            if not known and any(row[column] is not None for row in body):
                self.carried.notes.append(f'the column "{had[column]}" of the table {name}')
        return headings, [[r[keys.index(k)] if k in keys else None for k in wanted] for r in body]


def in_order(rows: Sequence[Sequence[Typed]], labels: Sequence[Typed]) -> list[Sequence[Typed]]:
    """A row for each of `labels`, empty if there was none, and then the others that are filled."""
    rest = [row for row in rows if any(cell is not None for cell in row)]
    ordered: list[Sequence[Typed]] = []
    for label in labels:
        found = [row for row in rest if name_key(str(row[0])) == name_key(str(label))]
        ordered.append(rest.pop(rest.index(found[0])) if found else [label])
    return ordered + rest
