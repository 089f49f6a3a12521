"""One layer of loans on the sheet of conditions."""

from dataclasses import dataclass
from functools import cached_property

from pfmodel.audit.cover import Test, cover_test
from pfmodel.audit.loans import Loan, added, standing
from pfmodel.audit.rows import PLAN, Model, Page
from pfmodel.finance.outputs import MONEY

# A limit's label, the formula for its name as a result, and the formula for its headroom.
Headroom = tuple[str, str, str]


def limit_name(loan: Loan, limit: str) -> str:
    if loan.is_main or not loan.fields:
        return f'"{limit}"'
    return f'[{loan.key}_name]&".{limit}"'


@dataclass
class Layer:
    """`lender` is the case that sizes it. `planned` is the plan as scheduled, which caps that.

    It is lent to the `case`, and the names of the lender's other cases have that `prefix`.
    """

    page: Page
    loans: list[Loan]
    ahead: list[Loan]
    lender: str
    planned: str
    case: str = PLAN
    prefix: str = ""

    @property
    def model(self) -> Model:
        return self.page.model

    @property
    def lead(self) -> Loan:
        return self.loans[0]

    @property
    def key(self) -> str:
        """What the keys of its rows start with."""
        return f"{self.lead.key}_layer"

    @cached_property
    def test(self) -> Test:
        lead = self.lead
        return cover_test(self.model, f"{lead.key}_live", lead, lead.is_main or not lead.after)

    @cached_property
    def whole_test(self) -> Test:
        """The same to the end of the tenor, whatever `sizing_years` says."""
        return cover_test(self.model, self.test.live, self.lead, limited=False)

    @property
    def keeps_deals_limits(self) -> bool:
        """Whether P90, P99 and the credit ratios hold for it."""
        is_sized = self.lead.kind == "senior" and not self.lead.term("amount")
        return self.lead.is_main or (is_sized and self.model.follows_term_sheet)

    def prove(self, kind: str, key: str) -> None:
        """Hand a row to the check of its kind."""
        self.model.proofs[kind].append(f"[{self.page.case}.{key}]")

    def heading(self, text: str) -> None:
        self.page.under(text if len(self.model.layers) == 1 else f"{self.lead.label}: {text}")

    def own(self, part: str) -> str:
        """The sum of a row of its loans, at the lender's rates."""
        return added(self.loans, part, self.lender)

    def before(self, part: str) -> str:
        """The same of the loans ahead. A junior loan is sized after any regearing."""
        is_regeared = self.model.regearing in self.ahead
        return (standing if is_regeared else added)(self.ahead, part, self.lender)

    def growth(self, loan: Loan) -> tuple[str, str]:
        """A loan's interest on 1 in the period, and the term that takes out a capitalised fee."""
        key, model = loan.key, self.model
        adds_fee = self.page.has(f"{key}_fee") and model.chooses(
            "refinance_fee_treatment", "capitalised"
        )
        rate = f"[{self.lender}.{key}_rate]*[accrual]*[{key}_live]"
        return rate, f"/(1+[refinance_fee]*[{key}_due])" * adds_fee

    def worth(self, key: str, label: str, flow: str) -> str:
        """The loan that `flow` would repay at the lead's rate, as at the start of each period."""
        rate, fee = self.growth(self.lead)
        self.page.row(key, label, MONEY, f"({flow}+[{key}+1]{fee})/(1+{rate})")
        return f"INDEX([{key}:],1,1)"
