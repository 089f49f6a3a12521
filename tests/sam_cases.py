"""Cases for SAM's Single Owner model, and the gaps between its answers and ours."""

import numpy as np
from PySAM import Singleowner

import pfmodel

WIND, PV = "WindPowerSingleOwner", "FlatPlatePVSingleOwner"
CLASSES = ("macrs_5", "macrs_15", "sl_5", "sl_15", "sl_20", "sl_39", "custom")


def output(kilowatts, solar, steps_an_hour=1, years=1):
    """A made-up shape, by day and by season. A solar plant draws a little at night."""
    hours = np.arange(8760 * steps_an_hour * years) / steps_an_hour
    season = np.cos(2 * np.pi * hours / 8760)
    if solar:
        sun = np.maximum(np.sin(np.pi * (hours % 24 - 6) / 12), 0)
        shares = sun * (0.75 - 0.15 * season) - 0.001
    else:
        shares = 0.38 + 0.1 * season + 0.2 * np.sin(hours / 11)
    return (kilowatts * shares * 0.994 ** (hours // 8760)).tolist()


def model(configuration=WIND, **settings):
    """One of SAM's default cases with these changes, and with what a performance model adds."""
    sam = Singleowner.default(configuration)
    for name, value in settings.items():
        sam.value(name, value)
    years = int(sam.value("analysis_period")) if sam.value("system_use_lifetime_output") else 1
    if "gen" not in settings:
        sam.value("gen", output(sam.value("system_capacity"), "PV" in configuration, years=years))
    if years > 1:
        sam.value("system_pre_curtailment_kwac", sam.value("gen"))
    return sam


def flat(sam):
    groups = sam.export()
    return {k: v for group in groups if group != "Outputs" for k, v in groups[group].items()}


def gaps(sam):
    """Ours is worked out before SAM has run. All but the IRR's are relative."""
    ours = pfmodel.solve(pfmodel.from_sam(sam.export()))
    sam.execute()
    theirs = sam.Outputs
    flows = np.array(theirs.cf_project_return_aftertax)
    found = {
        "debt": abs(ours.debt - theirs.size_of_debt) / max(abs(theirs.size_of_debt), 1),
        "irr": abs(ours.equity_irr - theirs.project_return_aftertax_irr / 100),
        "flows": abs(ours.cash_flow["equity_cash_flow"] - flows).max() / abs(flows).max(),
    }
    if sam.value("ppa_soln_mode") == 0:
        found["price"] = abs(ours.ppa_price / (theirs.ppa * 10) - 1)
    return found


def seeded(seed):
    """Wind with everything in use. Odd seeds solve for the price, over the whole life."""
    rng = np.random.default_rng(seed)
    draw = rng.uniform

    def tick():
        return int(rng.integers(2))

    life = int(rng.integers(20, 36))
    kilowatts = draw(20e3, 300e3)
    shares = rng.dirichlet([40, 2, 1, 2, 2, 1, 2, 2]) * 100
    settings = {
        "analysis_period": life,
        "system_capacity": kilowatts,
        "total_installed_cost": kilowatts * draw(1400, 2000),
        "construction_financing_cost": kilowatts * draw(10, 70),
        "degradation": [draw(0, 0.8)],
        "inflation_rate": draw(1, 3.5),
        "ppa_price_input": [draw(0.05, 0.065)],
        "ppa_escalation": draw(0.5, 2),
        "om_fixed": [kilowatts * draw(0, 4)],
        "om_capacity": [draw(15, 30)],
        "om_capacity_escal": draw(0, 0.5),
        "om_production": [draw(0, 2)],
        "insurance_rate": draw(0.1, 0.6),
        "property_tax_rate": draw(0.1, 1),
        "prop_tax_cost_assessed_percent": draw(50, 100),
        "prop_tax_assessed_decline": draw(0, 6),
        "salvage_percentage": draw(0, 10),
        "federal_tax_rate": [draw(15, 35)],
        "state_tax_rate": [draw(2, 10)],
        "itc_sta_percent": [draw(0, 5)],
        "ptc_sta_amount": [draw(0, 0.004)],
        "depr_custom_schedule": (rng.dirichlet([3] * 8) * 100).tolist(),
        "cost_debt_closing": draw(0, 5e5),
        "cost_other_financing": draw(0, 5e5),
        "cost_debt_fee": draw(0.5, 3),
        "term_tenor": int(rng.integers(10, 21)),
        "term_int_rate": draw(4, 8),
        "debt_option": int(seed % 3 > 0),
        "debt_percent": draw(30, 60),
        "payment_option": tick(),
        "loan_moratorium": int(rng.integers(3)),
        "dscr": draw(1.3, 1.8),
        "dscr_limit_debt_fraction": int(seed % 3 == 2),
        "dscr_maximum_debt_fraction": draw(30, 60),
        "dscr_reserve_months": draw(0, 12),
        "months_working_reserve": draw(0, 12),
        "reserves_interest": draw(0, 3),
        "equip1_reserve_cost": draw(0, 0.06),
        "equip1_reserve_freq": int(rng.integers(8, 16)),
        "equip2_reserve_cost": draw(0, 0.02),
        "equip2_reserve_freq": int(rng.integers(4, 9)),
    }
    if tick():
        settings |= {"itc_fed_percent": [draw(6, 30)], "ptc_fed_amount": [0]}
    else:
        settings |= {"ptc_fed_amount": [draw(0.005, 0.028)], "ptc_fed_escal": draw(0, 3)}
    for each, share in zip(CLASSES, shares, strict=False):
        settings[f"depr_alloc_{each}_percent"] = share
    for tax in ("fed", "sta"):
        settings[f"depr_bonus_{tax}"] = draw(0, 100)
        settings[f"equip_reserve_depr_{tax}"] = int(rng.integers(7))
        settings[f"itc_sta_percent_deprbas_{tax}"] = tick()
        for each in CLASSES[1:]:
            settings[f"depr_bonus_{tax}_{each}"] = tick()
            settings[f"depr_itc_{tax}_{each}"] = tick() * tick()
    if seed % 2:
        settings |= {
            "ppa_soln_mode": 0,
            "en_electricity_rates": 1,
            "flip_target_year": life,
            "flip_target_percent": draw(8, 13),
        }
    return model(**settings)
