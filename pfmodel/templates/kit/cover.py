"""The settings of a partly contracted plant: its PPA cover, and its terms with no PPA."""

from dataclasses import replace

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import RATE
from pfmodel.templates.kit.form import Form
from pfmodel.values.schema import Input

MERCHANT_TERMS = {
    "target_dscr": 1.9,
    "max_gearing": None,
    "credit_spread": 0.026,
    "refinance_rate": None,
    "target_irr": 0.125,
}
COVER = Input("cover", "Chosen cover", RATE, "Share of energy under the PPA.", high=1)


def write_terms(form: Form) -> None:
    form.heading(
        "Terms with no PPA",
        "Each needs its fully contracted value on Inputs. A spare row takes any other input.",
    )
    terms = [
        (replace(INPUTS[name], help=f"{INPUTS[name].label}.", blank="as on Inputs"), value)
        for name, value in MERCHANT_TERMS.items()
    ]
    form.block("merchant_terms", "merchant_", terms, spare=3)
