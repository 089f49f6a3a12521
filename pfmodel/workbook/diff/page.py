"""The differences as one HTML page, with no script and nothing to fetch."""

from collections.abc import Iterator
from html import escape

from pfmodel.workbook.diff.change import Change, printable
from pfmodel.workbook.diff.sections import TITLES, grouped, sections

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 14px/1.4 system-ui, sans-serif; margin: 2em auto; max-width: 80em; padding: 0 1em }
h1 { font-size: 1.4em }
details { margin: 1.2em 0 }
summary { font-weight: bold; cursor: pointer }
table { border-collapse: collapse; table-layout: fixed; width: 100% }
th, td { border-bottom: 1px solid #ddd; padding: .3em .6em; text-align: left; vertical-align: top }
td { overflow-wrap: anywhere; white-space: pre-wrap }
td:nth-child(3) { background: #fdf0ef; font-family: monospace }
td:nth-child(4) { background: #eef8f0; font-family: monospace }
</style>"""
_COLUMNS = ("Where", "What", "Before", "After", "Change")


def page(title: str, summary: str, changes: tuple[Change, ...]) -> str:
    lines = [_HEAD, _tag("title", title), "</head><body>", _tag("h1", title), _tag("p", summary)]
    for heading, found in sections(changes):
        lines += [
            "<details>" if heading == TITLES["result"] else "<details open>",
            _tag("summary", f"{heading} ({len(found):,})"),
            f"<table><tr>{''.join(_tag('th', each) for each in _COLUMNS)}</tr>",
            *(f"<tr>{''.join(_tag('td', each) for each in row)}</tr>" for row in _rows(found)),
            "</table></details>",
        ]
    return "\n".join([*lines, "</body></html>"])


def _rows(changes: list[Change]) -> Iterator[tuple[str, ...]]:
    for change, count in grouped(changes):
        what = ", ".join(each for each in (change.label, change.name) if each)
        notes = (change.size or change.kind, f"{count:,} cells" if count > 1 else "", change.note)
        yield change.where, what, *change.sides, ", ".join(each for each in notes if each)
        for held in change.contents:
            sides = ("", held.text) if change.after else (held.text, "")
            yield f"{change.sheet}!{held.cell}", "", *sides, "added" if change.after else "removed"


def _tag(name: str, text: str) -> str:
    """All that comes from a workbook passes through here."""
    return f"<{name}>{escape(printable(text))}</{name}>"
