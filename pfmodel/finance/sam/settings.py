"""Every input of SAM's Single Owner model: used, harmless, or refused unless it is neutral."""

PAYERS = {"fed": "Federal", "sta": "State", "uti": "Utility", "oth": "Other"}
TAXES = ("fed", "sta")
# In the order in which SAM numbers them.
CLASSES = ("macrs_5", "macrs_15", "sl_5", "sl_15", "sl_20", "sl_39", "custom")
NO_CAP = 1e99

# Each with the value that SAM takes when it is left out. None: it has to be there if it is needed.
USED: dict[str, float | None] = {
    "analysis_period": 30,
    "inflation_rate": None,
    "real_discount_rate": None,
    # Output
    "system_capacity": None,
    "gen": None,
    "gen_purchases": None,
    "degradation": None,
    "system_use_lifetime_output": None,
    # Revenue
    "ppa_soln_mode": 0,
    "ppa_soln_max_iterations": 100,
    "ppa_soln_tolerance": 1e-5,
    "ppa_price_input": None,
    "ppa_escalation": 0,
    "flip_target_percent": 11,
    "flip_target_year": 11,
    "ppa_multiplier_model": 0,
    "dispatch_factors_ts": None,
    "dispatch_sched_weekday": None,
    "dispatch_sched_weekend": None,
    "dispatch_tod_factors": None,
    "cp_capacity_payment_amount": None,
    "cp_capacity_payment_esc": None,
    "cp_capacity_payment_type": None,
    "cp_capacity_credit_percent": None,
    "salvage_percentage": 10,
    # Costs
    "total_installed_cost": None,
    **{
        f"om_{cost}{part}": 0
        for cost in ("fixed", "capacity", "production", "land_lease", "fuel_cost")
        for part in ("", "_escal")
    },
    **{f"om_opt_fuel_{n}_{part}": 0 for n in (1, 2) for part in ("cost", "cost_escal", "usage")},
    "land_area": 0,
    "system_heat_rate": 0,
    "annual_fuel_usage": 0,
    "annual_fuel_usage_lifetime": None,
    "insurance_rate": 0,
    "property_tax_rate": 0,
    "prop_tax_cost_assessed_percent": 95,
    "prop_tax_assessed_decline": 5,
    "en_electricity_rates": 0,
    "utility_bill_w_sys": None,
    "ur_monthly_fixed_charge": 0,
    "ur_monthly_min_charge": 0,
    "ur_annual_min_charge": 0,
    # Debt and reserves
    "construction_financing_cost": None,
    "cost_debt_closing": 250_000,
    "cost_debt_fee": 1.5,
    "cost_other_financing": 150_000,
    "debt_option": 1,
    "debt_percent": 50,
    "dscr": 1.5,
    "dscr_limit_debt_fraction": 0,
    "dscr_maximum_debt_fraction": 100,
    "payment_option": 0,
    "loan_moratorium": 0,
    "term_int_rate": 8.5,
    "term_tenor": 10,
    "dscr_reserve_months": 6,
    "months_working_reserve": 6,
    "reserves_interest": 1.75,
    "equip1_reserve_cost": 0.25,
    "equip1_reserve_freq": 12,
    "equip2_reserve_cost": 0,
    "equip2_reserve_freq": 15,
    "equip3_reserve_cost": 0,
    "equip3_reserve_freq": 20,
    # Tax and depreciation
    "federal_tax_rate": None,
    "state_tax_rate": None,
    "depr_custom_schedule": None,
    **{
        f"depr_alloc_{each}_percent": share
        for each, share in zip(CLASSES, (89, 1.5, 0, 3, 3, 0.5, 0), strict=True)
    },
    **{
        name: 0
        for tax in TAXES
        for name in (f"depr_bonus_{tax}", f"depr_{tax}bas_method", f"equip_reserve_depr_{tax}")
    },
    **{
        f"depr_{what}_{tax}_{each}": int(each == "macrs_5")
        for what in ("bonus", "itc")
        for tax in TAXES
        for each in CLASSES
    },
    # Tax credits
    **{f"itc_{tax}_{form}": 0 for tax in TAXES for form in ("amount", "percent")},
    **{f"itc_{tax}_percent_maxvalue": NO_CAP for tax in TAXES},
    **{
        f"itc_{payer}_{form}_deprbas_{tax}": int(payer == "fed")
        for payer in TAXES
        for form in ("amount", "percent")
        for tax in TAXES
    },
    **{f"ptc_{tax}_{part}": 0 for tax in TAXES for part in ("amount", "escal")},
    **{f"ptc_{tax}_term": 10 for tax in TAXES},
    # Cash incentives
    **{
        pattern.format(payer): default
        for payer in PAYERS
        for pattern, default in {
            "ibi_{}_amount": 0,
            "ibi_{}_percent": 0,
            "ibi_{}_percent_maxvalue": NO_CAP,
            "cbi_{}_amount": 0,
            "cbi_{}_maxvalue": NO_CAP,
            "pbi_{}_amount": 0,
            "pbi_{}_escal": 0,
            "pbi_{}_term": 0,
            "pbi_{}_for_ds": 0,
            "pbi_{}_tax_fed": 1,
            "pbi_{}_tax_sta": 1,
        }.items()
    },
    **{
        f"{grant}_{flag}_{tax}": int(flag == "tax")
        for payer in PAYERS
        for grant in (f"ibi_{payer}_amount", f"ibi_{payer}_percent", f"cbi_{payer}")
        for flag in ("tax", "deprbas")
        for tax in TAXES
    },
}

