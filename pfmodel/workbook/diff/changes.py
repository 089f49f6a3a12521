"""The differences between two workbooks, as text, HTML, JSON and JUnit XML."""

import json
import math
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from lxml import etree

from pfmodel.functions.cells import Cell, CellError
from pfmodel.workbook.diff.change import Change, printable
from pfmodel.workbook.diff.page import page
from pfmodel.workbook.diff.sections import grouped, sections
from pfmodel.xlsx.package import serialise

RELATIVE = 1e-9
ABSOLUTE = 1e-6
SHOWN = 50
_SHARE = 5  # Lines kept for each section, however long those before it are.


@dataclass(frozen=True)
class Differences:
    """`compared` counts the cells that are filled in either workbook."""

    before: str
    after: str
    relative: float
    absolute: float
    sheets: tuple[str, ...]
    compared: int
    changes: tuple[Change, ...]

    def text(self, limit: int | None = SHOWN) -> str:
        """At most `limit` lines of changes, under headings. Causes come first."""
        parts = list(sections(self.changes))
        lines = []
        used = 0
        for index, (title, found) in enumerate(parts):
            room = None
            if limit is not None:
                kept = sum(min(_SHARE, len(later)) for _, later in parts[index + 1 :])
                room = max(limit - used - kept, min(_SHARE, limit - used))
            shown = list(islice(grouped(found), room))
            used += len(shown)
            lines.append(f"{title}:")
            lines += [f"  {each.line(None) if limit is None else each}" for each, _ in shown]
            if rest := len(found) - sum(count for _, count in shown):
                lines.append(f"  ... and {rest:,} more")
        return "\n".join([*lines, self._summary()])

    def html(self) -> str:
        return page(f"{self.before} → {self.after}", self._summary(), self.changes)

    def _summary(self) -> str:
        kinds = Counter(change.kind for change in self.changes)
        counts = ", ".join(f"{kind} {count:,}" for kind, count in kinds.items())
        verdict = f"Changes: {counts}" if kinds else "No changes"
        tolerances = f"relative tolerance {self.relative:g}, absolute {self.absolute:g}"
        return f"{verdict}. Cells compared: {self.compared:,} ({tolerances})."

    def json(self) -> str:
        changes = [_record(each) for each in self.changes]
        return json.dumps({"equal": not changes, **vars(self), "changes": changes}, indent=1)

    def junit(self) -> str:
        """A failed test for each change, and a passed one for each sheet that has none."""
        root = etree.Element("testsuites")
        suite = etree.SubElement(root, "testsuite", name=printable(self.after))
        for change in self.changes:
            group, name = (
                printable(change.sheet or "Workbook"),
                f"{change.subject} ({change.kind})",
            )
            case = etree.SubElement(suite, "testcase", classname=group, name=name)
            failure = etree.SubElement(case, "failure", type=change.kind, message=change.detail)
            failure.text = change.line(None)
        changed = {change.sheet for change in self.changes}
        for sheet in (each for each in self.sheets if each not in changed):
            etree.SubElement(suite, "testcase", classname=printable(sheet), name="unchanged")
        suite.set("tests", str(len(suite)))
        suite.set("failures", str(len(self.changes)))
        suite.set("errors", "0")
        etree.indent(root)
        return serialise(root).decode()


def _record(change: Change) -> dict[str, object]:
    held = [each._asdict() | {"value": _plain(each.value)} for each in change.contents]
    sides = {"before": _plain(change.before), "after": _plain(change.after)}
    return change._asdict() | sides | {"contents": held}


def _plain(value: Cell) -> object:
    """An error is an object, so that it cannot be taken for text."""
    if isinstance(value, CellError) or (isinstance(value, float) and not math.isfinite(value)):
        return {"error": str(value)}
    return value
