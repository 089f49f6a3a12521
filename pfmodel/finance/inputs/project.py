"""A project's inputs, and what follows from which of them are given."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pfmodel.errors import InputError
from pfmodel.finance import conventions
from pfmodel.finance.inputs import INPUTS, PPA_TENOR, TENOR
from pfmodel.finance.inputs.cases import as_in, changes_in, is_actual
from pfmodel.finance.inputs.lines import LINES_TABLE, Kind, own_lines
from pfmodel.finance.inputs.loans import LOANS_TABLE, RATES, Rank, Terms, loan_terms
from pfmodel.finance.timeline import MOMENT, build_timeline
from pfmodel.values.arrays import Amount, Flows, Truth, anywhere, as_numpy
from pfmodel.values.cases import Case
from pfmodel.values.dates import MONTHS_A_YEAR, month_count
from pfmodel.values.input import Checked
from pfmodel.values.parsing import suggestion
from pfmodel.values.rows import Declared
from pfmodel.values.schema import ByPeriod, Values, numbers_in, varies
from pfmodel.values.series import Series

SIZING_INPUTS = frozenset(
    {
        "gearing",
        "debt_amount",
        "target_dscr",
        "max_gearing",
        "p90_dscr",
        "p99_dscr",
        "target_llcr",
        "min_ffo_to_interest",
        "min_ffo_to_debt",
        "max_debt_to_ebitda",
    }
)
# Either of these fixes the debt, whatever the limits.
FIXING_INPUTS = ("gearing", "debt_amount")
DEPRECIATION_CLASSES = (2, 3)

_DEFAULTS = as_numpy(INPUTS.defaults.items())


class Outlets(NamedTuple):
    """The shares of energy sold that get the PPA price, the merchant price and a negative price.

    `made` is the share of output that is not curtailed, if any is.
    """

    ppa: Flows
    spot: Flows
    negative: Flows | None = None
    made: Flows | None = None


class Project:
    """Each input as an attribute: a number, an array of cases, a profile, a series, a choice or
    None.

    `cases` is the size of the batch, or None for a single case.
    """

    index_first_year: conventions.Switch
    construction_timing: conventions.ConstructionTiming
    day_count: conventions.DayCount
    initial_working_capital: conventions.InitialWorkingCapital
    ppa_at_negative_prices: conventions.PpaAtNegativePrices
    tax_losses: conventions.TaxLosses
    fee_deduction: conventions.FeeDeduction
    cfads_basis: conventions.CfadsBasis
    construction_funding: conventions.ConstructionFunding
    gearing_basis: conventions.GearingBasis
    negative_principal: conventions.NegativePrincipal
    negative_cfads: conventions.NegativeCfads
    capped_repayment: conventions.CappedRepayment
    ffo_basis: conventions.FfoBasis
    refinance_fee_treatment: conventions.RefinanceFeeTreatment
    equity_timing: conventions.EquityTiming
    shortfall_funding: conventions.ShortfallFunding
    dsra_funding: conventions.DsraFunding
    sweep_application: conventions.SweepApplication
    distribution_limit: conventions.DistributionLimit

    if TYPE_CHECKING:
        # The other inputs. What each one is rests on its declaration and on what was typed.
        def __getattr__(self, name: str) -> Declared: ...

    def __init__(self, values: Values, cases: int | None) -> None:
        self.as_typed, self.cases = values, cases
        values = _placed(values)
        self.given: Mapping[str, Declared] = values
        vars(self).update(_DEFAULTS)
        vars(self).update(as_numpy(values.items()))
        self.own_lines = own_lines(values, self.inflation)
        # With revenue of its own, a project need not describe a plant.
        self.has_own_revenue = any(line.kind is Kind.REVENUE for line in self.own_lines)
        INPUTS.require({*values, *["capacity_mw", "capacity_factor"] * self.has_own_revenue})
        self.timeline = timeline = build_timeline(
            int(self.life_years),
            int(self.periods_per_year),
            int(self.construction_months),
            self.financial_close,
            None if self.year_end_month is None else int(self.year_end_month),
            self.day_count,
            self.construction_timing == "mid_period",
            cases is not None,
        )
        under_ppa = timeline.operating
        if PPA_TENOR in values:
            under_ppa = timeline.share_between(0, self.ppa_tenor_years)
        self.cover: Flows = self.by_period("ppa_cover") * under_ppa
        self._borrow(values)
        self.has_actual_case = any(map(is_actual, values))
        # In a case of its own, the PPA price may be other than the one that was solved for.
        self.has_own_price = False
        self._cases: dict[str, Project] = {}

    def _borrow(self, values: Values) -> None:
        self.loans = loan_terms(values, self, not SIZING_INPUTS.isdisjoint(values))
        self.main_loan = main = next((terms for terms in self.loans if terms.is_main), None)
        if main is not None and main.row is not None:
            self._take_limits_from(main)
        self.wants_debt = not SIZING_INPUTS.isdisjoint(self.given)
        lent = [terms for terms in self.loans if terms.kind is not Rank.SHAREHOLDER]
        # The terms may be left out where gearing is zero.
        self.has_debt = bool(lent) and all(
            terms.tenor_years is not None and (terms.is_priced or not terms.is_main)
            for terms in lent
        )

    def _take_limits_from(self, main: Terms) -> None:
        """The main loan's own limits are the project's, when it is a row of the table."""
        for name, field in (("target_dscr", "dscr"), ("max_gearing", "max_gearing")):
            if (value := getattr(main, field)) is not None:
                if name in self.given:
                    raise main.fault(field, f"and {name} are both given. Keep one.")
                self.given = {**self.given, name: value}
                setattr(self, name, value)
        if main.tenor_years is not None:
            setattr(self, TENOR, main.first_year + main.tenor_years)

    def in_case(self, case: Case) -> "Project":
        """The project with a case's inputs in place of the plan's; itself, if there are none."""
        if case.prefix not in self._cases:
            changes = changes_in(case, self.as_typed)
            if not changes:
                return self
            self._cases[case.prefix] = project = Project(as_in(case, self.as_typed), self.cases)
            project.has_own_price = "ppa_price" in changes
        return self._cases[case.prefix]

    def is_whole(self, years: Amount) -> Truth:
        """Whether so many years are a whole number of periods."""
        periods = years * self.timeline.periods_per_year
        return (abs(periods - np.rint(periods)) < MOMENT) & ((periods == 0) | (periods > 0.5))

    def __getitem__(self, name: str) -> Declared:
        return getattr(self, name)

    def by_period(self, name: str) -> Amount:
        """An input in a shape that multiplies with flows."""
        return self.timeline.by_period(getattr(self, name))

    def varies(self, name: str) -> bool:
        return varies(self[name])

    def in_use(self, name: str, actual: bool) -> str:
        """The name of an input, or of the one that takes its place in the `actual` case."""
        return f"actual_{name}" if actual and f"actual_{name}" in self.given else name

    def escalation(self, name: str, own: str | None = None) -> ByPeriod | None:
        """The growth of a price or a cost: its `own`, else inflation, which a series has in it."""
        if own is not None and own in self.given:
            return self[own]
        return None if isinstance(self[name], Series) else self.inflation

    @cached_property
    def price_base(self) -> float:
        """When prices are as typed, in months from the start of operation."""
        if self.price_base_date is not None:
            return month_count(self.price_base_date) - self.timeline.life[0]
        return -MONTHS_A_YEAR if self.index_first_year == "yes" else 0.0

    @cached_property
    def spending(self) -> Flows:
        """The share of the cost of construction that is spent in each row."""
        return self.timeline.spending(self.listed("spending_profile"))

    @cached_property
    def reserve_rate(self) -> Flows:
        """Interest for the period on each unit of a reserve's opening balance."""
        return self.by_period("reserve_interest_rate") * self.timeline.accrual

    @cached_property
    def outlets(self) -> Outlets:
        if self.negative_price_share is None:
            return Outlets(self.cover, 1 - self.cover)
        negative = self.by_period("negative_price_share")
        unpaid = negative * (1 - self.cover * (self.ppa_at_negative_prices == "paid"))
        spot = (1 - self.cover) * (1 - negative)
        ppa = self.cover * (1 - negative * (self.ppa_at_negative_prices == "unpaid"))
        if self.negative_price is not None:
            return Outlets(ppa, spot, negative=unpaid)
        return Outlets(ppa / (1 - unpaid), spot / (1 - unpaid), made=1 - unpaid)

    @property
    def fixed_by(self) -> str | None:
        """The input that fixes the debt, if one does."""
        return next((name for name in FIXING_INPUTS if name in self.given), None)

    def span(self, name: str) -> Amount:
        """The years of a tenor, which is the whole life if it is blank."""
        return self.life_years if self[name] is None else self[name]

    def listed(self, name: str) -> tuple[float, ...]:
        """An input that is a list of shares or weights. Left out, it has one part."""
        value = self[name]
        return value if isinstance(value, tuple) else (1.0 if value is None else float(value),)

    @property
    def solves_price(self) -> bool:
        sells_energy = self.capacity_factor is not None
        return self.ppa_price is None and self.target_irr is not None and sells_energy

    @cached_property
    def sweeps(self) -> bool:
        return self.has_debt and anywhere(self.by_period("cash_sweep"))

    @property
    def may_sweep(self) -> bool:
        return self.sweeps or (self.has_debt and anywhere(self.lockup_sweep))

    @cached_property
    def has_equity_rules(self) -> bool:
        """Whether what sponsors get is other than all the cash that is left."""
        return (
            self.distribution_limit != "none"
            or anywhere(self.dividend_withholding)
            or any(terms.kind is Rank.SHAREHOLDER for terms in self.loans)
        )

    @property
    def has_waterfall_rules(self) -> bool:
        """Whether cash can do anything but follow the schedule and go to equity."""
        guards = self.shortfall_funding == "reserves" or self.lockup_dscr is not None
        return self.sweeps or self.has_equity_rules or (self.has_debt and guards)


