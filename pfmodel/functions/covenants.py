"""The worksheet functions of the stress test."""

from collections.abc import Callable

import pandas as pd

from pfmodel.finance.inputs import INPUTS
from pfmodel.functions.cells import Block, CellError, Outcome, refusal
from pfmodel.functions.studies import project, settings
from pfmodel.functions.tables import filled_cells, spill
from pfmodel.studies.covenants import reports
from pfmodel.studies.covenants.history import HistoryError
from pfmodel.studies.covenants.settings import SETTINGS
from pfmodel.studies.revenue_mix import LEVELS
from pfmodel.values.parsing import name_key


def _on_sheet(report: Callable[..., pd.DataFrame]) -> Callable[..., Outcome]:
    def run(
        inputs: Block, terms: Block, history: Block, given: Block, cover: Block, *overrides: Block
    ) -> Outcome:
        headings, *rows = history.rows
        if isinstance(headings[0], CellError):
            raise refusal(f"The history is {headings[0]}.", history.origin)
        months = pd.DataFrame(rows, columns=list(map(str, headings)), dtype=object)
        arguments = settings(INPUTS, terms), months, settings(SETTINGS, given)
        levels = filled_cells(cover, "cover") or LEVELS
        with project(inputs, overrides) as values:
            try:
                return spill(report(values, *arguments, levels))
            except HistoryError as error:
                column = [name_key(name) for name in months].index(name_key(error.names[0]))
                raise refusal(str(error), history.place(error.position + 1, column)) from None

    return run


covenant_risk = _on_sheet(reports.covenant_risk)
gearing_frontier = _on_sheet(reports.gearing_frontier)
severe_cases = _on_sheet(reports.severe_cases)
whole_life = _on_sheet(reports.whole_life)
