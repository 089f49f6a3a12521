"""What a mean year and a price curve make of a deal's inputs, with the reason for each change."""

from collections.abc import Mapping

from pfmodel.errors import InputError
from pfmodel.finance.inputs import INPUTS, LIFE
from pfmodel.market.curves import Curve
from pfmodel.market.mean_year import MeanYear
from pfmodel.values.dates import MONTHS_A_YEAR, from_serial, month_count, month_end, to_serial
from pfmodel.values.schema import Value, numbers_in, varies
from pfmodel.values.series import Series

PRICE, GROWTH = "merchant_price", "merchant_escalation"
_QUARTER = 3


def _shown(name: str, value: Value) -> str:
    numbers = numbers_in(value)
    if not numbers:
        return "blank"
    if len(numbers) > 1:
        return f"{'a series' if isinstance(value, Series) else 'a row'} of {len(numbers)} values"
    return INPUTS[name].show(float(f"{numbers[0]:.6g}"))


def _month(count: float) -> str:
    """The month that starts at a `month_count`."""
    return f"{from_serial(month_end(int(count) + 1)):%B %Y}"


class Changes:
    """A deal's `values` as they are changed, and what is `said` of that."""

    def __init__(self, deal: Mapping[str, Value]) -> None:
        self.values, self.said = dict(deal), list[str]()
        self._changed: set[str] = set()

    def _get(self, name: str) -> Value:
        return INPUTS[name].read(INPUTS.value(self.values, name))

    def _number(self, name: str) -> float | None:
        return value if isinstance(value := self._get(name), float) else None

    def _set(self, name: str, typed: object, why: str) -> None:
        old, new = self._get(name), INPUTS[name].read(typed)
        self._changed.add(name)
        if new != old:
            self.said.append(f"{name} was {_shown(name, old)}, and is {_shown(name, new)}: {why}")
            self.values[name] = new
            if new is None:
                del self.values[name]

    def take_output(self, year: MeanYear) -> None:
        curtails = "kept_output" in year.months
        why = "the traces' mean. With no prices, nothing is curtailed."
        if curtails and self._get("negative_price_share") is not None:
            curtails, why = False, "the traces' mean, before negative_price_share is curtailed."
            self._take_negative_prices(year)
        output = "kept_output" if curtails else "output"
        if curtails:
            why = (
                f"the traces' mean of {year.ratio('output'):.2%}, less the "
                f"{1 - year.ratio(output, 'output'):.2%} of it that is made at negative prices, "
                "when the plant is taken to stop. Do not curtail it again, in a study or with "
                "negative_price_share. A plant that "
                f"runs on, as under a PPA that pays then, makes {year.ratio('output'):.2%} and "
                f"captures {year.ratio('revenue', 'output'):,.2f}."
            )
        self._set("capacity_factor", year.ratio(output), why)
        for name in ("forced_outage_rate", "auxiliary_load"):
            why = "output at the meter is net of it already. If the traces are gross, type it back."
            self._set(name, 0.0, why)
        why = "each month's share of that output, from January."
        if self._get("financial_close") is None:
            why += " With no financial_close, operation starts in January."
        if self._get("periods_per_year") == 1 and self._get("year_end_month") is None:
            why += " It shows only once periods_per_year is above 1."
        self._set(
            "seasonal_output", (year.months[output] / year.months[output].sum()).tolist(), why
        )
        if self._get("loss_factor") != 1:
            self.said.append("loss_factor still applies, as the meter is before the network.")

    def _take_negative_prices(self, year: MeanYear) -> None:
        """For a deal that has its own rule for them."""
        share = 1 - year.ratio("kept_output", "output")
        self._set("negative_price_share", max(share, 0.0), "its share of the traces' output.")
        if self._get("negative_price") is not None and share > 0:
            lost = year.ratio("revenue", "output") - year.ratio("kept_revenue", "output")
            self._set("negative_price", min(lost / share, 0.0), "what that output captured.")

    def take_price(self, year: MeanYear) -> None:
        if "kept_revenue" in year.months:
            price = year.ratio("kept_revenue", "kept_output")
            why = f"what that output captured, when the mean price was {year.ratio('price'):,.2f}."
        else:
            price = year.ratio("price")
            why = (
                "the mean over time, as the files hold no output. That suits a plant that runs "
                "flat. Wind and solar capture less, often far less: add their output."
            )
        first, last = year.history.month.iloc[0][:4], year.history.month.iloc[-1][:4]
        money = "that of price_base_date" if self._get("price_base_date") else "year-1 money"
        years = first if first == last else f"{first} to {last}"
        why += f" It is in the money of {years}, and is taken as {money} with no indexing."
        if isinstance(self._get(PRICE), Series) and self._get(GROWTH) is None:
            why += " From there it grows with inflation."
        self._set(PRICE, price, why)
        if "kept_revenue" in year.months and self._get("periods_per_year") != 1:
            quarters = year.months.groupby((year.months.index - 1) // _QUARTER).sum()
            prices = (quarters.kept_revenue / quarters.kept_output).dropna()
            self.said.append(
                f"That price is the whole year's. By quarter it ran from {prices.min():,.2f} to "
                f"{prices.max():,.2f}, which each period's cover does not show: see covenant-risk."
            )

    def take_curve(self, curve: Curve, year: MeanYear | None) -> None:
        building = int(self._number("construction_months") or 0)
        if self._get("financial_close") is None:
            why = "a curve needs dates, so operation starts when it does. Type your own."
            self._set("financial_close", month_end(curve.span.start - building) + 1, why)
        opens = month_count(self._number("financial_close") or 0) + building
        factor, why = self._rebased(curve, opens) if curve.real else (1.0, f"in {curve.money}.")
        prices = {key: price * factor for key, price in curve.prices.items()}
        why += " It is taken as the price that this plant captures."
        if year is not None and "kept_revenue" in year.months and year.ratio("price") > 0:
            share = year.ratio("kept_revenue", "kept_output") / year.ratio("price")
            why += f" If it is a mean over time, scale it: in the traces, {share:.1%} was captured."
        self._set(PRICE, prices, f"the curve, {why}")
        if curve.real:
            why = "inflation, since the curve is real. Change the two together."
            self._set(GROWTH, self._get("inflation"), why)
        else:
            self._set(GROWTH, None, "the curve has inflation in it already.")
        closes = opens + MONTHS_A_YEAR * (self._number(LIFE) or 0)
        if curve.span.start > opens or curve.span.end < closes:
            self.said.append(
                f"The curve covers {_month(curve.span.start)} to {_month(curve.span.end - 1)}, and "
                f"operation is from {_month(opens)} to {_month(closes - 1)}. Nothing is filled in: "
                "extend the curve, or change financial_close or life_years."
            )

    def _rebased(self, curve: Curve, opens: float) -> tuple[float, str]:
        """The deal keeps its own base date, since to move that would change every other amount."""
        stated, inflation = self._number("price_base_date"), self._get("inflation")
        if curve.base is None:
            if stated is None:
                raise InputError(
                    "The curve is in real money, but does not say of which year. Put that in its "
                    'heading, as in "Price (real 2025)", or give the deal a price_base_date.',
                    "price_base_date",
                )
            return 1.0, "in real money of no stated year, taken as that of price_base_date."
        base = opens - MONTHS_A_YEAR * (self._get("index_first_year") == "yes")
        base = base if stated is None else month_count(stated)
        years = (base - month_count(to_serial(curve.base))) / MONTHS_A_YEAR
        if not years:
            return 1.0, f"in {curve.money}."
        if varies(inflation):
            raise InputError(
                f"The curve is in {curve.money}, and inflation that varies cannot bring it to the "
                f"deal's. Give the deal a price_base_date of {curve.base}, or use a nominal curve.",
                "price_base_date",
            )
        rate = numbers_in(inflation)[0]
        factor = (1 + rate) ** years
        return factor, (
            f"in {curve.money}, times {factor:.4f} for inflation of {rate:.2%} a year to "
            f"{_month(base)}, the deal's base date."
        )

    def close(self) -> None:
        """Say what would hide the changes, or was typed against the old values."""
        tenor, life = self._number("ppa_tenor_years"), self._number(LIFE)
        priced = any(self._get(name) is not None for name in ("ppa_price", "target_irr"))
        contracted = priced and self._get("ppa_cover") == 1 and (tenor or 100) >= (life or 0)
        if PRICE in self._changed and contracted:
            self.said.append(
                f"{PRICE} is not used while the PPA takes all the energy. Lower ppa_cover or "
                "ppa_tenor_years to sell some at it."
            )
        moved = set(self._changed)
        others = [
            name
            for name in self.values
            if name not in moved and INPUTS.planned(name).removeprefix("actual_") in moved
        ]
        if others:
            self.said.append(
                f"Check {', '.join(others)}: typed against the old plan, and unchanged."
            )
