"""The settings of a partly contracted plant: its PPA cover, and its terms with no PPA."""

from collections.abc import Mapping
from dataclasses import replace

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import RATE
from pfmodel.templates.kit.form import Form
from pfmodel.values.schema import Input, Value

MERCHANT_TERMS = {
    "target_dscr": 1.9,
    "max_gearing": None,
    "credit_spread": 0.026,
    "refinance_rate": None,
    "target_irr": 0.125,
}
# What those terms add to the typical project's.
_STEPS = {"target_dscr": 0.55, "credit_spread": 0.008, "interest_rate": 0.008, "target_irr": 0.035}
COVER = Input("cover", "Chosen cover", RATE, "Share of energy under the PPA.", high=1)


def _terms(deal: Mapping[str, Value]) -> dict[str, float | None]:
    """Illustrative terms, as far from this deal's as the usual ones are from the typical deal's."""
    terms: dict[str, float | None] = dict.fromkeys(MERCHANT_TERMS)
    for name, step in _STEPS.items():
        if isinstance(value := deal.get(name), float):
            terms[name] = round(value + step, 8)
    if "merchant_dscr" in deal:  # The deal's own DSCR already follows the cover.
        terms["target_dscr"] = None
    return terms


def write_terms(form: Form) -> None:
    form.heading(
        "Terms with no PPA",
        "Those that it came with are illustrative. Each needs its fully contracted value on "
        "Inputs. A spare row takes any other input.",
    )
    terms = [
        (replace(INPUTS[name], help="", blank="as on Inputs"), value)
        for name, value in (MERCHANT_TERMS if form.deal is None else _terms(form.deal)).items()
    ]
    form.block("merchant_terms", "merchant_", terms, spare=3)
