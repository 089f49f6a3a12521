"""`pfmodel recalc` against LibreOffice's headless conversion, each as a whole command."""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell as cell

from pfmodel.xlsx.book import Book
from pfmodel.xlsx.limits import SECONDS
from tests.benchmarks import commands
from tests.benchmarks.harness import IN_TIME, Comparison, peak_memory, race
from tests.projects import BASE

CREST = Path(__file__).parents[3] / "shared/reference/nrel-crest-solar.xlsx"
DECC = CREST.parent / "excel-saved/decc-2050.xlsx"


def plain(path):
    """Fifty lines over a hundred periods, each built on those above it and the period before."""
    forms = ("={up}*(1+$A$1)", "=IF({up}>{left},{up}-{left}/9,{up})", "=MAX(0,{up})+{left}/2")
    forms += ("=SUM({first}:{up})/{count}", "=MIN({up},{left}+1)")
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [0.02, *range(100, 200)])
        for row in range(1, 51):
            sheet.write(row, 0, row)
            for column in range(1, 101):
                near = {"up": cell(row - 1, column), "left": cell(row, column - 1)}
                text = forms[row % 5].format(first=cell(0, column), count=row, **near)
                sheet.write_formula(row, column, text)
    return path


def calls(path, count, chained=False):
    """`count` different projects. In a chain, each one's cost depends on the price before it."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", list(BASE))
        sheet.write_column("B1", list(BASE.values()))
        for row in range(1, count + 1):
            sheet.write(
                f"D{row}", f"={1000 + row}+E{row - 1}" if chained and row > 1 else 999 + row
            )
            sheet.write(f"E{row}", f'=PF_PRICE($A$1:$B${len(BASE)},"capex_per_kw",D{row})')
    return path


def large(folder):
    """One run, as it is slow. It fails if the default time limit refuses the workbook."""
    code = f"""import pathlib
from pfmodel.workbook.recalc import recalculate
report = recalculate(pathlib.Path({str(DECC)!r}), pathlib.Path({str(folder / "decc.xlsx")!r}))
assert not report.uncomputed"""
    start = time.perf_counter()
    megabytes = peak_memory(code)
    job = "Recalculate DECC 2050, of 121,580 formulas"
    yield Comparison(job, time.perf_counter() - start, "limit", SECONDS, 1)
    yield Comparison("Peak memory for DECC 2050", megabytes, "limit", 1000, 1, "MB")


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        libreoffice = partial(commands.libreoffice, folder)

        def ours(path):
            return commands.pfmodel(folder, "recalc", path, "-o", folder / "ours.xlsx")

        books = [("5,000 plain formulas", plain(folder / "plain.xlsx"), 1)]
        books += [("CREST, with its data tables", CREST, 1)] * CREST.exists()
        for job, path, target in books:
            race(ours(path), libreoffice(path), rounds=1)  # Each fills its caches.
            mine, peer = race(ours(path), libreoffice(path))
            last = [
                Book.open(each).values[max(Book.open(path).formulas)]
                for each in (folder / "ours.xlsx", folder / "peer" / path.name)
            ]
            assert path == CREST or abs(last[0] / last[1] - 1) < 1e-9, "one did not recalculate"
            yield Comparison(f"Recalculate {job}", mine, "LibreOffice", peer, target)

        for job, chained in (("2,000 `PF_` cells", False), ("a chain of 2,000 `PF_` cells", True)):
            many, few = (ours(calls(folder / f"{n}.xlsx", n, chained)) for n in (2000, 200))
            few()
            mine, peer = race(many, few, rounds=3)
            yield Comparison(f"Recalculate {job}", mine, "200 of them", peer, IN_TIME)

        if DECC.exists() and sys.platform != "win32":
            yield from large(folder)
