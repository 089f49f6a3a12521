"""The energy that the plant sends out and sells."""

from typing import NamedTuple

from pfmodel.finance.inputs.project import Project
from pfmodel.values.arrays import Amount, Flows, anywhere
from pfmodel.values.dates import MONTHS_A_YEAR
from pfmodel.values.schema import ByPeriod
from pfmodel.values.series import Series

HOURS_A_YEAR = 8760


class Output(NamedTuple):
    """In MWh. `running` is the share of each period that comes after any delay."""

    sent_out: Flows
    sold: Flows
    running: Flows | None


def plant_output(project: Project, multiple: Amount, actual: bool) -> Output:
    """The plan's output or the `actual` case's, times a `multiple`."""
    timeline, by_period = project.timeline, project.by_period
    running = None
    if actual and anywhere(project.delay_months):
        running = timeline.share_between(project.delay_months / MONTHS_A_YEAR, timeline.life_years)
    if project.capacity_factor is None:
        return Output(timeline.zero, timeline.zero, running)
    sent_out = (
        project.capacity_mw
        * HOURS_A_YEAR
        * by_period("capacity_factor")
        * (1 - by_period("auxiliary_load"))
        * (1 - by_period("forced_outage_rate"))
        * multiple
        * timeline.length
    )
    if "degradation" in project.given:
        sent_out = sent_out * timeline.index(_negative(project.degradation))
    if project.seasonal_output is not None:
        sent_out = sent_out * timeline.seasons(project.seasonal_output)
    if actual and project.actual_output is not None:
        sent_out = sent_out * by_period("actual_output")
    if project.negative_price_share is not None and project.outlets.made is not None:
        sent_out = sent_out * project.outlets.made
    if running is not None:
        sent_out = sent_out * running
    return Output(sent_out, sent_out * by_period(project.in_use("loss_factor", actual)), running)


def _negative(rate: ByPeriod) -> ByPeriod:
    if isinstance(rate, Series):
        return rate.scaled(-1)
    return tuple(-each for each in rate) if isinstance(rate, tuple) else -rate
