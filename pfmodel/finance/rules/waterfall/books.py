"""What the steps of the waterfall read and write. Amounts are one period's."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pfmodel.finance.inputs.waterfall import Covenants
from pfmodel.finance.rules.loans import Schedule
from pfmodel.values.arrays import Amount, Truth, larger


class Offer(NamedTuple):
    """A loan that is drawn in operation."""

    # Its place among the lenders' loans, and that of any loan which it repays.
    place: int
    replaces: int | None
    # What can be drawn in this period.
    amount: Amount
    # For each unit that is drawn: its fee, and this period's write-off of that.
    fee: Amount
    written_off: Amount


class JuniorDue(NamedTuple):
    """A junior loan as scheduled."""

    loan: Schedule
    # On what has rolled up.
    rate: Amount = 0.0
    # What is received of a credit that repays it.
    credit: Amount = 0.0


class Period(NamedTuple):
    """What is known of a period before any cash is paid."""

    row: int = 0
    is_last: bool = False
    # Whether the covenants are tested, and how many periods they look back on, with this one.
    is_test_date: Truth = True
    window: int = 1
    # Cash before tax: what CFADS counts, the rest, and the credits among the rest.
    earned: Amount = 0.0
    outside: Amount = 0.0
    credits_outside: Amount = 0.0
    # Taxable income before any financing, what is written off for that, and credits paid in cash.
    taxable: Amount = 0.0
    written_off: Amount = 0.0
    untaxed: Amount = 0.0
    # Each senior loan as scheduled, and its balance at the start of the period.
    seniors: tuple[Schedule, ...] = ()
    senior_openings: tuple[Amount, ...] = ()
    juniors: tuple[JuniorDue, ...] = ()
    offers: tuple[Offer, ...] = ()
    # For each shareholder loan: its rate, and the balance that it may be paid down to.
    shareholder_terms: tuple[tuple[Amount, Amount], ...] = ()
    # The debt service reserve for each senior loan as scheduled, and what spare cash adds to it.
    reserves: tuple[Amount, ...] = ()
    held_back: Amount = 0.0
    # For the period: what cash earns, and what a letter of credit costs to hold and to draw.
    reserve_rate: Amount = 0.0
    letter_fee: Amount = 0.0
    letter_rate: Amount = 0.0
    sweep_share: Amount = 0.0
    # For each senior loan, a weight and a spread. A refinancing fee is written off by its
    # period's spread of itself, times each later period's weight.
    fee_terms: tuple[tuple[Amount, Amount], ...] = ()


@dataclass(frozen=True)
class Rules:
    """The terms of the waterfall. The defaults leave each rule out."""

    # Whether a lock-up or a default stops drawings, and all payments but to senior lenders.
    has_gates: bool = False
    owners_pay_tax: bool = False
    draws_reserve: bool = False
    holds_cash: bool = True
    shortens: bool = False
    covenants: Covenants = field(default_factory=Covenants)
    capital_cost: Amount = 0.0
    limits_dividends: bool = False
    dividend_withholding: Amount = 0.0
    interest_withholding: Amount = 0.0


@dataclass(slots=True)
class Owed:
    """A junior or shareholder loan. Its balance includes what has been rolled up."""

    balance: Amount = 0.0
    rolled_up: Amount = 0.0
    # In this period.
    interest: Amount = 0.0
    paid: Amount = 0.0
    # The part of that which a credit pays.
    pledged: Amount = 0.0


@dataclass(slots=True)
class Books:
    """Balances that are carried from one period to the next, and the flows of the latest."""

    rules: Rules = field(default_factory=Rules)

    # The share of each senior loan's scheduled balance that is still owed.
    unswept: list[Amount] = field(default_factory=list)
    # For each of the lenders' loans: 1 once it is drawn and until another replaces it, else 0;
    # and what has been drawn on it in operation.
    is_running: list[Amount] = field(default_factory=list)
    borrowed: list[Amount] = field(default_factory=list)
    # The DSRA; or, below zero, what is drawn on a letter of credit of up to `letter_limit`.
    dsra: Amount = 0.0
    letter_limit: Amount = 0.0
    trapped: Amount = 0.0
    retained_cash: Amount = 0.0
    retained_earnings: Amount = 0.0
    juniors: list[Owed] = field(default_factory=list)
    shareholders: list[Owed] = field(default_factory=list)
    fee_write_offs: list[Amount] = field(default_factory=list)
    locked_up: Amount = 0.0
    in_default: Amount = 0.0
    tests_failed: Amount = 0.0
    tests_passed: Amount = 0.0
    # CFADS and senior debt service in each period so far.
    history: list[tuple[Amount, Amount]] = field(default_factory=list)

    # Each senior loan as it is paid, and their totals.
    seniors: list[Schedule] = field(default_factory=list)
    opening_debt: Amount = 0.0
    service: Amount = 0.0
    interest: Amount = 0.0
    balance: Amount = 0.0
    fees: Amount = 0.0
    # What each later loan brings in, the same in all less fees, and those fees.
    drawings: dict[int, Amount] = field(default_factory=dict)
    proceeds: Amount = 0.0
    drawing_fees: Amount = 0.0
    fees_written_off: Amount = 0.0
    reserve_interest: Amount = 0.0
    letter_costs: Amount = 0.0
    tax: Amount = 0.0
    credits: Amount = 0.0
    credits_outside: Amount = 0.0
    owners_tax: Amount = 0.0
    pledged: Amount = 0.0
    cfads: Amount = 0.0
    dsra_drawn: Amount = 0.0
    # What was due to senior lenders, and could not be met from the project's cash and reserves.
    unpaid: Amount = 0.0
    swept: Amount = 0.0
    withheld_on_interest: Amount = 0.0
    withheld_on_dividends: Amount = 0.0
    # What sponsors get on shares and loans together, after withholding.
    to_equity: Amount = 0.0

    @property
    def is_stopped(self) -> Amount:
        """1 while the gates are shut, else 0."""
        return larger(self.locked_up, self.in_default) if self.rules.has_gates else 0.0
