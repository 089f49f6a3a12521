"""The sizing problem of docs/reference/sizing.md, as a programme with none of the engine's code.

Each loan that is sized by cover gets a programme of its own, at the engine's tax, with the engine's
schedules for the loans before it. The variables are its amount, and its closing balance and service
in each period. The rules are numbered as in the manual.

Rule 5 is a choice in each period: repay nothing, or keep service within cash. Where the cash is
sure to meet the interest, or sure not to, that is a linear limit. Each other period gets a binary
variable. The answer is then the bound that HiGHS proves, so it is never under the true optimum, and
is within `MIP_GAP` of it unless the search stops at `MOST_NODES`.

    python -m tests.term_sheets.programme FIRST LAST
"""

import sys
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import pfmodel
from pfmodel.errors import PfmodelError
from tests.term_sheets.data import Solved
from tests.term_sheets.deals import as_at_close, as_scheduled, term_sheet_deal

MILLION = 1e6
# Of a year, in comparing ages.
INSTANT = 1e-7
# Of the capital cost: any less is the solvers' own error.
TOLERANCE = 1e-6
# How far under the most the debt may be.
TARGET = 0.02
MIP_GAP, MOST_NODES = 2e-4, 200
RATIOS = ("target_llcr", "min_ffo_to_interest", "min_ffo_to_debt", "max_debt_to_ebitda")
RULE_5 = "cash"


# The terms of the loans.


@dataclass(frozen=True)
class Loan:
    name: str
    # How the names of its lines in the cash flow start.
    lines: str
    tenor_years: float
    kind: str = "senior"
    repayment: str = "sculpted"
    amount: float | None = None
    share: float | None = None
    dscr: float | None = None
    max_gearing: float | None = None
    grace_years: float = 0
    drawn_after_years: float = 0
    refinance_years: float | None = None


def loans_of(deal):
    """The lenders' loans, in the order in which they are sized."""

    def named(name, number, prefix, repayment, **terms):
        return Loan(
            name,
            f"loan_{number}_",
            deal.get(f"{prefix}tenor_years", deal["debt_tenor_years"]),
            repayment=deal.get(f"{prefix}repayment", repayment),
            grace_years=deal.get(f"{prefix}grace_years", 0),
            refinance_years=deal.get(f"{prefix}refinance_years"),
            **terms,
        )

    main = named("main", 1, "", "sculpted", dscr=deal.get("target_dscr"))
    loans = [main]
    for number in (2, 3):
        if share := deal.get(f"loan_{number}_share"):
            loans.append(named(f"loan_{number}", number, f"loan_{number}_", "annuity", share=share))
    for row in deal.get("loans", ()):
        terms = {k: v for k, v in row.items() if k in Loan.__annotations__}
        loans.append(Loan(**{"tenor_years": main.tenor_years, "lines": f"{row['name']}."} | terms))
    if "regear_dscr" in deal:
        after = main.refinance_years
        tenor = deal.get("regear_tenor_years", main.tenor_years - after)
        terms = {"dscr": deal["regear_dscr"], "drawn_after_years": after, "refinance_years": after}
        loans.append(Loan("regearing", main.lines, tenor, **terms))

    def turn(loan):
        if loan.drawn_after_years:
            return 5 if loan.kind == "senior" else 6
        if loan.kind == "junior":
            return 4
        if loan.amount is not None:
            return 0
        return 1 if is_share(loan) else 2 if loan is main else 3

    return sorted(loans, key=turn)


def is_share(loan):
    return loan.kind == "senior" and loan.share is not None


def life_of(loan, periods):
    """The periods from its drawing to its last repayment."""
    age = periods.age - loan.drawn_after_years
    return (age > INSTANT) & (age < loan.tenor_years + INSTANT)


def terms_passed(age, years):
    """How many terms of so many years have ended, at a period's end, before each period."""
    return np.maximum(np.ceil(age / years - INSTANT) - 1, 0)


