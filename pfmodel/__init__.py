"""Project finance for power plants, in Excel or without it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pfmodel.errors import InputError, PfmodelError, SolveError

if TYPE_CHECKING:
    from pfmodel.finance.sam import from_sam
    from pfmodel.finance.solve import Result, solve
    from pfmodel.finance.sweep import sweep
    from pfmodel.market.monthly import monthly_statistics
    from pfmodel.market.reader import read_trace
    from pfmodel.market.storage.dispatch import storage_dispatch
    from pfmodel.market.storage.sizes import storage_sizes
    from pfmodel.studies.battery import storage_inputs
    from pfmodel.studies.covenants.reports import (
        covenant_risk,
        gearing_frontier,
        severe_cases,
        whole_life,
    )
    from pfmodel.studies.distress import shocks
    from pfmodel.studies.entry_cost import entry_costs, revenue_quality
    from pfmodel.studies.merchant.dispatch import dispatch
    from pfmodel.studies.merchant.study import merchant_study
    from pfmodel.studies.monte_carlo import monte_carlo
    from pfmodel.studies.revenue_mix import bankability_frontier, least_cover, semi_merchant
    from pfmodel.studies.sensitivity import break_even, tornado
    from pfmodel.studies.support.bid import support_bid
    from pfmodel.system.electricity.projects import candidate
    from pfmodel.system.electricity.solve import annual_cost, expansion
    from pfmodel.system.gas.results import gas_network
    from pfmodel.system.turns import gas_and_power

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "PfmodelError",
    "Result",
    "SolveError",
    "annual_cost",
    "bankability_frontier",
    "break_even",
    "candidate",
    "covenant_risk",
    "dispatch",
    "entry_costs",
    "expansion",
    "from_sam",
    "gas_and_power",
    "gas_network",
    "gearing_frontier",
    "least_cover",
    "merchant_study",
    "monte_carlo",
    "monthly_statistics",
    "read_trace",
    "revenue_quality",
    "semi_merchant",
    "severe_cases",
    "shocks",
    "solve",
    "storage_dispatch",
    "storage_inputs",
    "storage_sizes",
    "support_bid",
    "sweep",
    "tornado",
    "whole_life",
]

# Loaded on first use, so that a command or a worksheet call imports only what it needs.
_HOMES = {
    "annual_cost": "system.electricity.solve",
    "candidate": "system.electricity.projects",
    "gas_and_power": "system.turns",
    "expansion": "system.electricity.solve",
    "read_trace": "market.reader",
    "monthly_statistics": "market.monthly",
    "storage_dispatch": "market.storage.dispatch",
    "storage_inputs": "studies.battery",
    "storage_sizes": "market.storage.sizes",
    "dispatch": "studies.merchant.dispatch",
    "merchant_study": "studies.merchant.study",
    "covenant_risk": "studies.covenants.reports",
    "gearing_frontier": "studies.covenants.reports",
    "severe_cases": "studies.covenants.reports",
    "whole_life": "studies.covenants.reports",
    "from_sam": "finance.sam",
    "Result": "finance.solve",
    "solve": "finance.solve",
    "sweep": "finance.sweep",
    "bankability_frontier": "studies.revenue_mix",
    "least_cover": "studies.revenue_mix",
    "semi_merchant": "studies.revenue_mix",
    "break_even": "studies.sensitivity",
    "tornado": "studies.sensitivity",
    "entry_costs": "studies.entry_cost",
    "revenue_quality": "studies.entry_cost",
    "monte_carlo": "studies.monte_carlo",
    "shocks": "studies.distress",
    "support_bid": "studies.support.bid",
    "gas_network": "system.gas.results",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pfmodel' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"pfmodel.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
