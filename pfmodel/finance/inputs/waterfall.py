"""The inputs of the waterfall, and of what the owners get."""

from typing import Literal

from pfmodel.finance.inputs.declaring import (
    BOTH_CASES,
    Section,
    choice,
    cover,
    date,
    number,
    rate,
    share,
    terms,
    years,
)
from pfmodel.values.arrays import Amount
from pfmodel.values.input import ByPeriod, Role
from pfmodel.values.kinds import LIFE, MAX_YEARS, TENOR


# fmt: off
@terms(Section.WATERFALL)
class Reserves:
    """The cash that the project holds back."""

    shortfall_funding: Literal["equity", "reserves"] = choice(
        "A shortfall is met by",
        "equity: it pays in, and keeps the DSRA full. reserves: the DSRA is drawn first.",
        role=Role.COVENANT)
    dsra_funding: Literal["cash", "letter_of_credit"] = choice(
        "The reserve is", "letter_of_credit: a facility of the same size, in place of cash.",
        also_called=("letter of credit", "LC", "DSRF", "debt service reserve facility"))
    letter_of_credit_fee: Amount = rate(
        "Letter of credit fee", "A year, on its opening amount.", high=0.2, default=0.0,
        also_called=("LC fee", "DSRF fee"))
    maintenance_reserve_years: float = number(
        "Maintenance reserve", "years",
        "Maintenance capex is saved for in equal parts over this long, out of CFADS.", high=20,
        whole=True, default=0.0, structural=True)
    om_reserve_months: Amount = number(
        "O&M reserve", "months",
        "Months of the coming operating costs held in reserve, outside CFADS.", high=36,
        default=0.0)
    dsra_months: Amount = number(
        "Debt service reserve", "months", "Months of the coming debt service held in reserve.",
        high=36, default=0.0, section=Section.DEBT, advanced=False, also_called=("DSRA",
        "debt service reserve account"))
    reserve_interest_rate: ByPeriod = rate(
        "Interest on reserves", "Earned on opening balances, and taxed.", low=-0.05, default=0.0,
        profile=LIFE, section=Section.DEBT, advanced=False, cases=BOTH_CASES)


@terms(Section.WATERFALL)
class Covenants:
    """The lenders' tests in operation, and their sweep."""

    lockup_dscr: Amount | None = cover(
        "Lock-up DSCR", "Under it, cash is trapped rather than distributed.", blank="no lock-up",
        role=Role.COVENANT)
    default_dscr: Amount | None = number(
        "Default DSCR", "x", "Under it, a period counts as in default.", above_low=True, high=20,
        blank="no such test", role=Role.COVENANT)
    covenant_test_months: float = number(
        "Covenants look back", "months",
        "The trailing window of both tests. Never less than one period.", low=1, high=36,
        whole=True, default=12.0, structural=True)
    lockup_after_periods: Amount = number(
        "Lock up after", "periods", "Failed tests in a row.", low=1, high=24, whole=True,
        default=1.0)
    release_after_periods: Amount = number(
        "Release after", "periods", "Passed tests in a row.", low=1, high=24, whole=True,
        default=1.0)
    cash_sweep: ByPeriod = share(
        "Cash sweep", "Share of spare cash that repays debt early.", default=0.0, profile=TENOR,
        role=Role.COVENANT)
    sweep_application: Literal["pro_rata", "shorten"] = choice(
        "A sweep",
        "pro_rata: cuts every later payment. shorten: leaves them, so the loan ends sooner.",
        also_called=("prepayment order", "inverse order of maturity"))
    lockup_sweep: Amount = share(
        "Sweep in a lock-up", "Share of trapped cash that repays debt early, each period.",
        default=0.0, needs=("lockup_dscr",))


@terms(Section.DISTRIBUTIONS)
class Owners:
    """What the owners ask for, and how they are paid."""

    target_irr: Amount | None = rate(
        "Target equity IRR",
        "Nominal and after tax. Sets the price if that is blank, and discounts the NPV.",
        blank="needed to solve for the price", section=Section.EQUITY, advanced=False,
        also_called=("cost of equity", "hurdle rate", "hurdle", "IRR", "equity IRR",
        "return on equity", "required return", "target return"))
    target_irr_years: Amount | None = years(
        "Target IRR is met by year", "A solved price meets target_irr on the flows to its end.",
        blank="the end of life", whole=True, within=LIFE, needs=("target_irr",),
        section=Section.EQUITY, role=Role.STANDING,
        also_called=("IRR target year", "flip target year"))
    equity_timing: Literal["close", "first_year"] = choice(
        "Equity is paid in at",
        "first_year: beside the first year's cash flow, which lowers the price.",
        section=Section.EQUITY)
    distribution_limit: Literal["none", "retained_earnings"] = choice(
        "Distributions are limited to",
        "retained_earnings: the rest of the cash is held until there is profit to pay it from.",
        also_called=("dividend trap", "distributable reserves", "dividend limit"))
    dividend_withholding: Amount = rate(
        "Withholding on distributions", "Tax on what shares are paid.", default=0.0,
        also_called=("withholding tax", "WHT", "dividend withholding tax"))
    interest_withholding: Amount = rate(
        "Withholding on interest", "Tax on the interest paid on shareholder loans.", default=0.0,
        also_called=("withholding tax", "WHT", "interest withholding tax"))
    valuation_date: float | None = date(
        "Value equity on", "For equity_value.", blank="valuation_years", needs=("financial_close",),
        also_called=("exit date", "sale date", "acquisition date"))
    valuation_years: Amount = number(
        "Value equity after", "years", "Years of operation, in place of a date.", high=MAX_YEARS,
        default=0.0, also_called=("exit year", "holding period"))
    valuation_rate: Amount | None = rate(
        "Buyer's discount rate", "For equity_value.", blank="the cost of equity",
        also_called=("exit discount rate", "buyer's IRR", "exit yield"))
# fmt: on
