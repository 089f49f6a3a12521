"""Single schedules on a timeline of the caller's own, with rates for one period."""

from dataclasses import dataclass

import numpy as np

from pfmodel.errors import SolveError
from pfmodel.finance.rules.pools import highest_to_date
from pfmodel.finance.rules.sculpting import compounding, without_negative_principal
from pfmodel.finance.rules.tax import tax_paid
from pfmodel.values.arrays import Flows, following, running

MAX_PASSES = 2000


def value_from_each_period(flows: Flows, rates: Flows) -> Flows:
    """At the start of each period, the present value of its flow and all later ones."""
    values, later = np.zeros(len(flows)), 0.0
    for period in reversed(range(len(flows))):
        values[period] = later = (later + flows[period]) / (1 + rates[period])
    return values


@dataclass(frozen=True, eq=False)
class Sculpting:
    """A loan's terms. `rates` and `dscr` cover the periods of `tenor` only."""

    tenor: slice
    rates: Flows
    dscr: Flows
    counts_negative_cfads: bool = False
    always_pays_interest: bool = False

    def service(self, cfads: Flows) -> Flows:
        """In each period of the tenor, on the largest loan that has its cover."""
        covered = cfads[self.tenor] / self.dscr
        service = np.maximum(covered, 0)
        if self.always_pays_interest:
            service = _paying_interest(service, self.rates)
        if self.counts_negative_cfads and (debt := self.value(service)) > 0:
            service = service * np.clip(self.value(covered) / debt, 0, 1)
        return service

    def value(self, flows: Flows) -> float:
        """At the start of the tenor."""
        return float(value_from_each_period(flows, self.rates)[:1].sum())


def _paying_interest(most: Flows, rates: Flows) -> Flows:
    """The engine's rule, whose rows start with the day on which the loan is drawn."""
    terms, amortising = compounding(np.append(0.0, rates)), np.arange(len(most) + 1) > 0
    return without_negative_principal(np.append(0.0, most), terms, amortising)[1:]


def tax_with_losses(income: Flows, rates: Flows, opening_losses: float) -> dict[str, Flows]:
    income_from_start = np.append(-opening_losses, income)
    carried = highest_to_date(income_from_start) - running(income_from_start)
    return {
        "tax": tax_paid(income_from_start, np.append(0, rates), carry_forward=True)[1:],
        "losses_used": np.maximum(-np.diff(carried), 0),
        "losses_carried": carried[1:],
    }


def sculpt_after_tax(
    ebitda: Flows,
    depreciation: Flows,
    tax_rates: Flows,
    opening_losses: float,
    loan: Sculpting,
) -> tuple[float, dict[str, Flows]]:
    """The debt and its schedule."""
    tenor, rates = loan.tenor, loan.rates
    service, balance, interest = np.zeros((3, len(ebitda)))
    for _ in range(MAX_PASSES):
        tax = tax_with_losses(ebitda - depreciation - interest, tax_rates, opening_losses)["tax"]
        service[tenor] = loan.service(ebitda - tax)
        balance[tenor] = value_from_each_period(service[tenor], rates)
        change = balance[tenor] * rates - interest[tenor]
        interest[tenor] += change
        if (abs(change) <= 1e-13 * abs(ebitda).max()).all():
            break
    else:
        raise SolveError("Debt and tax did not settle. Check the interest rate and the tax rate.")
    return float(balance[tenor][:1].sum()), {
        "debt_service": service,
        "cfads": ebitda - tax,
        "tax": tax,
        "interest": interest,
        "principal": service - interest,
        "opening_balance": balance,
        "closing_balance": following(balance) * (balance != 0),
    }


def construction_loan(spending: Flows, rates: Flows, gearing: Flows) -> dict[str, Flows]:
    """A loan that funds `gearing` of the spending and of its own interest, drawn evenly."""
    drawdown, balance = np.zeros(len(spending)), 0.0
    for period, (spent, rate, share) in enumerate(zip(spending, rates, gearing, strict=True)):
        # drawdown = share × (spent + rate × (balance + drawdown ÷ 2)), solved for the drawdown
        drawdown[period] = share * (spent + rate * balance) / (1 - share * rate / 2)
        balance += drawdown[period]
    closing = running(drawdown)
    interest = rates * (closing - drawdown / 2)
    return {
        "interest": interest,
        "drawdown": drawdown,
        "equity": spending + interest - drawdown,
        "closing_balance": closing,
    }
