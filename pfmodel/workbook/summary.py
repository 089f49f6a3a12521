"""A workbook's `out_` results in a financier's words: a few labelled figures, and the warnings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import RESULTS
from pfmodel.functions.cells import Cell
from pfmodel.workbook.headlines import shown

_LEADING = ("ppa_price", "debt", "binding_constraint", "gearing", "min_dscr", "equity_irr")
# These say something only when they are not zero.
_IF_ANY = ("npv", "periods_locked_up", "periods_in_default")
_LABELS = {"binding_constraint": "Debt is limited by", "ppa_price": "PPA price, per MWh"}
_QUIET = (None, "", "n/a", "ok", "Base", "No warnings.")
# The figures above have these sentences of the explanation.
_REPEATED = re.compile(r"Equity earns .*?\d(?:%| per MWh)\.\s*|Debt of \S+ is set by .*?x\.\s*")
_WARNING = re.compile(r"\s*\b(?:Warning|WARNING): ")
_SHARES = re.compile(r"(?:_rate|cover|gearing|irr|_share|hurdle|wacc)(?:_|$)")
_CAPITALS = re.compile(r"\b(?:ppa|irr|dscr|npv|wacc|llcr|plcr|ffo|dsra)\b")
_SENTENCE = 40


@dataclass
class Summary:
    figures: list[tuple[str, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def summarise(outputs: Mapping[str, Cell]) -> Summary:
    """Of a project, only the leading results. Any other name is shown as it is spelt."""
    results = {name[len("out_") :]: v for name, v in outputs.items() if v not in _QUIET}
    if all(f"out_{name}" in outputs for name in (*_LEADING, "llcr")):
        kept = [*_LEADING, *(name for name in _IF_ANY if results.get(name))]
        names = ["scenario", *kept, *(name for name in results if name not in RESULTS)]
        results = {name: results[name] for name in names if name in results}
    summary = Summary()
    for name, value in results.items():
        if not isinstance(value, str) or len(value) < _SENTENCE:
            summary.figures.append((_label(name), _figure(name, value)))
            continue
        said, *warnings = _WARNING.split(value)
        is_warning = name.endswith("warnings") or "SYNTHETIC" in said
        if said := _REPEATED.sub("", said):
            (summary.warnings if is_warning else summary.remarks).append(said)
        summary.warnings += warnings
    return summary


def _label(name: str) -> str:
    if name in RESULTS:
        return _LABELS.get(name, RESULTS[name].label)
    words = _CAPITALS.sub(lambda found: found[0].upper(), name.replace("_", " "))
    return words[:1].upper() + words[1:]


def _figure(name: str, value: Cell) -> str:
    if isinstance(value, str):
        return INPUTS[value].label if INPUTS.named(value) else value
    if (
        isinstance(value, float)
        and name not in RESULTS
        and _SHARES.search(name)
        and abs(value) <= 1
    ):
        return f"{value:z.2%}"
    return shown(f"out_{name}", value)