def averaged(value, periods):
    """A number or a yearly profile, as its average over each period."""
    if np.isscalar(value):
        return np.full(len(periods.age), float(value))
    years, to_date = np.arange(len(value) + 1), np.cumsum([0, *value])
    return np.diff(np.interp([0, *periods.age], years, to_date)) / periods.length


def yearly_rate(deal, loan, periods, cases):
    """A loan's rate in each period. `cases` are those whose changes apply, such as `lender.`."""
    if loan.name == "regearing":
        loan = next(each for each in loans_of(deal) if each.name == "main")
    prefix = {"loan_1_": ""}.get(loan.lines, loan.lines)
    given = deal | {
        f"{row['name']}.{field}": value
        for row in deal.get("loans", ())
        for field, value in row.items()
    }
    parts = [
        given.get(prefix + name, 0) for name in ("interest_rate", "swap_rate", "credit_spread")
    ]
    for case in cases:
        if f"{case}{prefix}interest_rate" in deal:
            parts = [deal[f"{case}{prefix}interest_rate"]]
    rate = sum(averaged(part, periods) for part in parts)
    if "margin_step" in deal:
        rate = rate + deal["margin_step"] * terms_passed(periods.age, deal["margin_step_years"])
    later = given.get(f"{prefix}refinance_rate", deal.get("refinance_rate"))
    if later is not None and (loan.refinance_years or np.inf) < loan.tenor_years:
        refinanced = periods.age > loan.drawn_after_years + loan.refinance_years + INSTANT
        rate = np.where(refinanced, later, rate)
    return rate


def uplift(deal, loan, periods):
    """What a capitalised refinancing fee multiplies each closing balance by."""
    found = np.ones(len(periods.age))
    if loan.refinance_years and deal.get("refinance_fee_treatment") == "capitalised":
        passed = terms_passed(periods.age - loan.drawn_after_years, loan.refinance_years)
        life = life_of(loan, periods)
        found[:-1] += deal.get("refinance_fee", 0) * ((np.diff(passed) > 0) & life[1:] & life[:-1])
    return found


def instalments(deal, loan, periods, rate):
    """Rule 2. The share of its opening balance that each period repays; NaN where that is free."""
    per_year, age = deal.get("periods_per_year", 1), periods.age - loan.drawn_after_years
    life = life_of(loan, periods)
    repays = life & (age > loan.grace_years + INSTANT)
    if loan.repayment == "sculpted":
        return np.where(repays, np.nan, 0.0)
    if loan.repayment == "bullet" and loan.refinance_years:
        repays &= age > loan.refinance_years + INSTANT
    elif loan.repayment in ("bullet", "bond"):
        repays[:] = False
    repays[np.flatnonzero(life)[-1]] = True

    # Equal principal is an annuity at no interest. A stub bears its share of a payment.
    rate = rate / per_year * (loan.repayment != "equal_principal")
    parts, found = periods.length * per_year * repays, np.zeros(len(age))
    for now in np.flatnonzero(repays):
        level = 1 / np.sum(parts[now:] / np.cumprod(1 + rate[now] * parts[now:]))
        found[now] = (level - rate[now]) * parts[now]
    return found


def tests_of(deal, loan, periods):
    """Rule 3. The first and last period of each test."""
    per_year, life = deal.get("periods_per_year", 1), np.flatnonzero(life_of(loan, periods))
    size = max(round(deal.get("sizing_test_months", 12) * per_year / 12), 1)
    whole = life[1:] if periods.length[life[0]] < 1 / per_year - INSTANT else life
    if len(whole) < size:
        return life[:1], life[-1:]
    return whole[: len(whole) - size + 1], whole[size - 1 :]


# The deal at one stage: at close, or when the later loans are drawn.


class Flows(NamedTuple):
    """A loan in each period. In a programme, each is a row of multiples of the variables."""

    loan: Loan
    opening: np.ndarray
    principal: np.ndarray


