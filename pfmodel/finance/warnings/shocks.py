"""Warnings of a case that does not test what it seems to."""

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.shocks import ALSO_NAMED
from pfmodel.finance.model import Model
from pfmodel.values.arrays import Amount, absolute
from pfmodel.values.findings import Findings
from pfmodel.values.input import Given, how_to_scale, numbers_in, varies
from pfmodel.values.rows import Table


def warn_of_shocks(model: Model, findings: Findings) -> None:
    for name in model.deal.as_typed:
        planned = INPUTS.planned(ALSO_NAMED.get(name, name))
        if planned != name and (planned.endswith(".amount") or INPUTS[planned].is_money):
            _warn_of_share(model, name, planned, findings)


def _size(value: Given) -> Amount:
    if varies(value):
        return max(map(abs, numbers_in(value)))
    return 0.0 if value is None or isinstance(value, str | Table) else absolute(value)


def _warn_of_share(model: Model, name: str, planned: str, findings: Findings) -> None:
    """A cell that shows -20% holds -0.2, so the engine cannot tell it from a price."""
    typed = model.deal.as_typed
    size, usual = _size(typed[name]), _size(INPUTS.value(typed, planned))
    findings.warn(
        (size > 0) & (size <= 2) & (usual >= 10),
        lambda at: (
            f"{name} looks like a share of the plan's {at(usual):,.6g}, but it is money, and takes "
            f"its place. {how_to_scale()}"
        ),
    )
