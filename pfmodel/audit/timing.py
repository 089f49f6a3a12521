"""The timeline, and the indices that every case shares."""

from pfmodel.audit.formulas import SPENDING_PARTS, TIMING
from pfmodel.audit.rows import FACTOR, NUMBER, Model, Page
from pfmodel.finance.outputs import FLAG, RATE
from pfmodel.values.schema import DATE


def in_periods(years: str) -> str:
    return f"ROUND([{years}]*[periods_per_year],0)"


def timing(model: Model) -> None:
    page = model.page(TIMING, "Periods, flags and indices. The first column is financial close.")
    model.fixed("life_years")
    model.fixed("periods_per_year")
    page.heading("Periods")
    page.figure("step", "Months in a period", "months", "12/[periods_per_year]")
    page.figure("life", "Periods of operation", NUMBER, "[life_years]*[periods_per_year]")
    months = "[n]*[step]"
    if model.has("construction_months") and model.fixed("construction_months"):
        periods = "ROUNDUP([construction_months]/[step],0)"
        page.figure("start", "Periods of construction", NUMBER, periods)
        months += "+MIN([period]*[step],[construction_months])"
    page.row("period", "Period from close", NUMBER, "COUNT([period:before])")
    page.row("n", "Period of operation", NUMBER, "MAX([period]-[start?],0)")
    page.row("year", "Year of operation", NUMBER, "ROUNDUP([n]/[periods_per_year],0)")
    page.row("months", "Months from close to the period's end", NUMBER, months)
    page.heading("Flags")
    page.flow("at_close", "Financial close", "IF([period]=0,1,0)", FLAG)
    page.flow("at_start", "Last column before operation", "IF([period]=[start?],1,0)", FLAG)
    page.flow("operating", "Operating", "IF([n]>0,1,0)", FLAG)
    page.flow("new_year", "First period of an operating year", "IF([year]>[year-1],1,0)", FLAG)
    page.flow("at_end", "Last period", "IF([n]=[life],1,0)", FLAG)
    if model.has("ppa_tenor_years"):
        within = f"IF([n]<={in_periods('ppa_tenor_years')},[operating],0)"
        page.flow("in_ppa", "Within the PPA", within, FLAG)
    _time(model, page)
    _indices(model, page)
    if model.has("seasonal_output") and model.value("periods_per_year") != 1:
        _seasons(model, page)
    if page.has("start"):
        _spending(model, page)
    else:
        page.alias("spent", "at_close")


def _time(model: Model, page: Page) -> None:
    page.heading("Time")
    page.flow(
        "length", "Years of operation in the period", "[operating]/[periods_per_year]", FACTOR
    )
    accrual = "([months]-[months-1])/12"
    if model.has("financial_close"):
        ends = "IF(DAY([financial_close]+1)=1,EOMONTH({0}),EDATE({0}))"
        page.row("period_end", "Period ends", DATE, ends.format("[financial_close],[months]"))
        falls = "IF([operating]+[at_close]=1,[period_end],INT(([period_end-1]+[period_end])/2))"
        page.row("cash_flow_date", "Cash flow falls on", DATE, falls)
        years = "([cash_flow_date]-[financial_close])/365"
        count = str(model.fixed("day_count"))
        if count.startswith("actual/"):
            accrual = f"(1-[at_close])*([period_end]-[period_end-1])/{count[-3:]}"
    elif page.has("start"):
        years = "IF([operating]=1,[months],([months-1]+[months])/2)/12"
    else:
        years = "[months]/12"
    page.row("years_from_close", "Years from close to the cash flow", FACTOR, years)
    page.flow("accrual", "Share of a year's interest", accrual, FACTOR)
    if model.has("equity_timing") and model.fixed("equity_timing") == "first_year":
        moved = "IF([at_close]=1,[years_from_close+1],[years_from_close])"
        page.row("time", "Years for returns, with the outlay in year 1", FACTOR, moved)
    else:
        page.alias("time", "years_from_close")


def _indices(model: Model, page: Page) -> None:
    indices = {
        "cost_index": ("Cost index", "inflation"),
        "ppa_index": ("PPA price index", "price_escalation"),
        "merchant_index": ("Merchant price index", "merchant_escalation"),
        "degraded": ("Output left after degradation", "degradation"),
    }
    if model.has(*(name for _, name in indices.values())):
        page.heading("Indices")
        page.flow("steps", "Indices step up", "IF([year]>1,[new_year],0)", FLAG)
    early = model.has("index_first_year") and model.fixed("index_first_year") == "yes"
    for key, (label, name) in indices.items():
        falls = name == "degradation"
        if model.has(name):
            first = f"1+[{name}]" if early and not falls else "1"
            grown = f"[{key}-1]*(1{'-' if falls else '+'}[{name}]*[steps])"
            page.row(key, label, FACTOR, f"IF([at_close]=1,{first},{grown})")
        elif page.has("cost_index") and not falls:
            page.alias(key, "cost_index")


def _seasons(model: Model, page: Page) -> None:
    page.heading("Seasons")
    if model.has("financial_close"):
        # The calendar month that holds most of the first month of operation.
        first = "MONTH(SUMIFS([period_end:],[at_start:],1)+15)-1"
        page.figure("first_month", "Months from January to first output", NUMBER, first)
    page.row("month", "Months of the year gone", NUMBER, "MOD(([n]-1)*[step]+[first_month?],12)")
    months = range(12 // int(model.given["periods_per_year"]))  # type: ignore[arg-type]
    for month in months:
        season = f"INT(MOD([month]+{month},12)*COLUMNS([seasonal_output])/12)+1"
        label = f"Weight of the period's month {month + 1}"
        page.row(f"weight_{month}", label, FACTOR, f"INDEX([seasonal_output],1,{season})")
    weights = ",".join(f"[weight_{month}]" for month in months)
    page.row("season", "Seasonal factor", FACTOR, f"AVERAGE({weights})/AVERAGE([seasonal_output])")


def _spending(model: Model, page: Page) -> None:
    page.heading("Construction")
    page.row(
        "built", "Share of construction time gone", RATE, "MIN([months]/[construction_months],1)"
    )
    if isinstance(model.value("spending_profile"), tuple):
        parts = "COLUMNS([spending_profile])"
        page.row("parts", "Parts of the spending profile gone", FACTOR, f"[built]*{parts}")
        page.row("part", "The part now being spent", NUMBER, f"MIN(INT([parts])+1,{parts})")
        earlier = f'SUMIFS([spending_profile],{SPENDING_PARTS},"<"&[part])'
        this = "([parts]-[part]+1)*INDEX([spending_profile],1,[part])"
        to_date = f"({earlier}+{this})/SUM([spending_profile])"
        page.row("spent_to_date", "Share of capex spent to date", RATE, to_date)
    else:
        page.alias("spent_to_date", "built")
    page.flow("spent", "Share of capex spent", "[spent_to_date]-[spent_to_date-1]", RATE)
