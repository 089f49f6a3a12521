"""The LLCR and the ratios on FFO and EBITDA, as limits on a layer and as ceilings on its lead."""

from pfmodel.audit.fitting.room import NO_LIMIT, most_debt, must_hold
from pfmodel.audit.layers import Layer
from pfmodel.audit.loan_life import LoanLife
from pfmodel.audit.loans import Loan, added
from pfmodel.audit.ratios import CREDIT_LIMITS, in_year, scaled_up, yearly
from pfmodel.audit.rows import FACTOR
from pfmodel.finance.outputs import MONEY

LLCR = "target_llcr"


class Ratios:
    """Each limit is put as: what is earned ≥ so much × opening debt + so much × interest."""

    def __init__(self, layer: Layer) -> None:
        model, page, self._layer = layer.model, layer.page, layer
        layer.heading("Credit ratios in the lender's case")
        agency = model.chooses("ffo_basis", "after_interest_and_tax")
        ffo = "[year_after_tax]" if agency else "[year_ffo]"
        self._terms = {
            LLCR: (f"[{layer.key}_life]/[{LLCR}]", "1", ""),
            "min_ffo_to_interest": (ffo, "", "[min_ffo_to_interest]"),
            "min_ffo_to_debt": (ffo, "[min_ffo_to_debt]", "1" * agency),
            "max_debt_to_ebitda": ("[year_ebitda]*[max_debt_to_ebitda]", "1", ""),
        }
        self.names = [name for name in self._terms if model.has(name)]
        if model.has(LLCR):
            lent = {e: f"{model.amount(e)}>0" for e in layer.ahead if e.after}
            lent |= {loan: "TRUE" for loan in layer.loans if loan.after}
            self._life = LoanLife(page, f"{layer.key}_life", layer.lender, lent)
        if model.has(*CREDIT_LIMITS) and not page.has("year_ebitda"):
            yearly(page, layer.lender, {})
        for name in self.names:
            left = self._terms[name][0] + f"-{self._needs(name, layer.ahead)}" * bool(layer.ahead)
            label = f"{name}: earnings left for these loans"
            page.row(f"{layer.key}_{name}", label, MONEY, f"({left})*{self._when(name)}")

    def _when(self, name: str) -> str:
        return f"[{self._layer.test.in_time}]" + "*[new_year]" * (name != LLCR)

    def _need(self, name: str, debt: str, *interest: str) -> str:
        """What a limit needs for an opening `debt`, and the year's total of some rows."""
        _, per_debt, per_interest = self._terms[name]
        terms = ((per_debt, debt), (per_interest, scaled_up(self._layer.page, *interest)))
        return f"({'+'.join(f'{a}*{b}'.removeprefix('1*') for a, b in terms if a and b)})"

    def _needs(self, name: str, loans: list[Loan], unit: str = "") -> str:
        if name == LLCR:
            return self._life.owed(loans, f"{unit}balance")
        interest = (f"{loan.key}_{unit}interest" for loan in loans)
        return self._need(name, added(loans, f"{unit}balance_opening"), *interest)

    def most(self, name: str, loans: list[Loan]) -> str:
        """The most debt for which these loans, in the shapes that they have, keep a limit."""
        layer = self._layer
        layer.heading("Debt that each credit ratio allows")
        key, needs = f"{layer.key}_{name}", self._needs(name, loans, "unit_")
        label = f"By {name}" + ", on the shares alone" * (loans != layer.loans)
        return most_debt(layer, f"{key}_most", label, f"[{key}]", needs, self._when(name))

    def must_hold(self) -> None:
        layer = self._layer
        for name in self.names:
            needs = self._needs(name, layer.loans)
            when = f"{self._when(name)}*{needs}>[tiny]"
            must_hold(layer, name, name, f"[{layer.key}_{name}]-{needs}", when)

    def ceilings(self, size: str, most: str) -> dict[str, str]:
        """The keys of the most that the lead may open with, at a `size`, paying at `most` that."""
        layer, found = self._layer, {}
        for name in self.names:
            key, left, when = f"{layer.key}_{name}", f"[{layer.key}_{name}]", self._when(name)
            if beside := layer.loans[1:]:
                left = f"({left}-{size}*{self._needs(name, beside, 'unit_')}*{when})"
            _, per_debt, per_interest = self._terms[name]
            if per_interest:
                ceiling = self._paying(name, left, most)
            else:
                ceiling = f"IF({when}=1,MAX({left}/{per_debt},0),{NO_LIMIT})".replace("/1,", ",")
            found[name] = layer.page.row(f"{key}_cap", f"Ceiling by {name}", "ceiling", ceiling).key
        return found

    def _paying(self, name: str, left: str, most: str) -> str:
        """A year's interest rests on all its balances, which fall as it pays the `most` it can."""
        layer, page, lead = self._layer, self._layer.page, self._layer.lead.key
        key, rate = f"{layer.key}_{name}", f"{lead}_periodic"
        page.row(f"{key}_lead", f"{name}: left for the lead", MONEY, left)
        level = f"{in_year(f'{key}_lead')}/{self._need(name, '1', rate)}"
        share = f"IFERROR(MAX(MIN({level}/{in_year(most)},1),0),1)"
        page.flow(f"{key}_pays", "Payments, within the balance that it allows", f"[{most}]*{share}")
        fee = f"*[{lead}_uplift-1?]"
        grown = f"IF([new_year]=1,1,[{key}_grown-1]*(1+[{rate}-1]){fee})"
        page.row(f"{key}_grown", "What 1 at the year's start has grown to", FACTOR, grown)
        paid = f"IF([new_year]=1,0,([{key}_off-1]*(1+[{rate}-1])+[{key}_pays-1]){fee})"
        page.row(f"{key}_off", "What those payments have taken off by now", MONEY, paid)
        page.flow(
            f"{key}_on_grown", "Interest on what 1 has grown to", f"[{key}_grown]*[{rate}]", FACTOR
        )
        page.flow(f"{key}_on_off", "Interest that those payments save", f"[{key}_off]*[{rate}]")
        needs = self._need(name, "1", f"{key}_on_grown")
        opens = f"({in_year(f'{key}_lead')}+{self._need(name, '', f'{key}_on_off')})/{needs}"
        starts = f"SUMIFS([{layer.test.in_time}:],[year:],[year],[new_year:],1)*[{lead}_live]"
        return f"IF({starts}*{needs}>0,MAX({opens}*[{key}_grown]-[{key}_off],0),{NO_LIMIT})"
