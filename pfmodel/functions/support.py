"""The worksheet function of the bid for revenue support."""

from pfmodel.functions.cells import Block, Outcome
from pfmodel.functions.studies import project, settings
from pfmodel.functions.tables import spill
from pfmodel.studies.support.bid import support_bid
from pfmodel.studies.support.settings import SETTINGS


def support(inputs: Block, given: Block, *overrides: Block) -> Outcome:
    chosen = settings(SETTINGS, given)
    with project(inputs, overrides) as values:
        return spill(support_bid(values, chosen))