class Stage:
    """The cases and rates that loans are sized on. Money is in millions."""

    def __init__(self, solved, at_close=None):
        self.solved, self.deal, self.periods = solved, solved.deal, solved.periods
        self.loans, self.letter_fee = loans_of(self.deal), solved.letter_fee / MILLION
        self.yearly, self.rates = {}, {}
        for view, cases in (("own", ["actual."]), ("lender", ["actual.", "lender."])):
            for loan in self.loans:
                rate = yearly_rate(self.deal, loan, self.periods, cases)
                self.yearly[view, loan.name] = rate
                self.rates[view, loan.name] = rate * self.periods.accrual
        self.held = {loan.name: self._schedule(loan) for loan in self.loans}
        # What the main loan would have gone on to pay.
        self.before_regearing = at_close.held["main"] if at_close else None
        if "regearing" in self.held:
            self._split_main_loan()

        extra = sum(
            flows.opening * (self.rates["lender", name] - self.rates["own", name])
            for name, flows in self.held.items()
        )
        levels = ["p50", *(level for level in ("p90", "p99") if f"{level}_dscr" in self.deal)]
        cases = solved.lenders_cases(levels, extra * MILLION) | {"own": solved.own_case()}
        self.cases = {
            name: case._make([*(row / MILLION for row in case[:-1]), case.merchant_share])
            for name, case in cases.items()
        }

    def _schedule(self, loan):
        owed, life = self.solved.balances(loan.lines) / MILLION, life_of(loan, self.periods)
        principal = owed[:-1] - owed[1:] / uplift(self.deal, loan, self.periods)
        return Flows(loan, owed[:-1] * life, principal * life)

    def _split_main_loan(self):
        """The main loan's lines show the regearing too. If it adds nothing, the old one stays."""
        old, new = self.before_regearing, self.held["regearing"]
        first = np.argmax(life_of(new.loan, self.periods))
        regears = new.opening[first] > old.opening[first] + 1e-6
        kept = (np.arange(len(old.opening)) < first) | (not regears)
        self.held["main"] = Flows(old.loan, old.opening * kept, old.principal * kept)
        self.held["regearing"] = Flows(new.loan, new.opening * ~kept, new.principal * ~kept)

    def interest(self, flows, view):
        return (flows.opening.T * self.rates[view, flows.loan.name]).T

    def service(self, flows, view):
        return self.interest(flows, view) + flows.principal

    def before(self, loan):
        """The loans that are sized before this one and not ranked behind it, as they then stood."""
        earlier = self.loans[: self.loans.index(loan)]
        found = {
            each.name: self.held[each.name]
            for each in earlier
            if (each.kind == "senior" or loan.kind == "junior")
            and not (loan.name == "main" and is_share(each))
        }
        if "regearing" in self.held and loan.kind == "senior":
            old = self.before_regearing
            kept = (self.periods.age < loan.drawn_after_years + INSTANT) | (
                loan.name != "regearing"
            )
            found["main"] = Flows(old.loan, old.opening * kept, old.principal * kept)
        return list(found.values())


# The programme for one loan.


class Limit(NamedTuple):
    """`rows` times the variables is at most `room`."""

    name: str
    rows: np.ndarray
    room: np.ndarray


