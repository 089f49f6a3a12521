"""Seeded deals under `term_sheet`, of a realistic size and length, that mix the options at random.

Each limit is drawn near the level that the cover alone would leave, so that it binds in some deals
and is slack in others.
"""

import calendar
import datetime as dt

import numpy as np

CAPACITY = 100
COVENANTS = ("lockup_dscr", "default_dscr", "shortfall_funding", "cash_sweep", "lockup_sweep")


def term_sheet_deal(seed):
    draw = _Draw(seed)
    deal = {"conventions": "term_sheet"}
    for part in (
        *(draw.timeline, draw.plant, draw.sales, draw.main_loan, draw.limits, draw.other_loans),
        *(draw.reserves, draw.tax, draw.covenants, draw.cases),
    ):
        deal |= part(deal)
    return {name: value for name, value in deal.items() if value is not None}


def without(deal, *names):
    """The deal less some inputs. A name that ends in `.` or `_` stands for all that start so."""
    starts = tuple(name for name in names if name.endswith((".", "_")))
    return {k: v for k, v in deal.items() if k not in names and not k.startswith(starts)}


def with_loans(deal, rows):
    return without(deal, "loans") | ({"loans": rows} if rows else {})


def as_scheduled(deal):
    """The deal with nothing that takes the lenders' loans off their schedules, or shields tax."""
    rows = [row for row in deal.get("loans", ()) if row.get("kind") != "shareholder"]
    return with_loans(without(deal, *COVENANTS, "sweep_application"), rows)


def as_at_close(deal):
    """The same on the plan, with only the loans that are committed at close."""
    deal = without(as_scheduled(deal), "regear_", "actual_", "actual.")
    return with_loans(deal, [r for r in deal.get("loans", ()) if "drawn_after_years" not in r])


