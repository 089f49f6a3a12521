"""The energy that the plant sends out and sells."""

from dataclasses import replace
from typing import NamedTuple

from pfmodel.finance.deal import Deal
from pfmodel.finance.inputs.declaring import listed
from pfmodel.finance.timeline.series import share_finer_than_a_year
from pfmodel.values.arrays import Amount, Flows, anywhere, ratio
from pfmodel.values.dates import MONTHS_A_YEAR
from pfmodel.values.schema import ByPeriod
from pfmodel.values.series import Series

HOURS_A_YEAR = 8760


class Output(NamedTuple):
    """In MWh. `running` is the share of each period that comes after any delay."""

    sent_out: Flows
    sold: Flows
    running: Flows | None


def plant_output(deal: Deal, multiple: Amount) -> Output:
    """The deal's output, times a `multiple`.

        sent out = MW × 8,760 × years × capacity factor × (1 − auxiliary load) × (1 − outage rate)
        sold     = sent out × loss factor

    Degradation, seasons, curtailment and any setback multiply both. The marginal loss factor is
    as in Australia's market, and in Gohdes, Simshauser and Wilson (2022).
    """
    timeline, plant, setbacks = deal.timeline, deal.plant, deal.setbacks
    by_period = timeline.by_period
    running = None
    if setbacks.delay_months is not None and anywhere(setbacks.delay_months):
        running = timeline.share_between(setbacks.delay_months / MONTHS_A_YEAR, timeline.life_years)
    if plant.capacity_mw is None or plant.capacity_factor is None:
        return Output(timeline.zero, timeline.zero, running)
    sent_out: Flows = (
        plant.capacity_mw
        * HOURS_A_YEAR
        * by_period(plant.capacity_factor)
        * (1 - by_period(plant.auxiliary_load))
        * (1 - by_period(plant.forced_outage_rate))
        * multiple
        * timeline.length
    )
    if "degradation" in deal.given:
        sent_out = sent_out * timeline.index(_negative(plant.degradation))
    if plant.seasonal_output is not None:
        sent_out = sent_out * _seasons(deal)
    if setbacks.output is not None:
        sent_out = sent_out * by_period(setbacks.output)
    if deal.outlets.made is not None:
        sent_out = sent_out * deal.outlets.made
    if running is not None:
        sent_out = sent_out * running
    return Output(sent_out, sent_out * by_period(plant.loss_factor), running)


def _seasons(deal: Deal) -> Flows:
    """A capacity factor by month, quarter or half-year has its seasons in it already."""
    timeline, factor = deal.timeline, deal.plant.capacity_factor
    seasons = timeline.seasons(listed(deal.plant.seasonal_output))
    if not isinstance(factor, Series):
        return seasons
    return seasons + (1 - seasons) * timeline.column(share_finer_than_a_year(factor, timeline.ends))


def without_seasons(deal: Deal) -> Deal:
    """The deal with each operating year's output spread evenly through it."""
    timeline, factor = deal.timeline, deal.plant.capacity_factor
    if isinstance(factor, Series):
        finer = timeline.column(share_finer_than_a_year(factor, timeline.ends))
        typed = timeline.by_period(factor)
        level = timeline.levelled(typed * timeline.length, timeline.operating)
        factor = typed + finer * (ratio(level, timeline.length, 0.0) - typed)
    return replace(deal, plant=replace(deal.plant, seasonal_output=None, capacity_factor=factor))


def _negative(rate: ByPeriod) -> ByPeriod:
    if isinstance(rate, Series):
        return rate.scaled(-1)
    return tuple(-each for each in rate) if isinstance(rate, tuple) else -rate
