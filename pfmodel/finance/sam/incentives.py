"""SAM's tax credits and cash incentives."""

from collections.abc import Iterator

import numpy as np

from pfmodel.finance.sam import basis
from pfmodel.finance.sam.case import Case, Values
from pfmodel.finance.sam.rows import Row, row, yearly_row
from pfmodel.finance.sam.settings import CLASSES, PAYERS, TAXES

ITC_BASIS_REDUCTION = 0.5


class Incentives:
    """Their lines, and what they do to each tax beyond what those lines say."""

    def __init__(self, case: Case, sold: Values) -> None:
        self.case = case
        self.rows: list[Row] = []
        self.grants = 0.0
        # By year: what is in revenue lines, and what is in credit lines though SAM taxes it.
        self.revenue = np.zeros(case.life)
        self.taxable = {tax: np.zeros(case.life) for tax in TAXES}
        # By class: what comes off each tax's base, and the federal part that no line takes off.
        self.reduction = {tax: np.zeros(len(CLASSES)) for tax in TAXES}
        self.reduction_outside_lines = np.zeros(len(CLASSES))

        for name, prefix, amount in _grants(case):
            self._add_grant(name, prefix, amount)
        # Grants come off the cost that qualifies. One investment credit does not reduce another.
        cost = basis.allocation(case) * basis.capitalised_cost(case)
        qualifying = {
            tax: (cost - self.reduction[tax]) * basis.flags(case, f"depr_itc_{tax}")
            for tax in TAXES
        }
        for payer in TAXES:
            self._add_investment_credits(payer, qualifying[payer])
            self._add_production_credit(payer, sold)
        for payer in PAYERS:
            self._add_production_incentive(payer, sold)

    def _add_grant(self, name: str, prefix: str, amount: float) -> None:
        if not amount:
            return
        self.grants += amount
        for tax in TAXES:
            self.taxable[tax][0] += amount * self.case.flag(f"{prefix}_tax_{tax}")
        shares = {tax: basis.grant_shares(self.case, tax) for tax in TAXES}
        fields = self._reduce_basis(prefix, amount, 1.0, shares)
        self.rows += row(name, "credit", amount, from_year=0, **fields)

    def _add_investment_credits(self, payer: str, qualifying: Values) -> None:
        case, prefix = self.case, f"itc_{payer}"
        earned = case.padded(case.values(f"{prefix}_percent")) / 100 * qualifying.sum()
        forms = {
            "percent": np.minimum(earned, case.yearly(f"{prefix}_percent_maxvalue")),
            "amount": case.padded(case.values(f"{prefix}_amount")),
        }
        shares = dict.fromkeys(TAXES, basis.in_proportion(qualifying))
        for form, amounts in forms.items():
            name = f"{PAYERS[payer]} ITC" + (" fixed amount" if form == "amount" else "")
            total = float(amounts.sum())
            fields = self._reduce_basis(f"{prefix}_{form}", total, ITC_BASIS_REDUCTION, shares)
            self.rows += yearly_row(name, "credit", amounts, **fields)
            if payer == "sta":
                self.taxable["fed"] += amounts

    def _reduce_basis(
        self, prefix: str, amount: float, part: float, shares: dict[str, Values]
    ) -> dict[str, object]:
        """Take `part` of an incentive off each base. Returns the fields that say so on its line."""
        taken = {
            tax: amount * part * shares[tax] * self.case.flag(f"{prefix}_deprbas_{tax}")
            for tax in TAXES
        }
        for tax in TAXES:
            self.reduction[tax] += taken[tax]
        classes = np.flatnonzero(taken["fed"]).tolist()
        if len(classes) == 1 and classes[0] != basis.CUSTOM:
            return {"basis_reduction": part, **basis.class_fields(self.case, classes[0])}
        # A line can name only one class.
        self.reduction_outside_lines += taken["fed"]
        return {}

    def _add_production_credit(self, payer: str, sold: Values) -> None:
        prefix = f"ptc_{payer}"
        rates = self._rates(prefix)
        if len(self.case.values(f"{prefix}_amount")) == 1:
            rates = np.floor(rates + 0.5)
        self.rows += yearly_row(f"{PAYERS[payer]} PTC", "credit", rates, per="mwh")
        if payer == "sta":
            self.taxable["fed"] += rates * sold

    def _add_production_incentive(self, payer: str, sold: Values) -> None:
        prefix, name = f"pbi_{payer}", f"{PAYERS[payer]} production incentive"
        rates = self._rates(prefix)
        taxed = [tax for tax in TAXES if self.case.flag(f"{prefix}_tax_{tax}")]
        # SAM taxes whatever it counts for debt service, whatever the flags say.
        for_debt = self.case.flag(f"{prefix}_for_ds")
        if for_debt or len(taxed) == len(TAXES):
            fields = {"contracted": "yes"} if for_debt else {"in_cfads": "no"}
            self.rows += yearly_row(name, "revenue", rates, per="mwh", **fields)
            self.revenue += rates * sold
            return
        self.rows += yearly_row(name, "credit", rates, per="mwh")
        for tax in taxed:
            self.taxable[tax] += rates * sold

    def _rates(self, prefix: str) -> Values:
        """Per MWh. A schedule has no term and no escalation."""
        case = self.case
        amounts = case.values(f"{prefix}_amount") * 1000
        if len(amounts) > 1:
            return case.padded(amounts)
        within = case.ages < case.whole(f"{prefix}_term")
        return amounts * (1 + case.share(f"{prefix}_escal")) ** case.ages * within


def _grants(case: Case) -> Iterator[tuple[str, str, float]]:
    """The name of each, the prefix of its flags, and its amount."""
    cost, watts = case.number("total_installed_cost"), case.number("system_capacity") * 1000
    for payer, label in PAYERS.items():
        fixed, share, sized = f"ibi_{payer}_amount", f"ibi_{payer}_percent", f"cbi_{payer}"
        yield f"{label} grant", fixed, case.number(fixed)
        by_cost = min(case.share(share) * cost, case.number(f"{share}_maxvalue"))
        yield f"{label} grant on cost", share, by_cost
        by_size = min(case.number(f"{sized}_amount") * watts, case.number(f"{sized}_maxvalue"))
        yield f"{label} grant on capacity", sized, by_size
