"""The two sides of the LLCR, at the start of each period."""

from pfmodel.audit.loans import Loan, added
from pfmodel.audit.rows import FACTOR, NUMBER, Model, Page
from pfmodel.finance.outputs import MONEY


def _growth(case: str) -> str:
    return f"(1+[{case}.debt_rate]*[accrual]*[operating])"


def value_to_come(page: Page, key: str, label: str, flow: str, case: str) -> None:
    """At the start of each period, its flow and all later ones, discounted at the debt's rate."""
    page.row(key, f"{label}, discounted", MONEY, f"({flow}+[{key}+1])/{_growth(case)}")


def _last_repayment(model: Model) -> str:
    """Of the main loan; or where every loan has an amount, of the largest at close."""
    last = f"[{model.main[0].key}_n]"
    if model.main[0].is_main:
        return last
    early = [loan.key for loan in model.seniors if not loan.after]
    largest = f"MAX({','.join(f'[{key}_size]' for key in early)},[tiny])"
    for key in reversed(early):
        last = f"IF([{key}_size]={largest},[{key}_n],{last})"
    return last


class LoanLife:
    """Writes the row `key`: CFADS to the horizon.

    Under a term sheet a later loan counts only if it has a formula in `lent`, and that is true.
    """

    def __init__(self, page: Page, key: str, case: str, lent: dict[Loan, str]) -> None:
        model, cfads = page.model, f"[{case}.cfads]*[senior_live]"
        self._key, self._case = key, case
        self._is_plain = all(loan in model.main for loan in model.seniors)
        if self._is_plain:
            value_to_come(page, key, "CFADS to come in the tenor", cfads, case)
            return
        last = _last_repayment(model)
        if model.regearing and model.regearing in lent:
            last = f"IF(AND({lent[model.regearing]},[n]>[regear_from]),[regear_n],{last})"
        if model.draws_later:
            lives = [f"[{loan.key}_live]" for loan in model.seniors if not loan.after]
            lives += [f"[{e.key}_live]*({test})" for e, test in lent.items() if e.kind == "senior"]
            cfads = f"[{case}.cfads]*MAX({','.join(lives) or 0})"
        horizon = f"IF([n]>{last},[life],{last})"
        page.row(f"{key}_horizon", "Period to which the LLCR looks", NUMBER, horizon)
        factor = f"IF([operating]=1,[{key}_factor-1]/{_growth(case)},1)"
        page.row(f"{key}_factor", "Discount factor at the debt's rate", FACTOR, factor)
        page.flow(
            f"{key}_cfads", "CFADS in any senior tenor, discounted", f"{cfads}*[{key}_factor]"
        )
        within = f'[{key}_cfads:],[n:],">="&[n],[n:],"<="&[{key}_horizon]'
        then = f"[{key}_factor:],[n:],[{key}_horizon]"
        for row, label, unit, terms in (
            (key, "Value of CFADS to then", MONEY, within),
            (f"{key}_back", "Value of 1 that is owed then", FACTOR, then),
        ):
            page.row(row, label, unit, f"IF([operating]=1,SUMIFS({terms})/[{key}_factor-1],0)")

    def owed(self, loans: list[Loan], balance: str = "balance") -> str:
        """What the loans owe, less the value of what those drawn so far owe at the horizon."""
        case = self._case * (balance == "balance")
        opening = added(loans, f"{balance}_opening", case)
        if self._is_plain or not loans:
            return opening
        start = f"{case}." * bool(case)
        left = "+".join(
            f"SUMIFS([{start}{loan.key}_{balance}:],[n:],[{self._key}_horizon])"
            + f"*([n]>[{loan.key}_from])" * bool(loan.after)
            for loan in loans
        )
        return f"({opening}-[{self._key}_back]*({left}))"
