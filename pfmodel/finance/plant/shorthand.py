"""The lines that the named inputs stand for."""

from collections.abc import Iterator

from pfmodel.finance.inputs.classes import Method, TaxClass
from pfmodel.finance.inputs.contracts import CERTIFICATE_TERM, HEDGE_TERM
from pfmodel.finance.inputs.lines import Kind, Line, Per
from pfmodel.finance.inputs.named import NAMED
from pfmodel.finance.inputs.project import Project
from pfmodel.values.arrays import Amount
from pfmodel.values.schema import varies

KW_PER_MW = KG_PER_TONNE = 1000
GJ_PER_MWH = 3.6
PPA, MERCHANT, FUEL = "ppa_revenue", "merchant_revenue", "fuel_costs"
HEDGE, CERTIFICATES = "hedge_settlement", "certificate_revenue"
DECOMMISSIONING, TERMINAL_VALUE = "decommissioning", "terminal_value"


def ppa_line(project: Project, actual: bool) -> Line:
    """At a price of 1, since the price may not be known yet; or at its profile, if it has one."""
    factor = project.outlets.ppa
    if actual and project.actual_ppa_factor is not None:
        factor = factor * project.by_period("actual_ppa_factor")
    price = project.ppa_price if varies(project.ppa_price) else 1.0
    escalation = project.escalation("ppa_price", "price_escalation")
    return Line("ppa_price", Kind.REVENUE, PPA, price, Per.MWH, escalation, factor, contracted=True)


def named_lines(project: Project, actual: bool) -> Iterator[Line]:
    """A line for each named input that is given, but for the PPA."""
    if (cost := _capital_cost(project)) is not None:
        yield Line("capex", Kind.CAPEX, "capital_spending", cost, from_year=0, to_year=0)
    if project.merchant_price is not None:
        name = project.in_use("merchant_price", actual)
        escalation = project.escalation(name, "merchant_escalation")
        outside = project.outlets.spot
        yield Line(name, Kind.REVENUE, MERCHANT, project[name], Per.MWH, escalation, outside)
    if (negative := project.outlets.negative) is not None:
        yield _sales(project, "negative_price", MERCHANT, negative, "merchant_escalation")
    if project.hedge_mw is not None:
        yield from _hedge(project)
    if project.certificate_price is not None:
        yield from _certificates(project)
    for name, (kind, heading, per) in NAMED.items():
        if name in project.given:
            escalation = None if per is Per.REVENUE else project.escalation(name)
            line = Line(name, kind, heading, project[name], per, escalation)
            line.factor = _factor(project, name, actual)
            line.in_cfads = heading != TERMINAL_VALUE
            if kind is Kind.CAPEX:
                line.depreciation = TaxClass(Method.REMAINING_LIFE)
            yield line


def _sales(
    project: Project,
    name: str,
    heading: str,
    factor: Amount,
    growth: str | None = None,
    per: Per = Per.MWH,
    contracted: bool = False,
) -> Line:
    """Revenue at the price `name`, which may have a `growth` of its own."""
    escalation = project.escalation(name, growth)
    return Line(
        name, Kind.REVENUE, heading, project[name], per, escalation, factor, contracted=contracted
    )


def _hedge(project: Project) -> Iterator[Line]:
    """The strike is contracted. What the plant pays is set against its uncontracted revenue."""
    mw = project.by_period("hedge_mw") * project.timeline.share_between(0, project.span(HEDGE_TERM))
    yield _sales(project, "hedge_price", HEDGE, mw, "hedge_escalation", Per.HOUR, contracted=True)
    yield _sales(project, "hedge_reference_price", HEDGE, -mw, "merchant_escalation", Per.HOUR)


def is_floating_leg(line: Line) -> bool:
    return line.heading == HEDGE and not line.contracted


def _certificates(project: Project) -> Iterator[Line]:
    rest = project.timeline.share_between(0, project.span(CERTIFICATE_TERM))
    if project.certificate_cover is not None:
        sold = rest * project.by_period("certificate_cover")
        yield _sales(project, "certificate_price", CERTIFICATES, sold, contracted=True)
        rest = rest - sold
    yield _sales(project, "certificate_price", CERTIFICATES, rest)


def _capital_cost(project: Project) -> Amount:
    if project.capex_per_kw is None and "storage_capex_per_kwh" not in project.given:
        return project.total_capex
    per_kw = 0.0 if project.capex_per_kw is None else project.capex_per_kw
    per_kw = per_kw + project.storage_hours * project.storage_capex_per_kwh
    return project.capacity_mw * KW_PER_MW * per_kw


def _factor(project: Project, name: str, actual: bool) -> Amount | None:
    """What multiplies a named input, if anything does."""
    if name in ("fixed_om_per_mw", "variable_om_per_mwh"):
        return project.by_period("actual_om") if actual else None
    if name == "charging_price":
        return 1 / project.round_trip_efficiency
    if name == "fuel_price":
        return _heat_rate(project)
    if name == "carbon_price":
        emitted = project.combustion_emissions + project.fugitive_emissions
        return _heat_rate(project) * emitted / KG_PER_TONNE
    return None


def _heat_rate(project: Project) -> Amount:
    if project.thermal_efficiency is not None:
        return GJ_PER_MWH / project.thermal_efficiency
    return 0.0 if project.heat_rate is None else project.heat_rate