_BATTERY = "a battery's costs and charging are not read. Turn it off, and add them as lines"
_FUEL_CELL = "a fuel cell's costs are not read. Turn it off, and add them as lines"
_HYBRID = "a hybrid's costs are not read. Give each technology's as lines"

# Refused unless zero or empty. Each with its cause and remedy.
REFUSED = {
    "months_receivables_reserve": "there is no receivables reserve that is funded at close. Set "
    "it to 0; receivable_days is the nearest input",
    "grid_curtailment_price": "payment for curtailed energy is not read. Set it to 0, and add a "
    "revenue line",
    "system_use_recapitalization": "recapitalization is not read. Set it to 0, and add a cost line",
    "add_om_num_types": "the O&M of a battery or a fuel cell is not read. Set it to 0, and add "
    "cost lines",
    "en_batt": _BATTERY,
    "en_standalone_batt": _BATTERY,
    "en_wave_batt": _BATTERY,
    "gen_without_battery": _BATTERY,
    "grid_to_batt": _BATTERY,
    "en_fuelcell": _FUEL_CELL,
    "fuelcell_replacement_option": _FUEL_CELL,
    "is_hybrid": _HYBRID,
    "cf_hybrid_om_sum": _HYBRID,
}

_WITHOUT_EFFECT = {
    "They steer SAM's search for a price": "ppa_soln_max ppa_soln_min",
    "They count only with a setting that is refused": """
        om_batt_capacity_cost om_batt_fixed_cost om_batt_nameplate om_batt_replacement_cost
        om_batt_variable_cost om_fuelcell_capacity_cost om_fuelcell_fixed_cost
        om_fuelcell_nameplate om_fuelcell_replacement_cost om_fuelcell_variable_cost
        om_production1_values om_production2_values om_replacement_cost_escal
        system_lifetime_recapitalize system_recapitalization_cost
        system_recapitalization_escalation batt_bank_replacement batt_computed_bank_capacity
        batt_meter_position batt_replacement_option batt_replacement_schedule_percent
        battery_per_kWh fuelcell_annual_energy_discharged fuelcell_computed_bank_capacity
        fuelcell_per_kWh fuelcell_replacement fuelcell_replacement_schedule
        annual_energy_pre_curtailment_ac system_pre_curtailment_kwac grid_curtailment_price_esc""",
    "They serve SAM's reports, such as the cost of storage": """
        batt_annual_charge_energy batt_annual_charge_from_system batt_annual_discharge_energy
        batt_capacity_percent batt_salvage_percentage battery_total_cost_lcos charge_w_sys_ec_ym
        monthly_batt_to_grid monthly_grid_to_batt monthly_grid_to_load monthly_system_to_grid
        true_up_credits_ym year1_monthly_ec_charge_gross_with_system
        year1_monthly_ec_charge_with_system year1_monthly_electricity_to_grid
        net_billing_credits_ym nm_dollars_applied_ym monthly_energy""",
    "Capacity is paid on system_capacity": "cp_battery_nameplate cp_system_nameplate",
    "The tariff reaches the cash flow only through utility_bill_w_sys": """
        rate_escalation ur_billing_demand_lookback_percentages ur_billing_demand_lookback_period
        ur_billing_demand_minimum ur_dc_billing_demand_periods ur_dc_enable ur_dc_flat_mat
        ur_dc_sched_weekday ur_dc_sched_weekend ur_dc_tou_mat ur_ec_sched_weekday
        ur_ec_sched_weekend ur_ec_tou_mat ur_en_ts_buy_rate ur_en_ts_sell_rate
        ur_enable_billing_demand ur_metering_option ur_nb_apply_credit_current_month
        ur_nb_credit_expire ur_nm_credit_month ur_nm_credit_rollover ur_nm_yearend_sell_rate
        ur_sell_eq_buy ur_ts_buy_rate ur_ts_sell_rate ur_yearzero_usage_peaks""",
}
HARMLESS = {name: why for why, names in _WITHOUT_EFFECT.items() for name in names.split()}

# An input that only another financial model has. The first that is found names the model.
OTHER_MODELS = {
    "sponsor_operating_margin": "Sale Leaseback",
    "tax_investor_equity_percent": "Partnership Flip",
    "mp_enable_energy_market_revenue": "Merchant Plant",
    "host_real_discount_rate": "Third Party Host/Developer",
    "subscriber1_share": "Community Solar",
    "lease_or_ppa": "Third Party Host",
    "debt_fraction": "Residential or Commercial Owner",
    "fixed_charge_rate": "LCOE Calculator",
    "ppa_price_input_heat_btu": "Process Heat",
}

# A flat file with one of these holds a performance model's inputs, which act only through `gen`.
PERFORMANCE_MARKS = frozenset(
    {
        "adjust_constant",
        "batt_ac_or_dc",
        "energy_output_array",
        "file_name",
        "number_inputs",
        "solar_resource_data",
        "solar_resource_file",
        "wave_resource_model_choice",
        "wind_resource_model_choice",
    }
)
# Even there, a name that begins like this is a financial input, perhaps of another version of SAM.
FINANCIAL_PREFIXES = (
    *("cbi_", "ibi_", "pbi_", "itc_", "ptc_", "depr_", "ppa_", "flip_", "om_", "dispatch_factor"),
    *("debt_", "dscr", "loan_", "term_", "cost_debt", "cost_other", "equip1", "equip2", "equip3"),
    *("equip_", "months_", "reserves_", "salvage_", "insurance_", "prop_tax", "property_tax"),
    *("federal_", "state_tax", "tax_", "cp_capacity", "annual_thermal_value", "revenue_gen"),
)