class _Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng([seed, 11])
        self.per_year = self.one_of(*[1] * 7, *[2] * 9, *[4] * 8, 12)
        self.life = self.whole(15, 30)
        self.tenor = self.whole(10, min(self.life - 1, 22))
        if self.life <= 20 and self.chance(0.1):
            self.tenor = self.life
        self.capex = CAPACITY * 1000 * self.whole(1100, 2400)
        self.rate = self.between(0.04, 0.075)
        self.dscr = self.between(1.2, 1.55)
        self.inflation = self.one_of(0.0, 0.02, 0.025, 0.03)
        # About what the cover allows, and the first year's EBITDA that gives it.
        self.gearing = self.between(0.5, 0.72)
        self.debt = self.gearing * self.capex
        real = (1 + self.rate) / (1 + self.inflation)
        worth = sum(real**-year for year in range(self.tenor)) / (1 + self.rate)
        self.ebitda = self.debt * self.dscr / worth

    def between(self, low, high):
        return round(float(self.rng.uniform(low, high)), 4)

    def whole(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def one_of(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, odds):
        return self.rng.random() < odds

    def maybe(self, odds, value):
        return value if self.chance(odds) else None

    def timeline(self, _):
        months = self.one_of(0, 0, 9, 12, 14, 18, 24, 31)
        found = {"life_years": self.life, "periods_per_year": self.per_year}
        if months:
            found |= {
                "construction_months": months,
                "commitment_fee": self.maybe(0.6, self.between(0.003, 0.01)),
                "construction_funding": self.maybe(0.25, "equity_first"),
                "construction_interest_rate": self.maybe(0.2, self.rate + 0.005),
            }
        if self.chance(0.7):
            year, month = self.whole(2026, 2029), self.whole(1, 12)
            last = calendar.monthrange(year, month)[1]
            day = self.one_of(1, last - 1, last, self.whole(2, 27), self.whole(2, 27))
            # Some years end within days of the start of operation, which leaves the oddest stubs.
            near = (month + months - (day == 1) - 1) % 12 + 1
            found |= {
                "financial_close": dt.date(year, month, day),
                "year_end_month": self.maybe(0.65, self.one_of(3, 6, 12, 12, near)),
                "day_count": self.one_of(None, "actual/365", "actual/360"),
            }
        return found

    def plant(self, _):
        self.factor = factor = self.between(0.24, 0.48)
        self.fixed = self.whole(15, 45) * 1000
        found = {
            "capacity_mw": CAPACITY,
            "capacity_factor": factor,
            "total_capex": self.capex,
            "fixed_om_per_mw": self.fixed,
            "inflation": self.inflation,
            "degradation": self.maybe(0.5, self.between(0.002, 0.007)),
        }
        if self.chance(0.65):
            swing = self.one_of(0.1, 0.2, 0.35, 0.55, 0.8)
            seasons = self.one_of(2, 4, 12)
            turns = (np.arange(seasons) + self.whole(0, seasons - 1)) / seasons
            found["seasonal_output"] = (1 + swing * np.cos(2 * np.pi * turns)).round(3).tolist()
        year = self.whole(2, self.life - 2)
        if self.chance(0.15):
            found["capacity_factor"] = [factor] * self.life
            found["capacity_factor"][year] = factor * self.between(0.6, 0.9)
        elif self.chance(0.2):
            found["maintenance_capex"] = [0.0] * self.life
            share = self.between(1.1, 1.5) if self.chance(0.15) else self.between(0.15, 0.7)
            found["maintenance_capex"][year] = round(self.ebitda * share)
            found["maintenance_reserve_years"] = self.maybe(0.4, self.whole(2, 5))
            found["negative_cfads"] = self.maybe(0.4, "ignored")
        if self.chance(0.35):
            found |= {
                "receivable_days": self.one_of(30, 45, 60),
                "payable_days": self.one_of(None, 30),
                "initial_working_capital": self.maybe(0.4, "from_cfads"),
            }
        return found

    def sales(self, _):
        price = (self.ebitda + self.fixed * CAPACITY) / (CAPACITY * 8760 * self.factor)
        found = {
            "ppa_price": self.maybe(0.7, round(price, 2)),
            "target_irr": round(self.rate + self.between(0.025, 0.05), 4),
            "price_escalation": self.maybe(0.2, self.inflation / 2),
        }
        if self.chance(0.4):
            found |= {
                "merchant_price": round(price * self.between(0.7, 1.1), 2),
                "ppa_tenor_years": self.whole(7, min(self.tenor + 2, self.life - 1)),
                "ppa_cover": self.maybe(0.5, self.between(0.6, 0.9)),
                "merchant_dscr": self.maybe(0.7, self.between(1.8, 2.4)),
                "merchant_haircut": self.maybe(0.5, self.between(0.05, 0.25)),
            }
        return found

    def main_loan(self, _):
        others = "annuity", "annuity", "annuity", "equal_principal", "bullet", "bond"
        repayment = "sculpted" if self.chance(0.72) else self.one_of(*others)
        found = {
            "repayment": repayment,
            "debt_tenor_years": self.tenor,
            "target_dscr": self.dscr,
            "interest_rate": self.rate,
            "upfront_fee": self.maybe(0.7, self.between(0.01, 0.025)),
            "grace_years": self.maybe(0.2, self.one_of(1, 1, 2)),
            "negative_principal": self.maybe(0.12, "allowed"),
            "capped_repayment": self.maybe(0.2, "early"),
            "sizing_test_months": self.maybe(0.1, self.one_of(12 // self.per_year, 12, 24)),
        }
        if self.chance(0.15):
            drift = self.between(-0.0005, 0.001)
            found["interest_rate"] = [round(self.rate + drift * n, 5) for n in range(self.life)]
        elif self.chance(0.2):
            spread = {"swap_rate": round(self.rate - 0.018, 4), "credit_spread": 0.018}
            found |= {"interest_rate": None, **spread}
        if self.chance(0.2):
            found |= {"margin_step": 0.0025, "margin_step_years": self.whole(3, 6)}
        if repayment == "bullet" or self.chance(0.3):
            found |= {
                "refinance_years": self.whole(4, 7),
                "refinance_rate": self.maybe(0.6, round(self.rate + self.between(-0.01, 0.015), 4)),
                "refinance_fee": self.maybe(0.8, self.between(0.005, 0.02)),
                "refinance_fee_treatment": self.one_of("paid", "capitalised"),
            }
        if repayment == "bond" or self.chance(0.1):
            found["sizing_years"] = self.whole(5, 8)
        if repayment == "bond":
            found["max_gearing"] = self.between(0.35, 0.55)
        return found

    def limits(self, deal):
        yield_ = self.ebitda / self.debt
        found = {
            "target_llcr": self.maybe(0.22, round(self.dscr * self.between(1.0, 1.25), 3)),
            "min_ffo_to_debt": self.maybe(0.12, round(yield_ * self.between(0.9, 1.35), 4)),
            "max_debt_to_ebitda": self.maybe(0.12, round(self.between(0.72, 1.05) / yield_, 2)),
            "min_ffo_to_interest": self.maybe(
                0.12, round(max(yield_ / self.rate * self.between(0.95, 1.4), 1.1), 2)
            ),
        }
        if found["min_ffo_to_debt"] or found["min_ffo_to_interest"]:
            found["ffo_basis"] = self.maybe(0.35, "after_interest_and_tax")
            if found["ffo_basis"] and found["min_ffo_to_debt"]:
                found["min_ffo_to_debt"] = round(max(found["min_ffo_to_debt"] - self.rate, 0.02), 4)
        if any(found.values()) and deal.get("merchant_dscr") is None and self.chance(0.12):
            found["target_dscr"] = None
        elif self.chance(0.35):
            found |= {
                "output_uncertainty": self.between(0.06, 0.13),
                "p90_dscr": self.maybe(0.5, self.between(1.12, 1.3)),
                "p99_dscr": self.maybe(0.7, self.between(1.0, 1.1)),
            }
        if "max_gearing" not in deal and (self.chance(0.35) or deal["ppa_price"] is None):
            found["max_gearing"] = round(self.gearing * self.between(0.85, 1.2), 3)
            found["gearing_basis"] = self.maybe(0.3, "capex")
        return found

    def _row(self, name, margin, longest, *repayments, **terms):
        row = {
            "name": name,
            "interest_rate": round(self.rate + margin, 4),
            "tenor_years": self.whole(min(6, longest), longest),
            "repayment": self.one_of(*repayments),
            "grace_years": self.maybe(0.15, 1),
            **terms,
        }
        return {field: value for field, value in row.items() if value is not None}

    def other_loans(self, deal):
        found, rows, life, tenor = {}, [], self.life, self.tenor
        usual = "sculpted", "sculpted", "annuity", "equal_principal"
        if self.chance(0.12):
            amount = round(self.debt * self.between(0.05, 0.2), -3)
            rows.append(self._row("agency", -0.015, life, *usual, amount=amount))
        if self.chance(0.12):
            repayment = self.one_of("annuity", "equal_principal", "bullet")
            found |= {
                "loan_2_share": self.between(0.1, 0.35),
                "loan_2_repayment": repayment,
                "loan_2_interest_rate": round(self.rate + self.between(-0.01, 0.01), 4),
                "loan_2_tenor_years": self.whole(tenor - 3, tenor),
                "loan_2_refinance_years": 5 if repayment == "bullet" else None,
            }
        if self.chance(0.1):
            share = self.between(0.1, 0.3)
            rows.append(self._row("tranche", 0.004, tenor, "sculpted", *usual, share=share))
        if self.chance(0.12):
            dscr = round(max(self.dscr - self.between(0.03, 0.15), 1.12), 3)
            longer = self.whole(tenor - 2, life)
            rows.append(self._row("notes", 0.008, life, *usual, dscr=dscr, tenor_years=longer))
        if self.chance(0.2):
            size = {"dscr": self.between(1.05, 1.15), "max_gearing": self.one_of(0.8, 0.85, 0.9)}
            size = self.one_of(size, size, size, {"share": 0.08}, {"amount": self.capex // 25})
            rows.append(self._row("mezzanine", 0.035, tenor, *usual, kind="junior", **size))
        if deal.get("refinance_years") and self.chance(0.45):
            found["regear_dscr"] = round(self.dscr - self.between(0.0, 0.1), 3)
            left = life - deal["refinance_years"]
            longer = self.whole(tenor - deal["refinance_years"], left)
            found["regear_tenor_years"] = self.maybe(0.8, longer)
        if self.chance(0.15):
            after, kind = self.whole(3, 8), self.one_of("senior", "senior", "junior")
            dscr = self.between(1.15, 1.35) if kind == "senior" else self.between(1.05, 1.15)
            terms = {"kind": kind, "dscr": dscr, "drawn_after_years": after}
            rows.append(self._row("later", 0.01, life - after, "sculpted", *usual, **terms))
        if self.chance(0.15):
            terms = {"share": self.between(0.3, 0.8), "interest_rate": self.between(0.07, 0.1)}
            rows.append({"name": "sponsors", "kind": "shareholder", **terms})
        return found | {"loans": rows or None}

    def reserves(self, _):
        if self.chance(0.4):
            return {}
        found = {"dsra_months": self.one_of(6, 6, 12)}
        if self.chance(0.35):
            fee = self.between(0.01, 0.025)
            return found | {"dsra_funding": "letter_of_credit", "letter_of_credit_fee": fee}
        return found | {"reserve_interest_rate": self.maybe(0.6, 0.02)}

    def tax(self, _):
        if self.chance(0.2):
            return {}
        method = self.one_of("straight_line", "straight_line", "diminishing_value", "macrs")
        return {
            "tax_rate": self.one_of(0.21, 0.25, 0.3),
            "depreciation_method": method,
            "depreciation_years": self.one_of(5, 15) if method == "macrs" else self.whole(10, 25),
            "tax_losses": self.maybe(0.15, "refund"),
            "tax_payment_months": self.maybe(0.3, self.one_of(0, 4, 9)),
            "cfads_basis": self.maybe(0.3, self.one_of("pre_tax", "unlevered_tax")),
        }

    def covenants(self, _):
        found = {"cash_sweep": self.maybe(0.12, self.one_of(0.25, 0.5))}
        if self.chance(0.4):
            found |= {
                "lockup_dscr": self.between(1.08, 1.15),
                "default_dscr": self.maybe(0.6, self.between(1.0, 1.05)),
                "shortfall_funding": self.maybe(0.5, "reserves"),
                "lockup_sweep": self.maybe(0.25, 0.5),
            }
        if found["cash_sweep"]:
            found["sweep_application"] = self.maybe(0.4, "shorten")
        return found

    def cases(self, deal):
        found = {}
        if self.chance(0.2):
            found |= self.one_of(
                {"lender.fixed_om_per_mw": round(self.fixed * 1.1)},
                {"lender.degradation": 0.008},
                {"lender.inflation": max(self.inflation - 0.005, 0.0)},
                {"lender.interest_rate": round(self.rate + 0.01, 4)},
            )
        later = any("drawn_after_years" in row for row in deal["loans"] or ())
        if self.chance(0.35 if later or deal.get("regear_dscr") else 0.05):
            found["actual_output"] = self.between(0.85, 1.05)
        return found