class Programme:
    """Variable 0 is the amount. Then come closing balances, and service at the lender's rate."""

    def __init__(self, stage, loan, may_bunch=True):
        """Unless it `may_bunch`, no period repays principal beyond its own CFADS ÷ the DSCR."""
        self.may_bunch = may_bunch
        self.stage, self.loan, self.deal, self.periods = stage, loan, stage.deal, stage.periods
        self.in_life = life_of(loan, self.periods)
        self.life = np.flatnonzero(self.in_life)
        self.size = 1 + 2 * len(self.life)
        self.ahead = stage.before(loan)
        self.shares = [each for each in stage.loans if loan.name == "main" and is_share(each)]
        self.own_share = 1 - sum(each.share for each in self.shares)
        self.is_sculpted = loan.repayment == "sculpted"
        self.tested = self.in_life
        if "sizing_years" in self.deal and not loan.drawn_after_years:
            self.tested = self.in_life & (self.periods.age < self.deal["sizing_years"] + INSTANT)

        self.equations, self.limits = [], []
        self.own = self._repay()
        self.sized = [self.own, *map(self._share_of_amount, self.shares)]
        self.service = {
            view: sum(stage.service(flows, view) for flows in self.sized)
            for view in ("own", "lender")
        }
        self._keep_cover()
        if loan.kind == "senior":
            self._keep_llcr()
            self._keep_yearly_ratios()
        self._keep_gearing()

    def _limit(self, name, rows, room):
        """Where the loans ahead already pass a limit, this one may add nothing to them."""
        if len(rows):
            self.limits.append(Limit(name, np.array(rows), np.maximum(room, 0.0)))

    def _paid(self, loans, view):
        return sum((self.stage.service(flows, view) for flows in loans), self.stage.letter_fee)

    def _instalments(self, loan):
        return instalments(self.deal, loan, self.periods, self.stage.yearly["lender", loan.name])

    def _repay(self):
        """Rules 1, 2 and 4."""
        life, count = self.life, len(self.life)
        opening, closing, service = np.zeros((3, len(self.in_life), self.size))
        closing[life, 1 + np.arange(count)] = 1
        service[life, 1 + count + np.arange(count)] = 1
        opening[life[0], 0] = self.own_share
        opening[life[1:]] = closing[life[:-1]]
        principal = service - opening * self.stage.rates["lender", self.loan.name][:, None]

        self.uplift = uplift(self.deal, self.loan, self.periods)
        self.equations.append(((opening - principal) * self.uplift[:, None] - closing)[life])
        self.equations.append(closing[life[-1:]])
        due = self._instalments(self.loan)
        self.free = np.isnan(due)
        fixed = self.in_life & ~self.free
        self.equations.append(principal[fixed] - opening[fixed] * due[fixed, None])
        self.may_grow = self.deal.get("negative_principal", "forbidden") == "allowed"
        if not self.may_grow:
            self._limit("negative_principal", -principal[self.free], np.zeros(self.free.sum()))
        return Flows(self.loan, opening, principal)

    def _share_of_amount(self, loan):
        """Rule 2. A sculpted share has the engine's schedule for each unit."""
        held, life = self.stage.held[loan.name], life_of(loan, self.periods)
        if loan.repayment == "sculpted" and held.opening[0] > 1e-9:
            opening, principal = held.opening / held.opening[0], held.principal / held.opening[0]
        else:
            fixed = replace(loan, repayment="annuity") if loan.repayment == "sculpted" else loan
            due = self._instalments(fixed)
            closing = np.cumprod((1 - due) * uplift(self.deal, loan, self.periods))
            opening = np.append(1.0, closing[:-1]) * life
            principal = opening * due
        amount = np.eye(1, self.size)[0] * loan.share
        return Flows(loan, np.outer(opening, amount), np.outer(principal, amount))

    def _allowances(self):
        """For each DSCR: its name, whose rates apply, and the service that each period allows."""
        deal, cases, loan = self.deal, self.stage.cases, self.loan
        found = []
        if loan.dscr is not None:
            name = {"main": "target_dscr", "regearing": "regear_dscr"}.get(loan.name, "dscr")
            share = cases["p50"].merchant_share * (loan.kind == "senior")
            part = (1 - share) / loan.dscr + share / deal.get("merchant_dscr", loan.dscr)
            found.append((name, "p50", part))
        for level in ("p90", "p99"):
            if level in cases and loan.kind == "senior":
                found.append((f"{level}_dscr", level, 1 / deal[f"{level}_dscr"]))
        if not found and self.is_sculpted and any(name in deal for name in RATIOS):
            found.append(("cover of 1", "p50", 1.0))
        return [
            (name, view, cases[case].cfads * part)
            for name, level, part in found
            for view, case in (("lender", level), ("own", "own"))
        ]

    def _keep_cover(self):
        """Rules 3 and 6, and the cash of rule 5."""
        first, last = tests_of(self.deal, self.loan, self.periods)
        untested = self.in_life & (np.arange(len(self.in_life)) < first[0])
        if not self.is_sculpted:
            first, last = first[self.tested[last]], last[self.tested[last]]

        def in_tests(flows):
            to_date = np.cumsum(flows, axis=0)
            return to_date[last] - to_date[first] + flows[first]

        service = {view: in_tests(flows) for view, flows in self.service.items()}
        allowances, own = self._allowances(), self.stage.cases["own"]
        cash = np.minimum(own.cfads, own.after_tax)
        for name, view, allowed in allowances:
            self._limit(name, service[view], in_tests(allowed - self._paid(self.ahead, view)))
            cash = np.where(untested | (not self.may_bunch), np.minimum(cash, allowed), cash)
        self.cash_left = cash - self._paid(self.ahead, "own")

        if self.loan.kind == "senior" and self.loan.drawn_after_years:
            self._keep_juniors_cover(service, in_tests, last)
        counts = self.is_sculpted and self.deal.get("negative_cfads", "counted") == "counted"
        if counts and any((in_tests(allowed) < 0).any() for *_, allowed in allowances):
            least = np.min([allowed for *_, allowed in allowances], axis=0)
            growth = (1 + self.stage.rates["lender", self.loan.name]) * self.uplift
            worth = self.in_life * self.uplift / np.cumprod(np.where(self.in_life, growth, 1))
            room = worth @ (least - self._paid(self.ahead, "lender"))
            self._limit("negative_cfads", [worth @ self.service["lender"]], np.array([room]))

    def _keep_juniors_cover(self, service, in_tests, last):
        """A later senior loan keeps the `dscr` of each junior loan that is drawn at close."""
        others = list(self.ahead)
        for junior in self.stage.loans:
            if junior.kind != "junior" or junior.drawn_after_years:
                continue
            others.append(self.stage.held[junior.name])
            if junior.dscr is not None and others[-1].opening.any():
                during = life_of(junior, self.periods)[last]
                for view, case in (("lender", "p50"), ("own", "own")):
                    room = self.stage.cases[case].cfads / junior.dscr - self._paid(others, view)
                    self._limit("junior's dscr", service[view][during], in_tests(room)[during])

    def _keep_llcr(self):
        """Rule 7, at the start of every period."""
        if "target_llcr" not in self.deal:
            return
        stage, periods = self.stage, self.periods
        shares = {each.name: each.share for each in stage.loans if is_share(each)}
        shares["main"] = 1 - sum(shares.values())
        rate = sum(share * stage.rates["lender", name] for name, share in shares.items())
        # What 1 at the start of each period, and at the end of the last, is worth at the first.
        worth = np.append(1.0, 1 / np.cumprod(1 + rate))
        to_date = np.append(0.0, np.cumsum(stage.cases["p50"].cfads * worth[1:]))
        ends = {
            flows.loan.name: np.flatnonzero(life_of(flows.loan, periods))[-1] + 1
            for flows in (*self.ahead, *self.sized)
        }
        main_end = ends.get("regearing", ends["main"])
        last_end = max(end for name, end in ends.items() if name != "main" or end == main_end)

        def owed(flows, now, end):
            runs_on = end < len(rate) and life_of(flows.loan, periods)[now]
            return flows.opening[now] - (
                flows.opening[end] * worth[end] / worth[now] if runs_on else 0
            )

        rows, room = [], []
        for now in np.flatnonzero(self.tested):
            end = main_end if now < main_end else last_end
            most = (to_date[end] - to_date[now]) / worth[now] / self.deal["target_llcr"]
            rows.append(sum(owed(flows, now, end) for flows in self.sized))
            room.append(most - sum(owed(flows, now, end) for flows in self.ahead))
        self._limit("target_llcr", rows, np.array(room))

    def _keep_yearly_ratios(self):
        """Rule 7, in every financial year."""
        deal, periods, case = self.deal, self.periods, self.stage.cases["p50"]
        if not any(name in deal for name in RATIOS[1:]):
            return
        starts = np.flatnonzero(np.diff(periods.year, prepend=-1))
        years = np.add.reduceat(periods.length, starts)
        tested = np.add.reduceat(self.tested, starts) > 0

        def yearly(flows):
            return (np.add.reduceat(flows, starts).T / years).T

        def earned(flows):
            """A part year takes the first or the last twelve months."""
            found, life = yearly(flows), periods.age[-1]
            to_date = np.interp([1, life - 1, life], [0, *periods.age], [0, *np.cumsum(flows)])
            found[0], found[-1] = to_date[0], to_date[2] - to_date[1]
            return found

        def keep(name, most, on_debt, on_interest):
            def used(flows):
                interest = yearly(self.stage.interest(flows, "lender"))
                return on_debt * flows.opening[starts] + on_interest * interest

            room = most - sum(map(used, self.ahead))
            self._limit(name, sum(map(used, self.sized))[tested], room[tested])

        as_agencies = deal.get("ffo_basis") == "after_interest_and_tax"
        before_interest = earned(case.ebitda - (case.tax if as_agencies else case.maintenance))
        if least := deal.get("min_ffo_to_interest"):
            keep("min_ffo_to_interest", before_interest, 0, least)
        if least := deal.get("min_ffo_to_debt"):
            keep("min_ffo_to_debt", before_interest, least, 1 if as_agencies else 0)
        if most := deal.get("max_debt_to_ebitda"):
            keep("max_debt_to_ebitda", earned(case.ebitda) * most, 1, 0)

    def _keep_gearing(self):
        """Rule 7, at close."""
        if self.loan.drawn_after_years:
            return
        result, on_capex = self.stage.solved.result, self.deal.get("gearing_basis") == "capex"
        base = (result.capex if on_capex else result.total_uses) / MILLION
        ahead = sum(flows.opening[0] for flows in self.ahead)
        senior = self.deal.get("max_gearing") if self.loan.kind == "senior" else None
        for cap in (senior, self.loan.max_gearing):
            if cap is not None:
                self._limit("max_gearing", np.eye(1, self.size), np.array([cap * base - ahead]))

    # Solving it.

    def optimum(self):
        """The most that the amount can be, and the names of the limits that hold it there."""
        free, cash = self.free, self.cash_left
        limits = [*self.limits, Limit(RULE_5, self.own.principal[free], np.maximum(cash[free], 0))]
        point, binding = self._linear(limits)
        if self.repaid_by_equity(point).max(initial=0) < 1e-9:
            return point[0], binding

        # That first answer bounds the balances, which settles rule 5 in most periods.
        most = self._most_service_with_no_principal(point[0])
        sure = free & (cash >= most)
        limits.append(Limit(RULE_5, self.service["own"][sure], cash[sure]))
        point, binding = self._linear(limits)
        if self.repaid_by_equity(point).max(initial=0) < 1e-9:
            return point[0], binding
        found = self._mixed(limits, free & ~sure & (cash > 0), most)
        return min(found, point[0]), binding | ({RULE_5} if found < point[0] * 0.999 else set())

    def _most_service_with_no_principal(self, amount):
        own, lender = (self.stage.rates[view, self.loan.name] for view in ("own", "lender"))
        growth = np.where(self.in_life, self.uplift * (1 + lender * self.may_grow), 1)
        opening = amount * self.own_share * np.cumprod(growth) / growth
        # Nor can it owe more than later cash could repay.
        owed = 0.0
        for now in self.life[::-1]:
            cash = self.cash_left[now] * self.free[now]
            owed = max(owed, (owed + cash) / (1 + own[now]))
            owed = opening[now] = min(owed, opening[now])
        shares = sum(self.stage.service(flows, "own")[:, 0] for flows in self.sized[1:])
        return opening * own + shares * amount

    def _linear(self, limits):
        room, equations = np.concatenate([each.room for each in limits]), np.vstack(self.equations)
        found = linprog(
            -np.eye(1, self.size)[0],
            sparse.csr_array(np.vstack([each.rows for each in limits])),
            room,
            sparse.csr_array(equations),
            np.zeros(len(equations)),
        )
        assert found.status == 0, found.message
        # By duality, the amount is the sum of each limit's room at its shadow price.
        names = np.repeat([each.name for each in limits], [len(each.room) for each in limits])
        parts = -found.ineqlin.marginals * room
        return found.x, {str(n) for n in set(names) if parts[names == n].sum() > 0.02 * found.x[0]}

    def _mixed(self, limits, unsure, most):
        """With a variable for each `unsure` period that is 1 if it may repay, and 0 if not."""
        count, cash, most = unsure.sum(), self.cash_left[unsure], most[unsure]
        rows, equations = np.vstack([each.rows for each in limits]), np.vstack(self.equations)
        room = np.concatenate([each.room for each in limits])

        def constraint(rows, choices, low, high):
            choices = np.zeros((len(rows), count)) if choices is None else np.diag(choices)
            return LinearConstraint(sparse.csr_array(np.hstack([rows, choices])), low, high)

        is_choice = np.arange(self.size + count) >= self.size
        found = milp(
            -np.eye(1, len(is_choice))[0],
            integrality=is_choice,
            bounds=Bounds(0, np.where(is_choice, 1, np.inf)),
            constraints=[
                constraint(rows, None, -np.inf, room),
                constraint(equations, None, 0, 0),
                constraint(self.own.principal[unsure], -cash, -np.inf, 0),
                constraint(self.service["own"][unsure], most - cash, -np.inf, most),
            ],
            options={"mip_rel_gap": MIP_GAP, "node_limit": MOST_NODES},
        )
        assert found.mip_dual_bound is not None, found.message
        return -found.mip_dual_bound

    # Checking a schedule against it.

    def engines_point(self):
        held = self.stage.held[self.loan.name]
        opening, service = held.opening[self.life], self.stage.service(held, "lender")[self.life]
        return np.concatenate([opening[:1] / self.own_share, opening[1:], [0], service])

    def repaid_by_equity(self, point):
        """Rule 5. In each period, the principal that is paid with service above the cash."""
        over = self.service["own"] @ point - self.cash_left
        return np.minimum(self.own.principal @ point, over)[self.free]

    def excesses(self, point):
        """By how much a schedule passes each limit other than rule 5, at its worst."""
        found = {"repayment": abs(np.vstack(self.equations) @ point).max(), "sign": -point.min()}
        for name, rows, room in self.limits:
            found[name] = max(found.get(name, 0.0), (rows @ point - room).max())
        return found


