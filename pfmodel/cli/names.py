"""The command that lists what `--set` can change."""

from pathlib import Path

import click

from pfmodel.cli.common import FILE, aligned


@click.command()
@click.argument("file", type=FILE)
def names(file: Path) -> None:
    """List the names that --set takes, with their cells and values.

    They come in the order of the sheets, with the fields of each line and loan, such as
    insurance.amount, and any actual. or lender. input that is typed.
    A value is as stored, so 8% is 0.08.
    """
    from pfmodel.workbook.recalc.case_cells import case_cells, profile_cells
    from pfmodel.workbook.recalc.resolve import name_area
    from pfmodel.workbook.recalc.settings import TypedCells
    from pfmodel.workbook.recalc.table_fields import field_cells
    from pfmodel.xlsx.book import Book

    book = Book.open(file)
    typed = TypedCells(book)
    cells = [
        (area.corner, str(name))
        for name in book.names
        if not name.name.startswith("_xl") and (area := name_area(book, name)) and area.size == 1
    ]
    fields = field_cells(book, book.values)
    fields += [each for each in case_cells(book, book.values) if each.name]
    cells = [
        (place, name)
        for place, name in (*cells, *((each.place, each.name) for each in fields))
        if typed.why_not(place) is None
    ]
    fields += profile_cells(book, book.values).values()
    values = book.values | {each.place: "(varies)" for each in fields if each.run}
    if not cells:
        click.echo(f"{file} names no input cell. Give --set a cell, as Sheet!A1.", err=True)
        return
    sheets = list(book.sheets)
    cells.sort(key=lambda cell: (sheets.index(cell[0].sheet), cell))
    rows = [[name, str(place), _shown(values.get(place, ""))] for place, name in cells]
    click.echo(aligned([["name", "cell", "value"], *rows], left=3))


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    text = f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= 60 else f"{text[:57]}..."
