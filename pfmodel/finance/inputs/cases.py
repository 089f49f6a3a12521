"""The cases beside the plan: what happens after close, and what the bank sizes on."""

from collections.abc import Mapping

from pfmodel.finance.inputs import contracts, plant, returns, tax
from pfmodel.finance.inputs.loans import PREFIXES, RATES
from pfmodel.values.cases import Case
from pfmodel.values.input import Checked
from pfmodel.values.kinds import LIFE

_OPERATING = (plant.PLANT, plant.COSTS, plant.REVENUE, plant.WORKING_CAPITAL, plant.FUEL)
_MAY_DIFFER = {each.name for group in (*_OPERATING, plant.STORAGE, tax.TAX) for each in group}
_MAY_DIFFER |= {each.name for each in contracts.CONTRACTS}
_MAY_DIFFER |= {prefix + name for prefix in PREFIXES for name in RATES}
_MAY_DIFFER |= {"seasonal_output", "reserve_interest_rate", "construction_interest_rate"}
_MAY_DIFFER -= {LIFE, "fee_deduction", "initial_working_capital"}
_FIELDS = {"amount", "escalation", "from_year", "to_year", *RATES}
_FIELDS |= {"depreciation", "bonus", "basis_reduction", "in_service_year"}

ACTUAL = Case("actual", "Actual", frozenset(_MAY_DIFFER), frozenset(_FIELDS))
LENDER = Case(
    "lender", "Lender's", frozenset(_MAY_DIFFER - {"construction_interest_rate"}), ACTUAL.fields
)

# The named inputs of the actual case, such as `actual_output` and `cost_overrun`.
ACTUAL_INPUTS = frozenset(each.name for each in returns.ACTUAL)

# Two ways to give the same thing.
RIVALS = {
    "total_capex": ("capex_per_kw", "storage_capex_per_kwh"),
    "thermal_efficiency": ("heat_rate",),
    "debt_amount": ("gearing",),
    **{f"{loan}interest_rate": (f"{loan}swap_rate", f"{loan}credit_spread") for loan in PREFIXES},
}


def is_actual(name: str) -> bool:
    """Whether an input, by its proper name, applies after close, with price and debt held."""
    return name in ACTUAL_INPUTS or name.startswith("actual.")


def changes_in(case: Case, values: Mapping[str, Checked]) -> dict[str, Checked]:
    """What differs in a case, by the names of the plan's inputs."""
    start = case.name_for("")
    return {name[len(start) :]: value for name, value in values.items() if name.startswith(start)}


def as_in(case: Case, values: Mapping[str, Checked]) -> dict[str, Checked]:
    """The inputs of a case: its own, in place of the plan's and of their rivals."""
    changes = changes_in(case, values)
    replaced = {rival for name in changes for rival in RIVALS.get(name, ())}
    replaced |= {name for name, rivals in RIVALS.items() if not changes.keys().isdisjoint(rivals)}
    kept = {
        name: value
        for name, value in values.items()
        if name not in replaced and not name.startswith(("actual.", "lender."))
    }
    for name in [name for name in changes if name.endswith(".interest_rate")]:
        row = name.rpartition(".")[0]
        kept |= {f"{row}.swap_rate": "", f"{row}.credit_spread": ""}
    return kept | changes
