"""The `support` template: the least floor, collar and CfD that finance a merchant plant."""

from pfmodel.templates.kit import contracts
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.typical import TYPICAL

PROJECT = TYPICAL | {
    "ppa_cover": 0,
    "ppa_price": 0,
    "merchant_price": 66,
    "merchant_dscr": 1.9,
    "merchant_haircut": 0.2,
    "debt_tenor_years": 15,
    "lockup_dscr": 1.15,
    "shortfall_funding": "reserves",
}
# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Your project, with some merchant revenue, and target_irr as its hurdle. "
         "Give merchant_dscr, or lenders treat all revenue alike. Any support that you type is "
         "shown beside the bids."),
        ("2. Settings", "How revenue swings, the gearing to reach, and the terms on offer."),
        ("3. Contracts", "No support, a floor, a collar and a CfD, side by side."),
    ],
    **contracts.GUIDE,
}
# fmt: on


def write(order: Order) -> bytes:
    study = Study(order, ["Contracts"], PROJECT)
    contracts.write_contracts(study, study.pages[0], "inputs")
    return study.close(GUIDE)
