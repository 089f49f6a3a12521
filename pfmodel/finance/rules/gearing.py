"""The size of a layer that is a share of the uses of funds, or what equity leaves of them."""

from typing import NamedTuple

import numpy as np

from pfmodel.finance.rules.debt import Debt, uses_of_funds
from pfmodel.finance.rules.layers import Layer
from pfmodel.finance.rules.operations import Operations
from pfmodel.values.arrays import Amount, is_flow, ratio, total, weighted


class Uses(NamedTuple):
    """What one `layer` has to fund. The other layers are as the `last` pass had them.

    Fees, interest and the first reserve are uses too, and each unit of the layer adds `costs`.
    """

    plan: Operations
    price: Amount
    last: Debt
    layer: Layer
    place: int
    costs: Amount

    def _built(self) -> Amount:
        """A later loan also stands against what has been built since, other than out of CFADS."""
        upkeep = self.plan.assets.upkeep_outside
        if self.layer.at_close or not is_flow(upkeep):
            return 0.0
        return weighted(upkeep, 1.0 - self.layer.lead.running)

    def _without_layer(self) -> Amount:
        uses, last = self.plan.uses(self.price) + self._built(), self.last
        if self.plan.deal.follows_term_sheet and not self.layer.at_close:
            # What construction did cost, which in the actual case is not what was planned.
            costs = last.building.interest + last.building.commitment_fees
            return total(uses_of_funds(self.plan, self.price, last, costs)) + self._built()
        for place, size in enumerate(last.layers):
            uses = uses if place == self.place else uses + size.amount * size.costs
        return uses + last.held_back[self.plan.timeline.start] if is_flow(last.held_back) else uses

    def _other_debt(self) -> Amount:
        """What the other layers lend to fund construction."""
        last = self.last
        return (
            last.amount - last.layers[self.place].amount * self.layer.at_close
            if last.layers
            else 0.0
        )

    def at_gearing(self, gearing: Amount, ahead: Amount, is_cap: bool) -> Amount:
        """The amount that brings it and what is owed `ahead` to `gearing`. In money:

            ahead + amount = gearing × (other uses + costs × amount)

        A fixed gearing is of the uses other than interest during construction, if one side pays
        that alone. Where that side is the loan, it comes on top.
        """
        deal, interest = self.plan.deal, self.last.building.unit_interest
        payer = "both" if is_cap else deal.construction.construction_interest_paid_by
        apart = payer != "both" and self.layer.at_close and is_flow(interest)
        interest = total(interest) if apart else 0.0
        per_unit: Amount = 0.0
        if deal.sizing.gearing_basis == "capex":
            base = self.plan.assets.cost + self._built()
        elif apart:
            base = self._without_layer() - interest * self._other_debt()
            per_unit = self.costs - interest
        else:
            base, per_unit = self._without_layer(), self.costs
        shared = 1 - interest if payer == "loan" else 1.0
        most = ratio(gearing * base - ahead * shared, shared - gearing * per_unit, np.inf)
        return most if type(ahead) is float and not ahead else np.maximum(most, 0.0)

    def beyond_equity(self, equity: Amount) -> Amount:
        """The amount that leaves `equity` to fund the rest."""
        unfunded = self._without_layer() - self._other_debt() - equity
        return np.maximum(ratio(unfunded, 1 - self.costs, np.inf), 0.0)
