"""The inputs of tax and depreciation."""

from typing import get_args

from pfmodel.finance import conventions
from pfmodel.finance.inputs.classes import METHODS
from pfmodel.values.kinds import LIFE, advanced, choice, rate, share, years
from pfmodel.values.schema import LIST, Input


# fmt: off
def _depreciation_class(number: int) -> list[Input]:
    return [
        share(f"depreciation_share_{number}", f"Share of capex in class {number}",
              "Written off over its own life; the first class takes the rest.", default=0.0),
        years(f"depreciation_years_{number}", f"Tax life of class {number}",
              "Its effective life.", blank="needed with a share"),
        choice(f"depreciation_method_{number}", f"Method for class {number}",
               "As for the first class.", *METHODS),
    ]


TAX = [
    rate("tax_rate", "Tax rate", "On income after depreciation and interest.",
         default=0.0, profile=LIFE),
    years("depreciation_years", "Tax life", "Years over which capex is written off.",
          blank="needed with tax"),
    choice("tax_losses", "Tax losses",
           "carry_forward: offset later income. refund: a parent uses them at once.",
           *get_args(conventions.TaxLosses)),
    *advanced(
        choice("depreciation_method", "Depreciation method",
               "diminishing_value: the factor ÷ the tax life, of what is left, each year. "
               "macrs and half_year follow tax years, and take half a year in the first.",
               *METHODS),
        Input("diminishing_value_factor", "Diminishing-value factor", "x",
              "2 is double the straight-line rate.", low=1, high=4, default=2.0),
        share("depreciation_schedule", "Custom depreciation",
              "A row of yearly shares, adding up to 100%. Replaces the tax life and the method.",
              blank="by the method", profile=LIST, structural=True),
        *_depreciation_class(2),
        *_depreciation_class(3),
        share("bonus_depreciation", "Bonus depreciation",
              "Share of the depreciable cost of construction written off in the first tax year.",
              default=0.0),
        rate("state_tax_rate", "State tax rate",
             "A second tax on the same income, which is deductible from the first.",
             default=0.0, profile=LIFE),
        Input("tax_payment_months", "Tax is paid after", "months",
              "Tax is assessed by tax year, and paid this long after the year ends.",
              high=24, whole=True, blank="paid in each period", structural=True),
        share("interest_cap", "Cap on interest deducted",
              "As a share of EBITDA. What is denied is carried forward.", blank="no cap"),
        share("loss_offset_limit", "Limit on losses used",
              "The share of taxable income that earlier losses may offset.", default=1.0),
        years("loss_expiry_years", "Losses expire after", "The oldest are used first.",
              whole=True, blank="never", structural=True),
        choice("fee_deduction", "Financing fees are deducted",
               "over_tenor: evenly over what is left of it. never: as in SAM.",
               *get_args(conventions.FeeDeduction)),
    ),
]
# fmt: on
