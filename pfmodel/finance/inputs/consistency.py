"""Checks of the inputs against each other. No input is silently ignored for want of another."""

import numpy as np

from pfmodel.errors import InputError
from pfmodel.finance.inputs import LIFE, PPA_TENOR, TENOR
from pfmodel.finance.inputs.cases import RIVALS
from pfmodel.finance.inputs.classes import MACRS, MACRS_YEARS, Method
from pfmodel.finance.inputs.contracts import CERTIFICATE_TERM, HEDGE_PARTS, HEDGE_TERM, SUPPORT_TERM
from pfmodel.finance.inputs.lines import Kind
from pfmodel.finance.inputs.loans import PREFIXES
from pfmodel.finance.inputs.project import DEPRECIATION_CLASSES, Project
from pfmodel.values.arrays import Amount, Truth
from pfmodel.values.dates import MONTHS_A_YEAR
from pfmodel.values.findings import Findings
from pfmodel.values.schema import numbers_in, varies

# Each term must be a whole number of periods, and no longer than the other that it names.
_TERMS: dict[str, str | None] = {
    TENOR: LIFE,
    PPA_TENOR: LIFE,
    **dict.fromkeys(("margin_step_years", "sizing_years", "regear_tenor_years")),
    **{f"{loan}tenor_years": TENOR for loan in PREFIXES[1:]},
    **{f"{loan}{name}": None for loan in PREFIXES for name in ("refinance_years", "grace_years")},
}
# These may end within a period.
_PRO_RATA_TERMS = (SUPPORT_TERM, HEDGE_TERM, CERTIFICATE_TERM)

# A project with revenue lines may leave out the plant, unless it has one of these.
_PER_MW = (
    "capacity_factor",
    "capex_per_kw",
    "storage_hours",
    "fixed_om_per_mw",
    "connection_cost_per_mw",
)
_PER_MWH = (
    "ppa_price",
    "merchant_price",
    "variable_om_per_mwh",
    "ancillary_cost_per_mwh",
    "charging_price",
    "heat_rate",
    "thermal_efficiency",
    "negative_price_share",
    "certificate_price",
)

# An input that is not zero does nothing without one of these.
_NEEDS = {
    "spending_profile": ("construction_months",),
    "year_end_month": ("financial_close",),
    "price_base_date": ("financial_close",),
    **dict.fromkeys(_PER_MW, ("capacity_mw",)),
    **dict.fromkeys(_PER_MWH, ("capacity_factor",)),
    "merchant_dscr": ("target_dscr", "regear_dscr"),
    "p90_dscr": ("output_uncertainty",),
    "p99_dscr": ("output_uncertainty",),
    "margin_step": ("margin_step_years",),
    "lockup_sweep": ("lockup_dscr",),
    "fuel_price": ("heat_rate", "thermal_efficiency"),
    "combustion_emissions": ("heat_rate", "thermal_efficiency"),
    "fugitive_emissions": ("heat_rate", "thermal_efficiency"),
    "carbon_price": ("combustion_emissions", "fugitive_emissions"),
    "storage_capex_per_kwh": ("storage_hours",),
    "refinance_fee": (*(f"{loan}refinance_years" for loan in PREFIXES), "loans"),
    "refinance_rate": (*(f"{loan}refinance_years" for loan in PREFIXES), "loans"),
    "regear_dscr": ("refinance_years", "loans"),
    "regear_tenor_years": ("regear_dscr",),
    "valuation_date": ("financial_close",),
    "negative_price": ("negative_price_share",),
    **dict.fromkeys(("hedge_escalation", HEDGE_TERM), ("hedge_mw",)),
    **dict.fromkeys(("certificate_cover", CERTIFICATE_TERM), ("certificate_price",)),
    "floor_share": ("revenue_floor",),
    "ceiling_share": ("revenue_ceiling",),
    **dict.fromkeys(("support_cap", SUPPORT_TERM), ("revenue_floor", "revenue_ceiling")),
    **{f"{loan}refinance_rate": (f"{loan}refinance_years",) for loan in PREFIXES[1:]},
    **{f"{loan}credit_spread": (f"{loan}swap_rate",) for loan in PREFIXES},
    **{f"{loan}swap_rate": (f"{loan}credit_spread",) for loan in PREFIXES},
    **{f"depreciation_share_{n}": (f"depreciation_years_{n}",) for n in DEPRECIATION_CLASSES},
    **{f"depreciation_years_{n}": (f"depreciation_share_{n}",) for n in DEPRECIATION_CLASSES},
}
_NEEDS |= {
    f"{loan}{name}": (f"{loan}share",)
    for loan in PREFIXES[1:]
    for name in ("interest_rate", "tenor_years", "refinance_years", "grace_years")
}

