"""What the checks need to know of the senior loans, which may be rows of the sheet Loans."""

from pfmodel.functions.dated import DATES
from pfmodel.templates.kit.inputs import key_of
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.case import VALUES, Case
from pfmodel.values.parsing import name_key

# How a senior row is sized.
_AMOUNT, _SHARE, _LIMITS = 1, 2, 3


class Seniors:
    """Its attributes are references, for the selected case. The main loan is the engine's.

    `target` and `max_gearing` are the main loan's limits, or "". A further loan is sized after it,
    and so is outside them: `further_cover` is the cells of the DSCR that each such loan keeps, and
    `further_names` has a cell for each row, with the name of any that is sized on its own limits.
    """

    def __init__(self, case: Case, workings: Workings) -> None:
        self._case, self._workings, self._table = case, workings, case.tables.loans
        rows = self._table.rows
        typed = (f"TRIM(INDEX({self._table.area},{n + 2},1))" for n in range(rows))
        self._names = self._row("name", [f'IF({name}="{DATES}","",{name})' for name in typed])
        self._keys = self._row("as it is matched", [key_of(name) for name in self._names])
        kind, amount, share, dscr, cap, later, repayment = map(
            self._field,
            ("kind", "amount", "share", "dscr", "max_gearing", "drawn_after_years", "repayment"),
        )
        senior = [
            f'AND({n}<>"",OR(TRIM({k})="",TRIM({k})="senior"))'
            for n, k in zip(self._names, kind, strict=True)
        ]
        sized = self._row(
            "how it is sized",
            [
                f'IF({senior[n]},IF({amount[n]}<>"",{_AMOUNT},IF({share[n]}<>"",{_SHARE},{_LIMITS})),0)'
                for n in range(rows)
            ],
        )
        main = workings.value(
            "Loans: the main one's row, or 0",
            f'IF({case["interest_rate"]}&{case["swap_rate"]}<>"",0,'
            f"IFERROR(MATCH({_LIMITS},{_span(sized)},0),IFERROR(MATCH({_SHARE},{_span(sized)},0),0)))",
        )
        self.target, self.max_gearing = (
            workings.value(
                f"The main loan's {name}",
                f'IF(AND({main}>0,{case[name]}=""),INDEX({_span(cells)},{main}),{case[name]})',
            )
            for name, cells in (("target_dscr", dscr), ("max_gearing", cap))
        )
        further = [f"AND({sized[n]}={_LIMITS},{main}<>{n + 1})" for n in range(rows)]
        covers = [
            f'IF(OR({further[n]},AND({sized[n]}={_AMOUNT},{later[n]}<>"")),'
            f'IF({dscr[n]}="",1,{dscr[n]}),"")'
            for n in range(rows)
        ]
        self.further_cover = _span(self._row("cover of a further loan", covers))
        self.further_names = self._row(
            "further loans", [f'IF({further[n]},{self._names[n]},"")' for n in range(rows)]
        )
        self.has_bond = f'SUMPRODUCT(({_span(sized)}>0)*(TRIM({_span(repayment)})="bond"))>0'

    def _row(self, label: str, formulas: list[str]) -> list[str]:
        row = self._workings.row(f"Loans: {label}", formulas)
        return [self._workings.at(row, offset) for offset in range(len(formulas))]

    def _field(self, field: str) -> list[str]:
        """A cell for each row, with its field as the scenario leaves it, or ""."""
        formulas = []
        for number, name in enumerate(self._keys, 1):
            changed = self._case.scenario_row(f'{name}&".{name_key(field)}"')
            typed = self._table.cell(number, field)
            formulas.append(
                f'IF({name}="","",IF({changed}>0,INDEX({VALUES},{changed}),IF({typed}="","",{typed})))'
            )
        return self._row(field, formulas)


def _span(cells: list[str]) -> str:
    return f"{cells[0]}:{cells[-1].rpartition('!')[2]}"
