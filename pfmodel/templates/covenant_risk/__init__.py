"""The `covenant-risk` template: how often a structure locks up or defaults, by PPA cover."""

from dataclasses import replace

from pfmodel.studies.covenants.settings import SETTINGS
from pfmodel.studies.papers import COVENANT_2025
from pfmodel.templates.covenant_risk.history import write_history
from pfmodel.templates.covenant_risk.results import PAGES, write_results
from pfmodel.templates.kit.cover import COVER, write_terms
from pfmodel.templates.kit.form import Form, Typed
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.typical import WITH_SPREAD

PROJECT = WITH_SPREAD | COVENANT_2025
# Few enough draws and lives for all four reports to be live.
CHOICES: dict[str, Typed] = {
    "draws": 2000,
    "seed": 1,
    "output_deviation": "relative",
    "price_deviation": "across_years",
    "curtail_negative_prices": "no",
    "weighting": "volume",
    "merchant_price_from": "project",
    "history_drawn_by": "year",
    "material_default": "reserves",
    "default_cost": 0.1,
    "max_breach_rate": 0.05,
    "frontier_breach": "lockup",
    "severe_curtailment": 0.15,
    "severe_price_fall": 0.4,
    "paths": 200,
}

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Your project, on the terms that it would have if fully contracted. It needs "
         "lockup_dscr. covenant_test_months is 3 to test each quarter alone, or 12 for a trailing "
         "year. Its ppa_cover is not used. A blank merchant price is the one at which a plant with "
         "no PPA just earns its own hurdle."),
        ("2. Settings", "The terms with no PPA, the cover for the headlines, and the test. More "
         "draws cut the sampling error, and take longer at each change."),
        ("3. History", "Your months of output and price. Each result sheet warns if any of the "
         "built-in example is still in use. To fill it from files of months or of intervals, use "
         "pfmodel new covenant-risk --history FILE."),
        ("4. Results", "Risk has the spread of DSCR, the lock-up and default rates and their cost. "
         "Frontier has the most debt at your breach rate. Severe has lasting curtailment, low "
         "prices, and both. Whole life has the spread of equity IRR."),
    ],
    "Method": [
        ("Drawn years", "Each year takes its output and prices from one random year of the "
         "history. With history_drawn_by at month, each month is drawn on its own, as in Gohdes "
         "(2025), which averages bad years away. The history gives the deviations, and the levels "
         "are your project's. Every year of the loan is tested, unless you name one. Years are "
         "independent, so a slump of several needs the severe cases."),
        ("Merchant price", "Risk shows the price that the test runs at beside the history's "
         "capture price. Both are weighted by output, before any curtailment at negative prices. "
         "The history's is not indexed, so restate old prices in year-1 money. To run at it, set "
         "merchant_price_from to history."),
        ("Timeline", "A yearly project's debt is sized afresh on quarters. Debt service is flat "
         "within a year unless there is seasonal_output, so an ordinary weak season counts against "
         "a quarterly test."),
        ("Sampling error", "The standard error of a rate, from the number of draws alone. A short "
         "history adds error that it does not show."),
        ("Distress cost", "A year with a lock-up loses its distributions, and a material default "
         "costs default_cost of the equity. It overstates the loss, as trapped cash is released "
         "later. Whole life is the better guide to the IRR."),
    ],
}
# fmt: on


def write(order: Order) -> bytes:
    typed = ("Settings", "History")
    study = Study(order, PAGES, PROJECT, typed=typed)
    _settings(study.form, is_new=study.earlier.rows("settings") is None)
    write_history(study, order.history)
    write_results(study)
    return study.close(GUIDE)


def _settings(form: Form, is_new: bool) -> None:
    write_terms(form)
    form.heading("Headlines")
    form.setting(replace(COVER, blank="100%"), 0.8)
    form.heading("The test")
    # A workbook from before there was a choice drew months, and keeps its results.
    choices = CHOICES if is_new else CHOICES | {"history_drawn_by": "month"}
    cells = [(each, choices.get(each.name)) for each in SETTINGS]
    form.block("settings", "", cells)
