"""SAM's PPA, and its other revenue."""

import numpy as np

from pfmodel.finance.sam.case import Case, Values
from pfmodel.finance.sam.energy import Energy
from pfmodel.finance.sam.rows import Row, profile, tidy, yearly_row


def solves_price(case: Case) -> bool:
    return not case.flag("ppa_soln_mode")


def price_inputs(case: Case) -> dict[str, object]:
    escalation = tidy(case.share("ppa_escalation"))
    if solves_price(case):
        year = case.whole("flip_target_year", least=1)
        early = "SAM's search may stop short of the price that pfmodel finds. Set it to"
        if case.number("ppa_soln_max_iterations") < 100:
            case.refuse("ppa_soln_max_iterations", f"{early} 100")
        if case.number("ppa_soln_tolerance") > 1e-5:
            case.refuse("ppa_soln_tolerance", f"{early} 0.00001")
        return {
            "price_escalation": escalation,
            "target_irr": tidy(case.share("flip_target_percent")),
            **({"target_irr_years": year} if year < case.life else {}),
        }
    # With a given price the target only discounts the NPV, which SAM does at its nominal rate.
    discount = (1 + case.share("real_discount_rate")) * (1 + case.share("inflation_rate")) - 1
    is_schedule = len(case.values("ppa_price_input")) > 1
    return {
        "ppa_price": profile(case.yearly("ppa_price_input") * 1000),
        "price_escalation": 0.0 if is_schedule else escalation,
        "target_irr": tidy(discount),
    }


def revenue_rows(case: Case, energy: Energy, incentives: Values) -> list[Row]:
    """`incentives` is the revenue that production incentives bring in each year."""
    capacity = _capacity_payments(case)
    salvage = case.share("salvage_percentage") * case.number("total_installed_cost")
    at_end = salvage * (case.ages == case.life - 1)
    return [
        *_time_of_delivery(case, energy, capacity + at_end + incentives),
        *yearly_row("Capacity payments", "revenue", capacity, contracted="yes"),
        *yearly_row("Salvage value", "revenue", at_end),
    ]


def _capacity_payments(case: Case) -> Values:
    if not case.values("cp_capacity_payment_amount").any():
        return np.zeros(case.life)
    amounts = case.yearly("cp_capacity_payment_amount", case.share("cp_capacity_payment_esc"))
    if case.flag("cp_capacity_payment_type"):
        return amounts
    credited = case.yearly("cp_capacity_credit_percent") / 100
    return amounts * credited * case.number("system_capacity") / 1000


def _time_of_delivery(case: Case, energy: Energy, other_revenue: Values) -> list[Row]:
    """A share of revenue, so that the PPA price stays SAM's and can be solved for."""
    factors = np.divide(
        energy.sold_weighted, energy.sold, out=np.ones(case.life), where=energy.sold > 0
    )
    premium = np.round(factors - 1, 12)
    if factors.min() <= 0 or factors.max() > 2:
        hourly = case.flag("ppa_multiplier_model")
        case.refuse(
            "dispatch_factors_ts" if hourly else "dispatch_tod_factors",
            "weighted by output, the factors must average above 0 and at most 2. Scale them, and "
            "the price the other way",
        )
        return []
    # A share is of all other revenue, this correction included, and SAM's is of the PPA's alone.
    correction = -other_revenue * premium / factors
    return [
        *yearly_row(
            "Time-of-delivery premium", "revenue", premium, per="revenue", contracted="yes"
        ),
        *yearly_row("Less premium on revenue outside the PPA", "revenue", correction),
    ]
