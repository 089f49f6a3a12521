"""The service that each DSCR allows a layer and the loans ahead of it, in each period."""

from collections.abc import Iterable
from functools import reduce
from itertools import chain
from typing import TypeAlias

import numpy as np

from pfmodel.finance.rules.bank import Round
from pfmodel.finance.rules.layers import Layer
from pfmodel.values.arrays import Amount, Flows, added, choose, smaller

# By the name of each DSCR: CFADS ÷ it, for each case whose CFADS must meet it.
Allowances: TypeAlias = dict[str, list[Flows]]


def allowances(sizing: Round, place: int, layer: Layer) -> Allowances:
    """The layer's own DSCR comes first, if it has one."""
    bank, found = sizing.bank, {}
    per_cfads, merchant_dscr = bank.per_cfads[place], bank.deal.sizing.merchant_dscr
    if per_cfads is not None:
        name = "target_dscr" if layer.terms.is_main else layer.terms.input("dscr")
        if merchant_dscr is not None and layer.is_senior:
            merchant = bank.case.merchant_share(sizing.price)
            name = f"{name} and merchant_dscr"
            per_cfads = (1 - merchant) * per_cfads + merchant * layer.lead.live / merchant_dscr
        found[name] = _in_each_case(sizing, sizing.cfads, per_cfads)
    for level, dscr in bank.low_dscrs.items() if layer.keeps_deals_limits else ():
        low = bank.cases.at(level).tax_and_cfads(sizing.price, sizing.deductions)[1]
        found[f"{level}_dscr"] = _in_each_case(sizing, low, layer.lead.live / dscr)
    if found and layer.is_senior and not layer.at_close:
        found |= _keeping_juniors(sizing, layer, least(found.values()))
    return found


def _in_each_case(sizing: Round, cfads: Flows, per_cfads: Flows) -> list[Flows]:
    """A leaner case keeps its tax losses for longer, so the plan may be the lower in a period."""
    if cfads is sizing.planned or sizing.bank.is_fixed:
        return [cfads * per_cfads]
    return [cfads * per_cfads, sizing.planned * per_cfads]


def _keeping_juniors(sizing: Round, layer: Layer, otherwise: Flows) -> Allowances:
    """What the DSCR of each junior loan that is sized already leaves for senior service."""
    bank, found = sizing.bank, {}
    paid = bank.timeline.zero
    for junior, per_cfads in zip(bank.tested.layers, bank.per_cfads, strict=True):
        if junior.is_senior or junior.places[0] not in sizing.done:
            continue
        paid = paid + sizing.tested[junior.places[0]]
        if per_cfads is not None:
            is_owed = junior.lead.live & (sizing.amounts[junior.places[0]] > 0)
            found[junior.terms.input("dscr")] = [
                np.where(is_owed & layer.lead.live, allowed - paid, otherwise)
                for allowed in _in_each_case(sizing, sizing.cfads, per_cfads)
            ]
    return found


def least(covers: Iterable[list[Flows]]) -> Flows:
    return reduce(np.minimum, chain.from_iterable(covers))


def credit_to_tightest(
    layer: Layer, covers: Allowances, by_cover: Amount, units: list[Flows]
) -> dict[str, Amount]:
    """`by_cover`, under the name of the DSCR that would allow the least debt by itself."""
    if len(covers) < 2:
        return dict.fromkeys(covers, by_cover)

    def by_itself(allowed: Flows) -> Amount:
        if not layer.sculpts:
            return layer.test.most(allowed, added(units))
        worth = layer.lead.capacity(np.maximum(allowed, 0.0))
        if units[1:] and layer.deal.follows_term_sheet:
            # The loans beside it must be paid in the worst test too.
            return smaller(worth, layer.test.most(allowed, added(units[1:])))
        return worth

    alone = {name: by_itself(least([cover])) for name, cover in covers.items()}
    tightest = reduce(smaller, alone.values())
    return {name: choose(debt == tightest, by_cover, np.inf) for name, debt in alone.items()}