_CAPITAL_COSTS = ("capex_per_kw", "total_capex", "storage_capex_per_kwh")


class Consistency:
    def __init__(self, project: Project, findings: Findings) -> None:
        self.project, self.findings = project, findings

    def check(self) -> None:
        given = self.project.given
        for name in [name for name in RIVALS if name in given]:
            for rival in [rival for rival in RIVALS[name] if rival in given]:
                raise InputError(f"{name} and {rival} are both given. Keep one.", name, rival)
        for name, value in given.items():
            if name in _TERMS:
                self._term(name, _TERMS[name])
            if name in _PRO_RATA_TERMS:
                self._within(name, LIFE)
            if name in _NEEDS and not any(other in given for other in _NEEDS[name]):
                used = any(numbers_in(value)) if varies(value) else value != 0
                self._need(_NEEDS[name][0], used, f"with {name}")
        builds = (
            line.kind is Kind.CAPEX and line.in_construction for line in self.project.own_lines
        )
        if "total_capex" not in given and not any(builds):
            self._need("capex_per_kw", True, "(or total_capex, or a capex line)")
        self._timeline()
        self._revenue()
        self._contracts()
        self._duty()
        self._valuation()
        self._tax()

    def _need(self, name: str, when: Truth, reason: str) -> None:
        """Require the input `name` in the cases where `when` holds."""
        if name not in self.project.given:
            self.findings.require(
                np.logical_not(when), lambda _: InputError(f"{name} is needed {reason}.", name)
            )

    def _term(self, name: str, longest: str | None) -> None:
        years = self.project[name]
        self.findings.require(
            self.project.is_whole(years),
            lambda at: InputError(
                f"{name} is {at(years):g}, which is not a whole number of periods.", name
            ),
        )
        if longest is not None:
            self._within(name, longest)

    def _within(self, name: str, longest: str) -> None:
        years, limit = self.project[name], self.project.span(longest)
        self.findings.require(
            years <= limit,
            lambda at: InputError(
                f"{name} is {at(years):g}, longer than {longest}, which is {at(limit):g}.",
                name,
                longest,
            ),
        )

    def _adds_up(self, name: str) -> None:
        if abs((whole := sum(self.project.listed(name))) - 1) > 1e-6:
            raise InputError(f"{name} adds up to {whole:.4%}, not 100%.", name)

    def _timeline(self) -> None:
        project, timeline = self.project, self.project.timeline
        self._adds_up("spending_profile")
        if project.spending_profile is not None and timeline.start == 0:
            raise InputError("spending_profile needs construction_months.", "construction_months")
        seasons = project.listed("seasonal_output")
        if "seasonal_output" in project.given and not (len(seasons) in (2, 4, 12) and any(seasons)):
            raise InputError(
                "seasonal_output must be a row of 2, 4 or 12 weights, not all zero.",
                "seasonal_output",
            )
        if project.day_count != "30/360":
            self._need("financial_close", True, f"to count days as {project.day_count}")
        step = MONTHS_A_YEAR / timeline.periods_per_year
        for name in ("covenant_test_months", "sizing_test_months"):
            if (months := project[name] or 0) > step and months % step:
                raise InputError(
                    f"{name} is {months:g}, which is not a whole number of periods.", name
                )
        if project.price_base_date is not None and project.index_first_year == "yes":
            raise InputError(
                "price_base_date and index_first_year both say how old the prices are. Keep one.",
                "price_base_date",
                "index_first_year",
            )
        if "storage_capex_per_kwh" in project.given:
            self._need("capacity_mw", True, "with storage_capex_per_kwh")
        plain = timeline.start == 0 and timeline.periods_per_year == 1 and not timeline.on_calendar
        if project.equity_timing == "first_year" and not plain:
            raise InputError(
                "equity_timing can be first_year only with yearly periods, no construction and no "
                "year_end_month.",
                "equity_timing",
            )

    def _revenue(self) -> None:
        project = self.project
        if project.merchant_price is None and project.capacity_factor is not None:
            merchant = ((project.cover < 1) & project.timeline.operating).any(axis=0)
            reason = "for the energy outside the PPA (see ppa_cover and ppa_tenor_years)"
            self._need("merchant_price", merchant, reason)
        if project.ppa_price is None and project.target_irr is None and not project.has_own_revenue:
            self.findings.require(
                ~project.cover.any(axis=0),
                lambda _: InputError(
                    "ppa_price and target_irr are both blank. Give a price to find the IRR, or a "
                    "target IRR to find the price.",
                    "ppa_price",
                    "target_irr",
                ),
            )

    def _contracts(self) -> None:
        project = self.project
        if project.ppa_at_negative_prices == "unpaid":
            self._need("negative_price_share", True, "for a PPA that is unpaid at negative prices")
        for given in [name for name in HEDGE_PARTS if name in project.given][:1]:
            for name in HEDGE_PARTS:
                self._need(name, True, f"with {given}")

    def _valuation(self) -> None:
        project = self.project
        if project.valuation_date is not None and "valuation_years" in project.given:
            names = "valuation_date", "valuation_years"
            raise InputError(f"{' and '.join(names)} are both given. Keep one.", *names)
        if project.valuation_date is not None and project.financial_close is not None:
            if (
                not project.financial_close
                <= project.valuation_date
                <= project.timeline.end_date.max()
            ):
                raise InputError("valuation_date is outside the project's life.", "valuation_date")
        elif "valuation_years" in project.given:
            self.findings.require(
                project.valuation_years <= project.life_years,
                lambda _: InputError("valuation_years is beyond life_years.", "valuation_years"),
            )

    def _duty(self) -> None:
        """A store cannot charge at its rated power for longer than it is not discharging."""
        project = self.project
        charges = not project.given.keys().isdisjoint(("charging_price", "round_trip_efficiency"))
        if not charges or project.capacity_factor is None:
            return
        duty = project.capacity_factor
        duty = max(numbers_in(duty)) if varies(duty) else duty
        most = project.round_trip_efficiency / (1 + project.round_trip_efficiency)
        self.findings.require(
            (duty <= most + 1e-12) | (project.storage_hours == 0),
            lambda at: InputError(
                f"capacity_factor is {at(duty):.1%}, but a store that has to charge can discharge "
                f"for at most {at(most):.1%} of the time.",
                "capacity_factor",
            ),
        )

    def _at_most_whole(self, names: list[str], limit: float, rest: str) -> Amount:
        shares: Amount = sum(self.project[name] for name in names)
        self.findings.require(
            shares <= limit,
            lambda at: InputError(
                f"{' and '.join(names)} add up to {at(shares):.1%}, leaving no {rest}.",
                *names,
            ),
        )
        return shares

    def _tax(self) -> None:
        project = self.project
        names = [f"depreciation_share_{number}" for number in DEPRECIATION_CLASSES]
        shares = self._at_most_whole(names, 1 + 1e-12, "first class")
        self._adds_up("depreciation_schedule")
        for suffix in ("", *(f"_{number}" for number in DEPRECIATION_CLASSES)):
            if Method(project[f"depreciation_method{suffix}"]) is Method.MACRS:
                self._macrs(f"depreciation_years{suffix}")
        classless = not project.given.keys().isdisjoint(_CAPITAL_COSTS) or any(
            line.kind is Kind.CAPEX and line.depreciation is None for line in project.own_lines
        )
        if project.depreciation_schedule is None and classless:
            taxed = self._is_levied("tax_rate") | self._is_levied("state_tax_rate")
            self._need("depreciation_years", taxed & (shares < 1), "with tax")

    def _is_levied(self, name: str) -> Truth:
        rate = self.project[name]
        return any(numbers_in(rate)) if varies(rate) else rate > 0

    def _macrs(self, name: str) -> None:
        years = self.project[name]
        if years is not None:
            self.findings.require(
                np.isin(years, list(MACRS)),
                lambda at: InputError(
                    f"{name} is {at(years):g}, but MACRS has classes of {MACRS_YEARS} years.", name
                ),
            )
