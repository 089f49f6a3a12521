"""The commands that a new user waits for, against LibreOffice with nothing to do."""

import tempfile
from pathlib import Path

import xlsxwriter

from tests.benchmarks.commands import libreoffice, pfmodel
from tests.benchmarks.harness import Comparison, race


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        empty, model, copy = (folder / f"{each}.xlsx" for each in ("empty", "model", "copy"))
        with xlsxwriter.Workbook(empty) as book:
            book.add_worksheet()
        # Each with the most times as long as LibreOffice that it should take.
        commands = {
            "`new project`": (pfmodel(folder, "new", "project", "-o", model, "--force"), 0.5),
            "`recalc` of it": (pfmodel(folder, "recalc", model, "-o", copy), 1.5),
            "`audit` of it": (pfmodel(folder, "audit", model, "-o", copy, "--force"), 2),
        }
        jobs = [*(job for job, _ in commands.values()), libreoffice(folder, empty)]
        race(*jobs, rounds=1)  # Each fills its caches.
        *times, peer = race(*jobs)
        for (job, (_, most)), time in zip(commands.items(), times, strict=True):
            yield Comparison(job, time, "LibreOffice, empty", peer, 1 / most)
