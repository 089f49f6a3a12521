"""What hedges pay, per MWh, and the forward prices at which they are sold."""

import numpy as np

from pfmodel.values.arrays import Amount, Flows


def cap_payout(prices: Flows, strike: float) -> Flows:
    return np.maximum(prices - strike, 0.0)


def floor_payout(prices: Flows, strike: float) -> Flows:
    return np.maximum(strike - prices, 0.0)


def swap_payout(prices: Flows, strike: float) -> Flows:
    """What the buyer gets, which is negative when the price is under the strike."""
    return prices - strike


def forward_prices(payouts: Flows, fair_value: Amount, premium: float, tracking: float) -> Flows:
    """The price of each year's hedge, from its payouts by years; the first year is only a lead-in.

    It is a constant plus `tracking` times the mean payout of that year and the last, as in
    Simshauser (2020). The constant makes the mean price `fair_value` × (1 + `premium`).
    """
    recent = (payouts[:-1] + payouts[1:]) / 2
    return fair_value * (1 + premium) + tracking * (recent - fair_value)
