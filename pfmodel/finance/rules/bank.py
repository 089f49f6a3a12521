"""What a lender sizes on: its cases, its own rates, and the loans that one pass has sized."""

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.rules.credit_ratios import Borrowing, Standing
from pfmodel.finance.rules.debt import NOT_SIZED, Debt
from pfmodel.finance.rules.facilities import Facilities
from pfmodel.finance.rules.layers import Layer
from pfmodel.finance.rules.lenders_case import LendersCases
from pfmodel.finance.rules.operations import Deductions, Operations
from pfmodel.finance.rules.tax import TaxBill
from pfmodel.values.arrays import Amount, Flows, FlowsOrZero
from pfmodel.values.records import cached_property


class Bank:
    """All that stays the same from one pass to the next."""

    def __init__(self, plan: Operations, lenders_deal: Deal) -> None:
        self.plan, self.deal, self.timeline = plan, plan.deal, plan.timeline
        self.cases = LendersCases(plan, lenders_deal)
        self.case = self.cases.at("p50")
        self.facilities = Facilities(plan)
        # The same loans at the lender's own rates, on which they are sized.
        self.tested = self.facilities if self.case.deal is self.deal else Facilities(self.case)
        dscrs = {"p90": self.deal.sizing.p90_dscr, "p99": self.deal.sizing.p99_dscr}
        self.low_dscrs = {level: dscr for level, dscr in dscrs.items() if dscr is not None}
        self.is_fixed = self.deal.fixed_by is not None
        # For each layer, the service that its own DSCR allows on each unit of CFADS.
        self.per_cfads = [self._service_per_cfads(layer) for layer in self.tested.layers]

    def _service_per_cfads(self, layer: Layer) -> Flows | None:
        dscr = self.deal.sizing.target_dscr if layer.terms.is_main else layer.terms.dscr
        return None if dscr is None else layer.lead.live / self.timeline.by_period(dscr)


class Round:
    """One sizing of the debt, at a price. The plan is so `taxed` with these `deductions`."""

    def __init__(
        self,
        bank: Bank,
        price: Amount,
        taxed: tuple[TaxBill, Flows],
        deductions: Deductions,
        last: Debt,
    ) -> None:
        self.bank, self.price, self.last = bank, price, last
        self.bill, self.planned = taxed
        # The deductions and the CFADS of the lender's case.
        self.deductions, self.cfads = bank.cases.deductions(deductions, last), self.planned
        if bank.case is not bank.plan:
            self.cfads = bank.case.tax_and_cfads(price, self.deductions)[1]

        # For each layer, and then for each loan. They are nothing until it is sized.
        self.sizes = [NOT_SIZED] * len(bank.tested.layers)
        loans = len(bank.tested.loans)
        self.amounts: list[Amount] = [0.0] * loans
        self.reserves: list[FlowsOrZero] = [0.0] * loans
        # Service at the lender's rates, and at the plan's.
        self.tested, self.services = [bank.timeline.zero] * loans, [bank.timeline.zero] * loans
        # The places of the loans that are sized so far.
        self.done: list[int] = []

    def hold(self, first: Debt) -> None:
        """Take the loans at close as they are in `first`."""
        self.sizes, self.amounts = list(first.layers), list(first.amounts)
        self.reserves = list(first.reserves)
        for place, loan in enumerate(self.bank.facilities.loans):
            if loan.at_close and loan.terms.repaid_from is None:
                self.services[place] = service = first.offered[place].service
                self.tested[place] = self.bank.tested.loans[place].repriced(service, loan)
                self.done.append(place)

    def as_tested(self) -> Debt:
        """The loans so far, at the lender's rates."""
        return self.bank.tested.lend(self.amounts, self.tested, self.reserves, self.price)

    def ahead_of(self, layer: Layer) -> Borrowing:
        """The loans whose service a layer comes on top of."""
        tested, places = self.bank.tested, self.done
        if not places:
            return ()
        if layer.is_senior:
            replaced = tested.regearing.old if tested.regearing and layer.terms.adds_to else None
            places = [place for place in places if place < tested.seniors and place != replaced]
        schedules = self.as_tested().loans
        return [(tested.loans[place], schedules[place]) for place in places]

    @cached_property
    def cash(self) -> Flows:
        """The plan's CFADS, or if it is less, the same after the tax that the company pays."""
        plan, bill = self.bank.plan, self.bill
        if plan.deal.sizing.cfads_basis == "post_tax" or plan.deal.owners_pay_tax:
            return self.planned
        after_tax = plan.earnings(self.price).cash - bill.tax + bill.credits + bill.credits_outside
        return np.minimum(self.planned, after_tax)

    @cached_property
    def standing(self) -> Standing:
        case, zero = self.bank.case, self.bank.timeline.zero
        return Standing(
            self.cfads,
            case.earnings(self.price).ebitda + zero,
            case.assets.upkeep + case.assets.upkeep_outside + zero,
            case.tax_and_cfads(self.price, self.deductions)[0].tax + zero,
        )