# A whole deal.


class Sized(NamedTuple):
    """One loan, by the engine and by the programme. A regearing's amounts are the increase."""

    name: str
    amount: float
    most: float
    # What is owed, when it is drawn, on the loans that its cover counts as well.
    ahead: float
    binding: set
    # What the engine's schedule passes, and by how much.
    broken: dict
    repaid_by_equity: float
    tolerance: float
    # The most with no bunching. It is worked out only where the gap is over the target.
    most_if_even: float

    @property
    def gap(self):
        """How far the debt, with this loan, is under the most that it could be."""
        return self.gap_to(self.most)

    def gap_to(self, most):
        short = most - self.amount
        return short / max(most + self.ahead, abs(short)) if abs(short) > self.tolerance else 0.0


def size(stage, loan):
    programme, tolerance = Programme(stage, loan), TOLERANCE * stage.solved.result.capex
    most, binding = programme.optimum()
    point, first = programme.engines_point(), programme.life[0]
    amount, ahead = point[0], sum(flows.opening[first] for flows in programme.ahead)
    old = stage.before_regearing.opening[first] if loan.name == "regearing" else 0.0
    amount, most, ahead = max(amount - old, 0.0), max(most - old, 0.0), ahead + old
    if_even = np.nan
    if most - amount > TARGET * (most + ahead):
        if_even = Programme(stage, loan, may_bunch=False).optimum()[0] - old

    excesses = programme.excesses(point)
    if amount:
        paid = stage.service(stage.held[loan.name], "own")
        shown = stage.solved.service(loan.lines) / MILLION
        excesses["interest"] = abs(paid - shown)[programme.life].max()
    broken = {name: by * MILLION for name, by in excesses.items() if by * MILLION > tolerance}
    by_equity = programme.repaid_by_equity(point).max(initial=0) * MILLION
    amounts = (float(each * MILLION) for each in (amount, most, ahead))
    return Sized(loan.name, *amounts, binding, broken, by_equity, tolerance, if_even * MILLION)


