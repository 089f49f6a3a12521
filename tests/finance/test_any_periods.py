"""A timeline whose periods differ in length, as in a financier's own model."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

from pfmodel import InputError, solve
from pfmodel.finance.checks import checked_model
from pfmodel.finance.deal import Project
from pfmodel.finance.shorthand import build_deal
from pfmodel.finance.solve import read_inputs
from pfmodel.finance.timeline import timeline_on
from pfmodel.values.dates import to_serial
from pfmodel.values.findings import Findings
from tests.deals import month_ends

DEAL = {"capacity_mw": 10, "capacity_factor": 0.5, "life_years": 6, "total_capex": 2e7}
DEAL |= {"ppa_price": 100, "target_dscr": 1.3, "debt_tenor_years": 5, "interest_rate": 0.08}
DEAL |= {"financial_close": "2026-12-31", "dsra_months": 6, "sizing_test_months": 12}
BUILDING = [dt.date(2026, 12, 31), *month_ends(2027, 2027, 1)]


def solved_on(dates, deal):
    timeline = timeline_on([to_serial(day) for day in dates], start=12)
    plan = build_deal(read_inputs(deal), timeline=timeline)
    with np.errstate(all="ignore"):
        return checked_model(Project(plan, plan, plan, plan), Findings())


def test_months_then_quarters_then_half_years_by_algebra():
    model = solved_on(BUILDING + month_ends(2028, 2029, 3) + month_ends(2030, 2033, 6), DEAL)
    years = np.array([0.25] * 8 + [0.5] * 6)
    service = 10 * 8760 * 0.5 * 100 * years / 1.3
    assert model.funding.debt == approx((service / np.cumprod(1 + 0.08 * years)).sum())
    # Six months of service is two quarters or one half year.
    assert model.cash_flow.dsra_balance[12:26] == approx(service[-1])
    # Twelve months is four quarters, then two and a half year, then two half years.
    window = model.timeline.window(12)
    assert window.totals(model.timeline.length)[16:] == approx(1)


def test_even_dates_give_what_the_calendar_does():
    deal = DEAL | {"periods_per_year": 12, "construction_months": 12, "year_end_month": 12}
    deal |= {"tax_rate": 0.3, "depreciation_years": 4, "tax_payment_months": 3}
    model, usual = solved_on(BUILDING + month_ends(2028, 2033, 1), deal), solve(deal)
    assert (model.funding.debt, model.returns.equity_irr) == approx((usual.debt, usual.equity_irr))


def test_dates_out_of_order_are_refused():
    with pytest.raises(InputError, match="must rise"):
        timeline_on([46_000, 46_400, 46_200], start=0)
