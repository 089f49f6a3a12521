"""The words that each convention can be. The first is its default.

They are plain strings when the engine runs. Mypy refuses a comparison with any other word, so long
as the input is annotated on `Project`. Choices that the engine branches on by identity are enums,
beside what they describe: `Repayment`, `Rank`, `Kind`, `Per` and `Method`.
"""

from typing import Literal, TypeAlias

Switch: TypeAlias = Literal["no", "yes"]

# The timeline and the plant.
ConstructionTiming: TypeAlias = Literal["mid_period", "period_end"]
DayCount: TypeAlias = Literal["30/360", "actual/365", "actual/360"]
InitialWorkingCapital: TypeAlias = Literal["from_cfads", "funded"]
PpaAtNegativePrices: TypeAlias = Literal["paid", "unpaid"]

# Tax.
TaxLosses: TypeAlias = Literal["carry_forward", "refund"]
FeeDeduction: TypeAlias = Literal["over_tenor", "never"]

# Debt.
CfadsBasis: TypeAlias = Literal["post_tax", "pre_tax"]
ConstructionFunding: TypeAlias = Literal["pro_rata", "equity_first"]
GearingBasis: TypeAlias = Literal["total_uses", "capex"]
NegativePrincipal: TypeAlias = Literal["allowed", "forbidden"]
NegativeCfads: TypeAlias = Literal["ignored", "counted"]
CappedRepayment: TypeAlias = Literal["scaled", "early"]
FfoBasis: TypeAlias = Literal["after_maintenance", "after_interest_and_tax"]
RefinanceFeeTreatment: TypeAlias = Literal["paid", "capitalised"]

# The waterfall, and equity.
EquityTiming: TypeAlias = Literal["close", "first_year"]
ShortfallFunding: TypeAlias = Literal["equity", "reserves"]
DsraFunding: TypeAlias = Literal["cash", "letter_of_credit"]
SweepApplication: TypeAlias = Literal["pro_rata", "shorten"]
DistributionLimit: TypeAlias = Literal["none", "retained_earnings"]
