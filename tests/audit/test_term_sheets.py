"""LibreOffice on the rules of a term sheet: the sizing, the reserve, the gates and later loans."""

import numpy as np
import pytest

from pfmodel import solve
from pfmodel.audit import audit, uncalculated
from pfmodel.templates.project.deals import DEALS
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from pfmodel.xlsx.references import parse_area
from tests.audit import audits
from tests.audit.term_sheet_deals import RULES
from tests.audit.test_found_faults import BARRED_MAIN, GEARED_LATER, OUTLASTED_TWICE
from tests.deals import random_gated

SEEDED = {f"seed {seed}": random_gated(seed) for seed in (*range(24), 31)}
# A deal, a solved figure, what it is multiplied by, and the checks that must then fail.
SLIPS = [
    ("a thin season", "debt", 1.0001, "check_limits_kept"),
    ("a thin season", "debt", 0.9999, "check_limit_met"),
    ("a thin season", "repayment_schedule", 1.001, "check_sculpting"),
    ("a thin season", "loan_1_by_cover_interest", 1.001, "check_largest_loans"),
    ("a thin season", "held_back", 1.001, "check_held_back"),
    ("a sculpted share, within a ratio", "debt", 1.0001, "check_limits_kept"),
    ("a sculpted share, within a ratio", "loan_1_by_ratios_size", 1.001, "check_largest_loans"),
    ("a sculpted share, within a ratio", "loan_1_unavoidable", 1.001, "check_largest_loans"),
    ("a sculpted share, within a ratio", "facility_1_repayment_schedule", 1.001, "check_sculpting"),
    ("repaid early, beside a share", "debt", 0.9999, "check_limit_met"),
    ("a later loan", "actual_facility_2_size", 1.0001, "check_limits_kept"),
    ("a regearing", "regear_size", 0.9999, "check_limit_met"),
    # The size is right, but a payment passes its cover.
    ("a regearing", "regear_repayment_schedule", 1.001, "check_limits_kept"),
]


def slipped(data, name, times):
    """A copy with the largest value of a solved figure changed."""
    book = Book(Package(data))
    area = parse_area(*book.names[book.find_name(name)].split("!"))
    values = [book.values[place] for place in area.places()]
    assert max(values) > 0
    return audits.changed(book, {name: max(values) * times}, {name: int(np.argmax(values))})


def test_libreoffice_confirms_each_rule(libreoffice, tmp_path, unwarned):
    assert audits.disagreements(RULES, libreoffice, tmp_path) == {}


@pytest.mark.slow
def test_each_solved_figure_has_a_check_that_can_fail(libreoffice, tmp_path, unwarned):
    slips = {slip: slipped(uncalculated(RULES[slip[0]]), *slip[1:3]) for slip in SLIPS}
    calculated = audits.calculate(libreoffice, tmp_path, slips)
    assert [slip for slip in SLIPS if slip[3] not in audits.failed_checks(calculated[slip])] == []


@pytest.mark.slow
def test_libreoffice_confirms_seeded_term_sheets(libreoffice, tmp_path, unwarned):
    deals = SEEDED | {"geared later": GEARED_LATER, "outlasted": OUTLASTED_TWICE}
    deals["a barred main loan"] = BARRED_MAIN
    assert audits.disagreements(deals, libreoffice, tmp_path) == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", DEALS)
def test_an_example_passes_its_audit(name):
    assert audit(DEALS[name].values)[1].ok


def rules_at_work(deal):
    """The rules that change this deal's figures."""
    result = solve(deal)
    flow, accounts = result.cash_flow, result._model.accounts
    debt, facilities, drawings = accounts.debt, accounts.facilities, accounts.settled.drawings
    regearing = facilities.regearing and facilities.regearing.new
    offered = [place for place in facilities.later if debt.amounts[place] > 1]
    stopped = np.maximum(flow.locked_up, flow.in_default)
    found = {
        "arrears": flow.junior_arrears.max() > 1,
        "a barred draw": any(not np.any(drawings[place]) for place in offered),
        "a later loan": any(np.any(drawings[place]) for place in offered if place != regearing),
        "a regearing": regearing and np.any(drawings[regearing]),
        "a regearing that adds nothing": regearing and not debt.regears,
        "resized on the actual case": offered and accounts.debt is not result._model.solution.debt,
        "hold-back": np.max(debt.held_back) > 1,
        "trapped in a default": (flow.trapped_cash * flow.in_default).max() > 1,
        "swept behind shut gates": (flow.cash_swept * stopped).max() > 1,
        "a bridge": np.max(debt.pledged) > 1,
        "owners' tax": flow.owners_tax.any(),
        "a letter of credit": flow.letter_of_credit_costs.any(),
        "a sculpted share": any(np.any(size.estimates.unavoidable) for size in debt.layers),
        "repaid early": any(np.any(size.estimates.repaid_early) for size in debt.layers),
        "several DSCRs": any("by_own_dscr" in size.largest for size in debt.layers),
    }
    return {rule for rule, works in found.items() if works} | {result.binding_constraint}


def test_the_small_deals_bring_their_rules_into_play():
    wanted = {
        "a thin season": {"hold-back"},
        "stubs and part years": {"min_ffo_to_interest"},
        "a sculpted share, within a ratio": {"a sculpted share", "max_debt_to_ebitda"},
        "repaid early, beside a share": {"repaid early", "max_gearing"},
        "a slack P99, on all senior loans": {"several DSCRs"},
        "a letter of credit, and a floor": {"a letter of credit"},
        "a parent's tax, and a bridge": {"owners' tax", "a bridge"},
        "arrears in a default": {"arrears"},
        "a later loan": {"a later loan", "resized on the actual case"},
        "a regearing": {"a regearing"},
        "a regearing that is barred": {"a barred draw"},
    }
    missing = {name: wanted[name] - rules_at_work(deal) for name, deal in RULES.items()}
    assert not any(missing.values()), missing


@pytest.mark.slow
def test_the_seeds_bring_every_rule_into_play():
    wanted = {
        *("arrears", "a barred draw", "a later loan", "a regearing", "hold-back", "a bridge"),
        *("a regearing that adds nothing", "resized on the actual case", "trapped in a default"),
        *("swept behind shut gates", "owners' tax", "a letter of credit", "a sculpted share"),
        *("repaid early", "several DSCRs", "target_dscr", "target_llcr", "max_debt_to_ebitda"),
        *("min_ffo_to_interest", "min_ffo_to_debt", "max_gearing", "gearing", "equity_amount"),
    }
    assert wanted - set().union(*map(rules_at_work, SEEDED.values())) == set()
