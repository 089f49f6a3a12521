"""SAM's operating costs."""

import numpy as np

from pfmodel.finance.sam.case import Case, Values
from pfmodel.finance.sam.energy import HOURS, Energy
from pfmodel.finance.sam.revenue import solves_price
from pfmodel.finance.sam.rows import Row, row, tidy, yearly_row

_STANDING_CHARGES = ("ur_monthly_fixed_charge", "ur_monthly_min_charge", "ur_annual_min_charge")


def cost_rows(case: Case, energy: Energy) -> list[Row]:
    installed = case.number("total_installed_cost")
    assessed = installed * case.share("prop_tax_cost_assessed_percent")
    left = np.maximum(1 - case.ages * case.share("prop_tax_assessed_decline"), 0)
    return [
        *_cost(case, "Fixed O&M", "om_fixed", 1),
        *_cost(case, "O&M by capacity", "om_capacity", 1000, per="mw"),
        *_cost(case, "O&M by generation", "om_production", 1, per="mwh"),
        *_cost(case, "Land lease", "om_land_lease", case.number("land_area")),
        *_fuel(case),
        *_cost(case, "Biomass feedstock", "om_opt_fuel_1_cost", case.number("om_opt_fuel_1_usage")),
        *_cost(case, "Coal feedstock", "om_opt_fuel_2_cost", case.number("om_opt_fuel_2_usage")),
        *row("Insurance", "cost", installed * case.share("insurance_rate")),
        *yearly_row("Property tax", "cost", assessed * left * case.share("property_tax_rate")),
        *yearly_row("Electricity purchases", "cost", _purchases(case, energy)),
    ]


def _growth(case: Case, setting: str) -> float:
    # SAM adds the two rates, and does not compound them.
    return case.share("inflation_rate") + case.share(f"{setting}_escal")


def _cost(case: Case, name: str, setting: str, quantity: float, **fields: str) -> list[Row]:
    amounts = case.values(setting) * quantity
    if len(amounts) > 1:
        return yearly_row(name, "cost", case.padded(amounts), **fields)
    own = {"escalation": tidy(_growth(case, setting))} if case.number(f"{setting}_escal") else {}
    return row(name, "cost", amounts[0], **fields, **own)


def _fuel(case: Case) -> list[Row]:
    heat_rate = case.number("system_heat_rate") / 1000
    if case.flag("system_use_lifetime_output") and case.has("annual_fuel_usage_lifetime"):
        prices = case.yearly("om_fuel_cost", _growth(case, "om_fuel_cost"))
        burnt = case.values("annual_fuel_usage_lifetime")
        if len(burnt) == case.life + 1 and not burnt[0]:  # A run of SAM adds a year 0.
            burnt = burnt[1:]
        if len(burnt) != case.life:
            case.refuse("annual_fuel_usage_lifetime", f"it needs {case.life} values, one a year")
        return yearly_row("Fuel", "cost", prices * heat_rate * case.padded(burnt))
    return _cost(case, "Fuel", "om_fuel_cost", heat_rate * case.number("annual_fuel_usage"))


def _utility_bill(case: Case) -> Values:
    name = "utility_bill_w_sys"
    values = case.values(name)
    if len(values) != case.life + 1 or values[0]:
        case.refuse(name, f"it needs {case.life + 1} values: 0 for year 0, then one for each year")
    return case.padded(values[1:])


def _purchases(case: Case, energy: Energy) -> Values:
    """What the plant draws is billed on a retail tariff, or else at the PPA price."""
    billed = case.has("utility_bill_w_sys")
    bill = _utility_bill(case) if billed else np.zeros(case.life)
    if case.flag("en_electricity_rates"):
        if not billed and (energy.bought.any() or any(map(case.number, _STANDING_CHARGES))):
            case.refuse(
                "utility_bill_w_sys",
                "it is missing, and en_electricity_rates puts the plant's own use on a retail "
                "tariff. Run SAM's Utilityrate5 model and add that result, or give zeros",
            )
        return bill
    if not energy.bought.any():
        return bill
    if solves_price(case):
        case.refuse(
            "en_electricity_rates",
            "what the plant draws cannot be bought at a price that is being solved for. Set it "
            "to 1, and give utility_bill_w_sys",
        )
        return bill
    if case.flag("ppa_multiplier_model") and len(case.values("dispatch_factors_ts")) > HOURS:
        case.refuse(
            "dispatch_factors_ts",
            "with steps shorter than an hour, SAM prices what the plant draws at the factors of "
            "other times. Set en_electricity_rates to 1, and give utility_bill_w_sys",
        )
    prices = case.yearly("ppa_price_input", case.share("ppa_escalation")) * 1000
    return bill + prices * energy.bought_weighted
