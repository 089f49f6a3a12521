"""`pfmodel diff` on workbooks whose rows, columns and sheets have moved, and its reports."""

import json
import random

import pytest
from click.testing import CliRunner
from lxml import html
from xlsxwriter.utility import xl_rowcol_to_cell

from pfmodel.cli import main
from pfmodel.workbook.diff import compare
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.workbook.books import build

COSTS = {"A1": ["Fuel", "Staff", "Rent"], "B1": [10, 20, 30]}
SPACED = {"A1": ["Fuel", None, "Staff", "Rent"], "B1": [10, None, 20, 30]}


def compared(*books, **options):
    return compare(
        *(Book(Package(x if isinstance(x, bytes) else build(x))) for x in books), **options
    )


def lines(*books, **options):
    return [str(change) for change in compared(*books, **options).changes]


def written(cells, rows, columns, title):
    """Rows and columns have identities, so that addresses are found afresh for each layout."""

    def at(row, column, fixed=False):
        return xl_rowcol_to_cell(rows.index(row), columns.index(column), fixed, fixed)

    sheet = {"S!A1": f"='{title}'!{at(2, 2)}"}
    for place, held in cells.items():
        if place[0] in rows and place[1] in columns:
            formula = isinstance(held, tuple) and f"={at(*held[0])}*{at(*held[1], True)}+{held[2]}"
            sheet[f"{title}!{at(*place)}"] = formula or held
    return build(sheet, {"rate": f"='{title}'!{at(3, 3, True)}"}), at


@pytest.mark.parametrize("seed", range(60))
def test_exactly_the_real_edits_are_reported(seed):
    pick = random.Random(seed)
    rows, columns = list(range(20)), list(range(14))
    targets = [(r, c) for r in rows[::2] for c in columns[::2]]
    cells = {
        (r, c): pick.random() if pick.random() < 0.7 else (*pick.sample(targets, 2), 1)
        for r in rows
        for c in columns
    }
    before, _ = written(cells, rows, columns, "Old")
    expected = []
    for noun, order in (("rows", rows), ("columns", columns)):
        for verb in pick.sample(["inserted", "deleted", "moved"], pick.randrange(4)):
            expected.append(f"{noun} {verb}")
            if verb == "inserted":
                order.insert(order.index(pick.choice([0, 2])), "blank")
            elif verb == "deleted":
                order.remove(pick.choice([5, 7]))
            else:
                order.insert(order.index(pick.choice([3, 4])), order.pop(order.index(10)))
    title = pick.choice(["Old", "New name"])
    expected += ["sheet renamed"] * (title != "Old")
    edits = {}
    for place in pick.sample([(r, c) for r, c in cells if r in rows and c in columns], 4):
        held = cells[place]
        if isinstance(held, tuple):
            other = pick.choice([each for each in targets if each != held[0]])
            cells[place], edits[place] = (other, *held[1:]), "formula"
        else:
            cells[place], edits[place] = pick.choice([(held + 1, "value"), (None, "removed")])
    after, at = written(cells, rows, columns, title)
    found = compared(before, after).changes
    assert {(x.cell, x.kind) for x in found if x.cell} == {(at(*p), k) for p, k in edits.items()}
    assert sorted(x.kind for x in found if not x.cell) == sorted(expected)


@pytest.mark.parametrize("seed", range(100))
def test_the_report_rebuilds_the_later_sheet_even_when_rows_are_alike(seed):
    pick = random.Random(seed)
    old = [[pick.choice([None, 1, 2, pick.randrange(30)]) for _ in range(4)] for _ in range(9)]
    new = [list(row) for row in old]
    new.insert(pick.randrange(9), list(pick.choice(old)))
    new.insert(pick.randrange(9), new.pop(pick.randrange(9)))
    del new[pick.randrange(9)]
    pick.choice(new)[pick.randrange(4)] = 7
    grids = [
        {xl_rowcol_to_cell(r, c): x for r, row in enumerate(side) for c, x in enumerate(row)}
        for side in (old, new)
    ]
    totals = [sum(x or 0 for x in grid.values()) for grid in grids]
    held = {}
    for change in compared(*grids).changes:
        if change.cell:
            totals[0] += (change.after or 0) - (change.before or 0)
        held |= {(1 if change.after else -1, x.cell): x.value for x in change.contents}
    assert totals[0] + sum(sign * value for (sign, _), value in held.items()) == totals[1]


def test_ranges_and_spills_follow():
    before = COSTS | {"B4": "=SUM(B1:B3,$2:$3)", "C4": "~=B2:B3", "D4:D5": "{=B2:B3}"}
    after = SPACED | {"B5": "=SUM(B1:B4,$3:$4)", "C5": "~=B3:B4", "D5:D6": "{=B3:B4}"}
    assert lines(before, after) == ["S: rows inserted 2:2"]
    assert lines(after, before) == ["S: rows deleted 2:2"]


def test_a_formula_or_name_that_did_not_follow_is_a_change():
    books = (build(x | {"C1": "=B3"}, {"rent": "=S!$B$3"}) for x in (COSTS, SPACED))
    assert lines(*books)[1:] == [
        "rent: name =S!$B$3 -> =S!$B$3 (did not follow the cells that moved)",
        'S!C1 "Fuel": formula =B3 -> =B3 (did not follow the cells that moved)',
    ]


def test_a_deleted_row_shows_what_it_held_and_what_it_broke():
    after = {"A1": ["Fuel", "Rent"], "B1": [10, 30], "C1": "=#REF!"}
    assert lines(COSTS | {"C1": "=B2"}, after) == [
        'S: rows deleted 2:2, holding A2 "Staff"; B2 20',
        'S!C1 "Fuel": formula =B2 -> =#REF!',
    ]
    (gone, _) = json.loads(compared(COSTS | {"C1": "=B2"}, after).json())["changes"]
    assert gone["contents"][1] == {"cell": "B2", "value": 20, "formula": None}


def test_an_ignored_address_does_not_hide_the_cell_that_used_to_be_there():
    after = SPACED | {"B1": [10, None, 21, 31]}
    assert lines(COSTS, after, ignore=["S!B3"])[1:] == ['S!B4 "Rent": 30 -> 31 (+1, +3.33%)']


def test_formulas_are_grouped_along_a_row_and_outlast_many_inputs():
    before = {f"{c}1": f"={c}2" for c in "BCDE"} | {"A3": list(range(100))}
    after = {f"{c}1": f"={c}2*2" for c in "BCD"} | {"E1": "=E2*3", "A3": list(range(100, 200))}
    assert compared(before, after).text().splitlines()[-5:-1] == [
        "  ... and 54 more",
        "Formulas and names:",
        "  S!B1:D1: formula =B2 -> =B2*2",
        "  S!E1: formula =E2 -> =E2*3",
    ]


def test_text_stays_text_in_html(tmp_path):
    text = "</td><script>x</script><img src=x>&amp;"
    files = [tmp_path / "a.xlsx", tmp_path / "b.xlsx"]
    for file, value in zip(files, (1, text), strict=True):
        file.write_bytes(build({"<b>!A1": text, "<b>!B1": value}))
    done = CliRunner().invoke(main, ["diff", *map(str, files), "--format", "html"])
    page = html.fromstring(done.stdout)
    assert done.exit_code == 1
    assert not page.xpath("//script | //img | //b | //link | //*[@src or @href]")
    assert [td.text for td in page.iter("td")] == ["<b>!B1", text, "1", f'"{text}"', "type"]
