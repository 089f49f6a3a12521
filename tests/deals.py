"""Seeded deals that mix own lines, series, the calendar and tax rules, on short timelines."""

import calendar
import datetime as dt

import numpy as np

CLASSES = (
    *("none", "remaining_life", "straight_line 2.5", "straight_line 15", "half_year 3"),
    *("diminishing_value 1.5", "diminishing_value 4", "macrs 3", "macrs 7", None),
)


def month_ends(first, last, months):
    """The last day of every so many months, over the years from `first` to `last`."""
    return [
        dt.date(year, month, calendar.monthrange(year, month)[1])
        for year in range(first, last + 1)
        for month in range(months, 13, months)
    ]


class _Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng([seed, 2])
        self.between = self.rng.uniform
        self.per_year = self.one_of(1, 1, 2, 4)
        self.life = {1: self.one_of(6, 8), 2: 5, 4: 4}[self.per_year]
        self.dated = self.rng.random() < 0.85

    def one_of(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def maybe(self, value):
        return self.one_of(None, value)

    def varying(self, low, high, money=False):
        """A number, a profile or a series. A series of `money` holds each period's part."""
        form = self.one_of("number", "number", "profile", *["years", "dates"] * self.dated)
        if form == "number":
            return self.between(low, high)
        if form == "profile":
            return self.between(low, high, self.life).tolist()
        last = 2030 + self.life
        if form == "years":
            return {year: self.between(low, high) for year in range(2024, last + 1)}
        part = 0.5 if money else 1
        return {day: part * self.between(low, high) for day in month_ends(2024, last, 6)}

    def some(self, options, chance):
        return [option for option in options if self.rng.random() < chance]


def _lines(draw):
    one_of, maybe, varying = draw.one_of, draw.maybe, draw.varying

    def running(kind, per, low, high):
        return {
            "kind": kind,
            "per": per,
            "amount": varying(low, high, money=per is None),
            "escalation": one_of(None, None, varying(0, 0.04)),
            "from_year": maybe(2),
            "to_year": maybe(3),
            "in_cfads": one_of(None, "yes", "no"),
            "contracted": maybe("yes") if kind == "revenue" else None,
            "carried": maybe("yes") if kind == "credit" else None,
        }

    def written_off():
        return {"depreciation": one_of(*CLASSES), "bonus": one_of(None, None, 0.4)}

    def upkeep(**fields):
        saving = {"reserve_years": one_of(None, 0, 2), "in_cfads": one_of(None, None, "no")}
        return {"kind": "capex", "escalation": maybe(0.03), **fields, **saving, **written_off()}

    sizes = {None: 1e6, "mw": 1e4, "mwh": 3, "revenue": 0.03, "capex": 0.01}
    lines = [
        running(kind, per, size / 2, size)
        for kind in ("revenue", "cost", "credit")
        for per, size in draw.some(sizes.items(), 0.3)
    ]
    staged = dict(zip(month_ends(2027, 2030, 6), draw.between(0, 2e6, 8).tolist(), strict=True))
    others = [
        {"kind": "capex", "amount": 9e6, **written_off()},
        {"kind": "capex", "amount": 5e4, "per": "mw", **written_off()},
        {"kind": "capex", "amount": 0.03, "per": "capex", **written_off()},
        upkeep(amount=3e6, from_year=2, to_year=maybe(3)),
        upkeep(amount=0.02, per="capex", from_year=3),
        upkeep(amount=draw.between(0, 1e4, draw.life).tolist(), per="mw"),
        *[upkeep(amount=staged, from_year=one_of(None, None, 1))] * draw.dated,
        {"kind": "credit", "amount": 0.05, "per": "capex", "from_year": 0, "basis_reduction": 1},
        {"kind": "credit", "amount": 0.1, "per": "capex", "to_year": 1, "basis_reduction": 0.5}
        | {"carried": maybe("yes"), "in_cfads": maybe("yes"), **one_of({}, written_off())},
        running("credit", "mwh", 2, 4) | {"basis_reduction": 0.2},
    ]
    return [
        {"name": f"{line['kind']} {number}"} | _given(line)
        for number, line in enumerate(lines + draw.some(others, 0.35), 1)
    ]


def _dates(draw):
    one_of, maybe = draw.one_of, draw.maybe
    base = one_of(None, None, "2025-04-01", "2026-10-20", "2030-03-31")
    return {
        "financial_close": one_of("2026-12-31", "2027-02-28", "2027-05-17", "2027-07-01"),
        "year_end_month": one_of(None, 12, 6, 3),
        "day_count": maybe("actual/360"),
        "price_base_date": base,
        "index_first_year": None if base else maybe("yes"),
    }


def _debt(draw):
    one_of, maybe = draw.one_of, draw.maybe
    sizing = one_of(
        {"target_dscr": draw.varying(1.4, 1.7), "merchant_dscr": maybe(2.2), "max_gearing": 0.75},
        {"target_dscr": 1.5, "min_ffo_to_debt": 0.4, "max_gearing": 0.75},
        {"target_llcr": 1.8, "max_gearing": 0.5, "gearing_basis": "capex"},
        {"gearing": 0.45, "gearing_basis": maybe("capex")},
        {"debt_amount": 5e7},
    )
    return sizing | {
        "repayment": one_of("sculpted", "annuity", "annuity", "equal_principal"),
        "debt_tenor_years": draw.life - one_of(0, 1),
        "interest_rate": draw.varying(0.04, 0.08),
        "upfront_fee": 0.02,
        "dsra_months": one_of(None, 6, 14),
        "fee_deduction": maybe("never"),
        "cfads_basis": maybe("pre_tax"),
    }


def random_deal(seed):
    """A plausible deal with a random choice of lines, series, dates and tax rules."""
    draw = _Draw(seed)
    one_of, maybe, varying = draw.one_of, draw.maybe, draw.varying
    deal = {
        "capacity_mw": 100,
        "capacity_factor": varying(0.35, 0.4),
        "degradation": maybe(varying(0, 0.01)),
        "life_years": draw.life,
        "periods_per_year": draw.per_year,
        "capex_per_kw": 1200,
        "contingency": maybe(0.08),
        "fixed_om_per_mw": varying(2e4, 4e4),
        "inflation": varying(0.01, 0.04),
        "tax_rate": varying(0.15, 0.3),
        "tax_losses": one_of(None, None, "refund"),
        "depreciation_years": one_of(3, 5),
        "depreciation_method": one_of(None, "diminishing_value", "macrs", "half_year"),
        "target_irr": 0.1,
        "reserve_interest_rate": maybe(varying(0.01, 0.03)),
        "lines": _lines(draw),
        **(_dates(draw) if draw.dated else {}),
        **_debt(draw),
    }
    options = [
        {
            "construction_months": one_of(7, 12, 17),
            "construction_timing": maybe("period_end"),
            "spending_profile": maybe([0.2, 0.5, 0.3]),
            "construction_funding": maybe("equity_first"),
            "commitment_fee": 0.01,
        },
        {"seasonal_output": draw.between(0.8, 1.2, one_of(2, 4, 12)).tolist()},
        {
            "ppa_cover": varying(0.7, 0.9),
            "ppa_tenor_years": draw.life - 1,
            "merchant_price": varying(70, 90),
            "merchant_escalation": maybe(varying(0, 0.02)),
            "price_escalation": maybe(varying(0, 0.02)),
        },
        {"merchant_haircut": 0.2, "output_uncertainty": maybe(0.1)},
        {"receivable_days": one_of(45, 200), "payable_days": one_of(30, 365)},
        {"om_reserve_months": one_of(3, 6, 15)},
        {"terminal_value": 8e6, "decommissioning_cost": maybe(1e6)},
        {"maintenance_capex": varying(1e5, 9e5, money=True), "maintenance_reserve_years": maybe(2)},
        {"variable_om_per_mwh": varying(1, 4), "ancillary_cost_share": varying(0, 0.02)},
        {"bonus_depreciation": one_of(0.6, 1)},
        {"depreciation_schedule": [0.5, 0.3, 0.2], "depreciation_share_2": 0.3}
        | {"depreciation_years_2": 5, "depreciation_method_2": one_of("macrs", "half_year")},
        {"state_tax_rate": varying(0.04, 0.09)},
        {"tax_payment_months": one_of(0, 4, 15)},
        {"interest_cap": one_of(0.05, 0.1)},
        {"loss_offset_limit": maybe(0.6), "loss_expiry_years": one_of(None, 1, 2)},
        {"refinance_years": 2, "refinance_fee": 0.01, "refinance_rate": 0.05}
        | {"refinance_fee_treatment": maybe("capitalised"), "grace_years": maybe(1)},
        {"loan_2_share": 0.2, "loan_2_interest_rate": varying(0.05, 0.07), "margin_step": 0.005}
        | {"margin_step_years": 1, "loan_2_repayment": one_of("annuity", "bullet")}
        | {"loan_2_refinance_years": 2},
        {"cash_sweep": 0.3, "lockup_dscr": 1.2, "shortfall_funding": maybe("reserves")},
        {"cost_overrun": 0.1, "delay_months": maybe(4.5), "actual_output": varying(0.7, 1)},
    ]
    for option in draw.some(options, 0.4):
        deal |= option
    return _given(deal)


def _loan(draw, name, *sizes, later=False, **fields):
    one_of, maybe = draw.one_of, draw.maybe
    rate = one_of(
        {"interest_rate": draw.varying(0.05, 0.09)},
        {"swap_rate": draw.varying(0.03, 0.04), "credit_spread": 0.03},
    )
    terms = {
        "name": name,
        "repayment": one_of(None, None, "annuity", "equal_principal"),
        "tenor_years": 2 if later else maybe(3),
        "grace_years": one_of(None, None, 1),
        "drawn_after_years": 2 if later else None,
    }
    return _given(terms | rate | one_of(*sizes) | fields)


def _loans(draw):
    maybe = draw.maybe
    amount, fee = {"amount": 4e6}, {"upfront_fee": maybe(0.01)}
    junior = amount, {"share": 0.08}, {"dscr": 1.25, "max_gearing": 0.85}
    options = [
        _loan(draw, "export credit", amount, refinance_years=maybe(1), **fee),
        _loan(draw, "tranche B", {"share": 0.15}, tenor_years=3, **fee),
        _loan(draw, "top-up", amount, {"dscr": 1.3}, later=True, **fee),
        _loan(draw, "mezzanine", *junior, kind="junior", **fee),
        _loan(draw, "holdco", *junior, kind="junior", later=True),
        _loan(draw, "sponsor A", {"share": 0.4}, kind="shareholder"),
        _loan(draw, "sponsor B", amount, kind="shareholder"),
    ]
    return draw.some(options, 0.35)


def _case(draw, deal, case):
    varying = draw.varying
    options = {
        "capacity_factor": varying(0.3, 0.36),
        "fixed_om_per_mw": varying(3e4, 5e4),
        "inflation": varying(0.02, 0.05),
        "interest_rate": varying(0.06, 0.09),
        "tax_rate": varying(0.2, 0.35),
        "reserve_interest_rate": 0.005,
        "depreciation_years": 7,
        "capex_per_kw": 1300,
        "degradation": 0.015,
        "receivable_days": 70,
    }
    for row in deal["lines"]:
        if row["kind"] == "cost":
            options[f"{row['name']}.escalation"] = 0.06
        elif row["kind"] == "capex":
            options[f"{row['name']}.depreciation"] = "straight_line 4"
    for row in deal["loans"]:
        options[f"{row['name']}.interest_rate"] = 0.1
    return {f"{case}.{name}": value for name, value in draw.some(options.items(), 0.25)}


def random_financing(seed):
    """`random_deal`, with a random choice of loans, sizing, reserves, equity rules and cases."""
    deal, draw = random_deal(seed), _Draw(seed)
    draw.rng = np.random.default_rng([seed, 3])
    draw.between = draw.rng.uniform
    one_of, maybe = draw.one_of, draw.maybe
    deal["loans"] = _loans(draw)
    for line in deal["lines"]:
        if line["kind"] == "capex" and draw.rng.random() < 0.4:
            line["in_service_year"] = one_of(2, 3)
    alone = "loan_2_share" not in deal and all(e["name"] != "tranche B" for e in deal["loans"])
    options = [
        {"repayment": "sculpted"},
        {"sizing_test_months": 12},
        {"sizing_years": 2},
        {"negative_principal": "forbidden"},
        {"negative_cfads": "counted"},
        {"capped_repayment": "early" if alone else None},
        {"ffo_basis": "after_interest_and_tax"},
        {"initial_working_capital": "funded", "receivable_days": one_of(45, 120)},
        {"refinance_years": 2, "regear_dscr": 1.2, "regear_tenor_years": maybe(2)},
        {"dsra_funding": "letter_of_credit", "letter_of_credit_fee": 0.02, "dsra_months": 6},
        {"cash_sweep": 0.4, "sweep_application": maybe("shorten")},
        {"distribution_limit": "retained_earnings"},
        {"dividend_withholding": 0.1, "interest_withholding": 0.15},
        {"valuation_years": one_of(1, 2.3), "valuation_rate": maybe(0.08)},
        {"ancillary_cost_per_mwh": draw.varying(-3, 1)},
        _case(draw, deal, "lender"),
        _case(draw, deal, "actual"),
    ]
    for option in draw.some(options, 0.4):
        deal |= option
    return _given(deal)


def _contracts(draw):
    one_of, maybe, varying = draw.one_of, draw.maybe, draw.varying

    def term():
        return one_of(None, 3, 2.6)

    floor = {"revenue_floor": varying(1e7, 3e7, money=True), "floor_share": maybe(0.9)}
    ceiling = {"revenue_ceiling": varying(3.1e7, 3.6e7, money=True), "ceiling_share": maybe(0.5)}
    limits = {"support_cap": maybe(varying(2e6, 9e6, money=True)), "support_years": term()}
    options = [
        {"charging_price": varying(-5, 25), "round_trip_efficiency": 0.85},
        {"negative_price_share": varying(0.02, 0.2), "ppa_at_negative_prices": maybe("unpaid")}
        | {"negative_price": maybe(varying(-30, -5))},
        {"hedge_mw": varying(5, 25), "hedge_price": varying(90, 120), "hedge_years": term()}
        | {"hedge_reference_price": varying(90, 140), "hedge_escalation": maybe(varying(0, 0.02))},
        {"certificate_price": varying(5, 30), "certificate_cover": maybe(varying(0.3, 0.8))}
        | {"certificate_years": term()},
    ]
    return [
        one_of(floor, ceiling, floor | ceiling, floor | ceiling) | limits,
        *draw.some(options, 0.5),
    ]


def random_contracts(seed):
    """`random_deal`, mostly merchant, with revenue support and a random choice of contracts."""
    deal, draw = random_deal(seed), _Draw(seed)
    draw.rng = np.random.default_rng([seed, 4])
    draw.between = draw.rng.uniform
    deal |= {"ppa_cover": draw.one_of(0.1, 0.3), "merchant_price": draw.varying(40, 190)}
    for terms in _contracts(draw):
        deal |= _given(terms)
    options = [
        {"merchant_haircut": 0.3},
        {"output_uncertainty": 0.1, "p90_dscr": 1.3},
        {"target_dscr": 1.4, "merchant_dscr": 2.4, "max_gearing": 0.8}
        | {"gearing": None, "debt_amount": None},
        {"actual.merchant_price": draw.varying(30, 200), "delay_months": draw.maybe(4.5)},
        {"lender.merchant_price": draw.varying(50, 90)},
        {"actual.revenue_floor": 1.5e7, "lender.support_cap": 4e6, "actual.support_years": 2},
    ]
    for option in draw.some(options, 0.55):
        deal |= option
    return _given(deal)


def random_term_sheet(seed):
    """`random_contracts` under a term sheet, sized on two DSCRs, often with support by the MWh."""
    deal, draw = random_contracts(seed), _Draw(seed)
    draw.rng = np.random.default_rng([seed, 5])
    draw.between = draw.rng.uniform
    deal |= {"conventions": "term_sheet", "target_dscr": 1.4, "merchant_dscr": 2.4}
    deal |= {"max_gearing": 0.8, "gearing": None, "debt_amount": None}
    if draw.one_of(False, True, True):
        deal |= {"revenue_floor": None, "revenue_floor_per_mwh": draw.varying(50, 110)}
        deal |= {"revenue_ceiling": None, "revenue_ceiling_per_mwh": draw.varying(150, 170)}
    return _given(deal)


def random_credits(seed):
    """`random_financing`, with a grant, credits on cost and on one date, and limits on credits."""
    deal, draw = random_financing(seed), _Draw(seed)
    draw.rng = np.random.default_rng([seed, 6])
    draw.between = draw.rng.uniform
    one_of, maybe = draw.one_of, draw.maybe

    def on_cost(name, kind, amount, **fields):
        line = {"name": name, "kind": kind, "amount": amount, "per": "capex"}
        return _given(line | {"share_of": maybe("Battery")} | fields)

    paid = one_of({"to_year": 1}, {"paid_after_months": 0}, {"paid_after_months": 14})
    counted = {"in_cfads": maybe("yes"), "carried": maybe("yes"), "basis_reduction": maybe(0.5)}
    deal["lines"] += [
        {"name": "battery", "kind": "capex", "amount": 3e7},
        on_cost("fee", "capex", 0.04),
        on_cost("cover", "cost", 0.005),
        on_cost("aid", "credit", 0.05, from_year=0, with_interest=maybe("yes")),
        on_cost("ITC", "credit", 0.2, with_interest="yes", **paid, **counted),
        {"name": "PTC", "kind": "credit", "amount": 20, "per": "mwh", "carried": "yes"},
    ]
    deal |= {
        "construction_months": deal.get("construction_months", maybe(13)),
        "credit_offset_limit": maybe(0.75),
        "credit_expiry_years": one_of(None, 1, 2),
        "cfads_basis": one_of(None, "unlevered_tax"),
    }
    return _given(deal)


def _further_loans(draw, deal):
    """Loans that `random_financing` does not have, and the credit that repays a bridge."""
    one_of, maybe = draw.one_of, draw.maybe
    credit = {"name": "refund", "kind": "credit", "amount": 0.08, "per": "capex"}
    credit |= one_of({"to_year": 2}, {"paid_after_months": 9}, {"per": "mwh", "amount": 9})
    bridge = {"name": "bridge", "kind": "junior", "repaid_from": "Refund", "interest_rate": 0.05}
    options = [
        bridge | {"tenor_years": 2} | one_of({"share": 0.9}, {"amount": 1.1e7}),
        _loan(draw, "notes", {"dscr": 1.28}, tenor_years=maybe(draw.life)),
        _loan(draw, "tranche C", {"share": 0.1}, tenor_years=3, repayment="sculpted"),
    ]
    return {"lines": [*deal["lines"], credit], "loans": deal["loans"] + draw.some(options, 0.3)}


def random_gated(seed):
    """`random_financing` or `random_credits` under a term sheet, with more limits and loans, and
    often with covenants that the actual case breaks.
    """
    deal, draw = (random_financing, random_credits)[seed % 4 == 3](seed), _Draw(seed)
    draw.rng = np.random.default_rng([seed, 7])
    draw.between = draw.rng.uniform
    one_of, maybe, between = draw.one_of, draw.maybe, draw.between
    deal |= {"conventions": "term_sheet", **_further_loans(draw, deal)}
    unfixed = {"gearing": None, "debt_amount": None}
    bad_year = [1.0] * draw.life
    bad_year[one_of(1, 1, 2)] = between(0.3, 0.75)
    options = [
        unfixed | {"target_dscr": 1.45, "max_gearing": 0.75, "repayment": "sculpted"},
        {"output_uncertainty": 0.1, "p90_dscr": maybe(1.25), "p99_dscr": 1.05},
        {"target_llcr": maybe(between(1.4, 1.9)), "min_ffo_to_interest": maybe(between(7, 12))}
        | {"max_debt_to_ebitda": maybe(between(1.5, 2.5))},
        {"seasonal_output": [1.7, 0.3], "dsra_months": 6},
        {"lockup_dscr": 1.15, "default_dscr": maybe(1.05), "lockup_sweep": maybe(0.5)},
        {"actual_output": bad_year, "shortfall_funding": maybe("reserves")},
        {"refinance_years": 2, "regear_dscr": one_of(1.2, 1.2, 2.5), "refinance_fee": 0.01},
        {"construction_months": 14, "construction_interest_paid_by": one_of("loan", "equity")},
    ]
    rarely = [
        {"negative_principal": "allowed"},
        {"capped_repayment": "early"},
        {"tax_losses": "refund", "cfads_basis": "pre_tax"}
        | {"loss_offset_limit": None, "loss_expiry_years": None},
        unfixed | {"equity_amount": 8e7},
    ]
    for option in draw.some(options, 0.45) + draw.some(rarely, 0.15):
        deal |= option
    return _given(deal)


def _given(values):
    return {name: value for name, value in values.items() if value is not None}
