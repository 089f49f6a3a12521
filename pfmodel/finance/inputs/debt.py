"""The inputs of the debt."""

from typing import get_args

from pfmodel.finance import conventions
from pfmodel.finance.inputs.loans import Repayment
from pfmodel.values.kinds import LIFE, TENOR, advanced, choice, cover, rate, share, years
from pfmodel.values.schema import RATE, Input

_FIXED_REPAYMENTS = [each for each in Repayment if each is not Repayment.SCULPTED]

# fmt: off
DEBT = [
    choice("repayment", "Repayment", "sculpted: debt service follows CFADS.", *Repayment),
    cover("target_dscr", "Target DSCR", "Debt is the most that keeps this cover in every period.",
          profile=TENOR),
    rate("gearing", "Fixed gearing",
         "Fixes debt as a share of total uses; the DSCR is then a result.",
         blank="sized by the limits"),
    share("max_gearing", "Maximum gearing", "Cap on debt as a share of total uses.",
          blank="no limit"),
    years(TENOR, "Debt tenor", "Years from the start of operation to the last repayment.",
          blank="needed with debt"),
    rate("interest_rate", "Interest rate", "All-in rate, charged on the opening balance.",
         low=-0.05, blank="needed with debt, or a swap rate and spread", profile=TENOR),
    rate("upfront_fee", "Upfront fee", "Share of the debt, paid at close.", high=0.2, default=0.0),
    Input("dsra_months", "Debt service reserve", "months",
          "Months of the coming debt service held in reserve.", high=36, default=0.0),
    rate("reserve_interest_rate", "Interest on reserves", "Earned on opening balances, and taxed.",
         low=-0.05, default=0.0, profile=LIFE),
    choice("cfads_basis", "CFADS basis", "Whether tax is taken off CFADS in sizing and ratios.",
           *get_args(conventions.CfadsBasis)),
]

CONSTRUCTION = advanced(
    choice("construction_funding", "Construction is funded",
           "pro_rata: by debt and equity together. equity_first: by equity until it is spent.",
           *get_args(conventions.ConstructionFunding)),
    rate("construction_interest_rate", "Interest in construction",
         "All-in rate, charged on the average balance.", low=-0.05, blank="as in year 1"),
    rate("commitment_fee", "Commitment fee", "A year, on the average debt not yet drawn.",
         high=0.2, default=0.0),
)

SIZING = advanced(
    Input("debt_amount", "Debt amount", "money", "Fixes the debt; the DSCR is then a result.",
          blank="sized by the limits"),
    choice("gearing_basis", "Gearing basis", "What gearing and max_gearing are shares of.",
           *get_args(conventions.GearingBasis)),
    Input("sizing_test_months", "Sizing looks back", "months",
          "12: cover is tested on every whole trailing year, and no one period sizes the loan.",
          low=1, high=36, whole=True, blank="each period alone", structural=True),
    years("sizing_years", "Sizing window", "A mini-perm's: cover is tested only so long.",
          blank="the whole tenor"),
    choice("negative_principal", "Negative principal",
           "forbidden: a sculpted loan always pays its interest, so its balance never grows.",
           *get_args(conventions.NegativePrincipal)),
    choice("negative_cfads", "Negative CFADS is",
           "counted: its present value comes off a sculpted loan.",
           *get_args(conventions.NegativeCfads)),
    choice("capped_repayment", "A capped loan is repaid",
           "If a limit holds a sculpted loan under its cover. scaled: by smaller payments. early: "
           "by the same ones, sooner.", *get_args(conventions.CappedRepayment)),
    choice("ffo_basis", "FFO basis",
           "after_maintenance: EBITDA less maintenance capex. after_interest_and_tax: as rating "
           "agencies have it.", *get_args(conventions.FfoBasis)),
    cover("merchant_dscr", "Merchant DSCR",
          "Cover on the merchant share of CFADS; the target DSCR then covers the contracted share.",
          blank="the target DSCR"),
    share("merchant_haircut", "Merchant haircut",
          "Cut in all uncontracted income, in the cases that size the debt.", default=0.0),
    rate("output_uncertainty", "Output uncertainty",
         "Standard deviation of a year's output, as a share of P50.",
         high=0.4, blank="needed for P90 and P99"),
    cover("p90_dscr", "P90 DSCR", "Cover to keep at P90 output."),
    cover("p99_dscr", "P99 DSCR", "Cover to keep at P99 output."),
    cover("target_llcr", "Target LLCR", "Loan life cover to keep in every period."),
    cover("min_ffo_to_interest", "Least FFO to interest",
          "For corporate debt, in every year. An agency's FFO has interest added back."),
    share("min_ffo_to_debt", "Least FFO to debt", "In every year, on its opening debt.",
          above_low=True, blank="no limit"),
    Input("max_debt_to_ebitda", "Most debt to EBITDA", "x", "In every year, on its opening debt.",
          high=50, blank="no limit"),
)


def _terms(prefix: str) -> list[Input]:
    return [
        rate(f"{prefix}swap_rate", "Swap rate", "With the spread, in place of an all-in rate.",
             low=-0.05, blank="the all-in rate", profile=TENOR),
        rate(f"{prefix}credit_spread", "Credit spread", "Margin over the swap rate.",
             high=0.3, blank="the all-in rate", profile=TENOR),
        years(f"{prefix}grace_years", "Grace period", "Years of operation with interest only.",
              default=0.0),
        years(f"{prefix}refinance_years", "Refinance every",
              "The legal tenor: years between refinancings.", blank="never"),
        rate(f"{prefix}refinance_rate", "Rate after refinancing",
             "All-in rate from the first refinancing on.",
             low=-0.05, blank="refinance_rate" if prefix else "unchanged"),
    ]


PRICING = advanced(
    *_terms(""),
    rate("refinance_fee", "Refinancing fee", "Share of the balance refinanced, on every loan.",
         high=0.2, default=0.0),
    choice("refinance_fee_treatment", "Refinancing fee is",
           "paid: from equity's cash. capitalised: added to the loan.",
           *get_args(conventions.RefinanceFeeTreatment)),
    cover("regear_dscr", "Regear to a DSCR of",
          "At the first refinancing, more is borrowed, sculpted to this, and paid to equity.",
          blank="no regearing"),
    years("regear_tenor_years", "Tenor after regearing", "From that refinancing.",
          blank="to the same last repayment"),
    Input("margin_step", "Margin step", RATE, "Added to every loan's rate at each step.",
          low=-0.02, high=0.05, default=0.0),
    years("margin_step_years", "Margin steps every", "Years between steps.",
          blank="needed with a step"),
)


def other_loan(number: int) -> list[Input]:
    prefix = f"loan_{number}_"
    return advanced(
        rate(f"{prefix}share", "Share of the debt", "The first loan takes the rest.",
             blank="no such loan"),
        choice(f"{prefix}repayment", "Repayment",
               "bullet: interest only until it is refinanced. bond: until the end of its tenor.",
               *_FIXED_REPAYMENTS),
        years(f"{prefix}tenor_years", "Tenor", "Years to its last repayment.", blank=TENOR),
        rate(f"{prefix}interest_rate", "Interest rate", "All-in rate.",
             low=-0.05, blank="needed, or a swap rate and spread", profile=TENOR),
        *_terms(prefix),
    )
# fmt: on