def _placed(values: Values) -> Values:
    """`values`, once every series has dates to fall on and every field a row to belong to."""
    placed = {}
    for name, value in values.items():
        if isinstance(value, Series) and "financial_close" not in values:
            if not (value.or_profile and None not in value.values):
                raise InputError(
                    f"{name} is given by date or calendar year, so financial_close is needed.",
                    name,
                    "financial_close",
                )
            placed[name] = INPUTS[name].read(numbers_in(value))
        if "." in name:
            check_row(values, name)
    return {**values, **placed} if placed else values


def check_row(values: Values, name: str) -> None:
    """Refuse the name of a field whose row is not there, or has no such field."""
    planned = INPUTS.planned(name)
    row, _, field = planned.rpartition(".")
    if not row:
        return
    tables = [(each, table) for each in (LINES_TABLE, LOANS_TABLE) if (table := each.among(values))]
    for declared, table in tables:
        if row in table.by_key:
            stays = declared is LOANS_TABLE and planned != name and field not in RATES
            if stays or declared.field(field) is None:
                cause = (
                    "cannot differ from the plan" if stays else f"is not a field of {declared.name}"
                )
                raise InputError(f"{name} is given, but {field} {cause}.", name)
            return
    hint = suggestion(row, [key for _, table in tables for key in table.by_key])
    what = "line" if LINES_TABLE.field(field) else "loan"
    raise InputError(f'{name} is given, but there is no {what} named "{row}".{hint}', name)


def as_given(values: Mapping[str, Checked], name: str) -> Checked:
    """What leaves an input as it is, as an override. A blank would clear the field of a row."""
    is_field = "." in name and INPUTS.planned(name) == name
    return INPUTS.value(values, name) if is_field else values.get(name)
