"""A store as a mixed-integer programme, and in PyPSA, with nothing of ours."""

import logging
import warnings

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def integer_optimum(inputs, prices, output=None):
    """What the whole site earns. One binary an interval says whether the store may charge."""
    get, n, h = inputs.get, len(prices), inputs["interval_minutes"] / 60
    power = inputs["capacity_mw"] * (1 - get("forced_outage_rate", 0))
    energy, limit = power * inputs["storage_hours"], get("connection_mw", 1e4)
    low, high = energy * get("min_state_of_charge", 0), energy * get("max_state_of_charge", 1)
    sell = prices * get("loss_factor", 1)
    buy = prices * get("charging_loss_factor", get("loss_factor", 1))
    running = get("wear_cost_per_mwh", 0) + get("variable_om_per_mwh", 0)
    plant = np.zeros(n) if output is None else output * inputs["plant_mw"]
    day = np.arange(n) * h / 24 + 1 - get("planned_outage_day", 1)
    up = power * ~((day >= 0) & (day < get("planned_outage_days", 0)))
    one, none, sums = np.eye(n), np.zeros((n, n)), np.tri(n) * h
    # Charge, discharge, the plant's output, and the binary.
    rows = [
        ([sums * inputs["round_trip_efficiency"], -sums, none, none], 0, high - low),
        ([one, none, none, -power * one], -np.inf, 0),
        ([none, one, none, power * one], -np.inf, power),
        ([-one, one, one, none], 0 if get("grid_charging") == "no" else -limit, limit),
    ]
    if "cycles_per_year" in inputs:
        cycle = inputs["capacity_mw"] * inputs["storage_hours"]
        most = inputs["cycles_per_year"] * cycle * n * h / 8760
        rows.append(([none[-1:], sums[-1:], none[-1:], none[-1:]], 0, most))
    found = milp(
        -h * np.concatenate([-buy, sell - running, sell, np.zeros(n)]),
        constraints=[LinearConstraint(np.hstack(a), lo, hi) for a, lo, hi in rows],
        integrality=np.repeat([0, 0, 0, 1], n),
        bounds=Bounds(0, np.concatenate([up, up, plant, np.ones(n)])),
        options={"mip_rel_gap": 1e-10},
    )
    assert found.success
    return -found.fun


def pypsa_optimum(inputs, prices, output=None):
    """What the whole site earns, with PyPSA's default solver. It may charge as it discharges."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pypsa

        for name in ("pypsa", "linopy"):
            logging.getLogger(name).setLevel(logging.ERROR)
        n = pypsa.Network()
        n.set_snapshots(np.arange(len(prices)))
        n.snapshot_weightings = n.snapshot_weightings * (inputs["interval_minutes"] / 60)
        n.add("Bus", "site")
        n.add(
            "Generator",
            "grid",
            bus="site",
            p_nom=inputs.get("connection_mw", inputs["capacity_mw"]),
            p_min_pu=-1,
            p_max_pu=float(inputs.get("grid_charging") != "no"),
            marginal_cost=np.asarray(prices),
        )
        if output is not None:
            shares = np.asarray(output)
            n.add("Generator", "plant", bus="site", p_nom=inputs["plant_mw"], p_max_pu=shares)
        n.add(
            "StorageUnit",
            "store",
            bus="site",
            p_nom=inputs["capacity_mw"],
            max_hours=inputs["storage_hours"],
            efficiency_store=inputs["round_trip_efficiency"],
        )
        assert n.optimize(log_to_console=False, progress=False) == ("ok", "optimal")
        return -n.objective