def compare(deal):
    """The engine's result, the same at close, and each loan that is sized by cover."""
    result = pfmodel.solve(deal)

    def solved(variant):
        held = variant | {"ppa_price": result.ppa_price}
        return Solved(held, result if variant == deal else pfmodel.solve(held))

    stages = {False: Stage(solved(as_at_close(deal)))}
    loans = loans_of(as_scheduled(deal))
    if any(loan.drawn_after_years for loan in loans):
        stages[True] = Stage(solved(as_scheduled(deal)), stages[False])
    sized = [
        size(stages[bool(loan.drawn_after_years)], loan)
        for loan in loans
        if loan.name == "main" or loan.dscr is not None
    ]
    return result, stages[False].solved.result, sized


def report(first, last):
    gaps, binds, failed, faulty = {}, Counter(), [], []
    for seed in range(first, last + 1):
        try:
            *_, loans = compare(term_sheet_deal(seed))
        except PfmodelError as error:
            failed.append(seed)
            print(f"{seed:4} does not solve: {error}")
            continue
        for loan in loans:
            gaps[seed, loan.name] = loan.gap
            binds.update(loan.binding)
            faults = [f"{name} by {by:,.0f}" for name, by in loan.broken.items()]
            if loan.repaid_by_equity > loan.tolerance:
                faults.append(f"rule 5 by {loan.repaid_by_equity:,.0f}")
            faulty += [seed] * bool(faults)
            print(
                f"{seed:4} {loan.name:10} {loan.amount:13,.0f} of {loan.most:13,.0f}"
                f"  gap {loan.gap:8.3%}  {', '.join(sorted(loan.binding)) or 'no room'}"
                + f"  if even {loan.gap_to(loan.most_if_even):.3%}" * (loan.gap > TARGET)
                + (f"  BREAKS {'; '.join(faults)}" if faults else "")
            )
    if gaps:
        worst, lowest, values = max(gaps, key=gaps.get), min(gaps, key=gaps.get), [*gaps.values()]
        print(f"\n{len(gaps)} loans: median gap {np.median(values):.3%}")
        print(f"Worst {gaps[worst]:.3%} {worst}; lowest {gaps[lowest]:.3%} {lowest}")
        far, above = sum(gap > TARGET for gap in values), sum(gap < 0 for gap in values)
        print(f"More than 2% under the most: {far}. Above it: {above}")
        print("Binding:", ", ".join(f"{name} {count}" for name, count in binds.most_common()))
    print(f"Break a limit: {len(faulty)}. Seeds that do not solve: {failed}")


if __name__ == "__main__":
    report(*map(int, sys.argv[1:3]))
