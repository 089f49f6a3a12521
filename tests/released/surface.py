"""The names that a release offers. `python -m tests.released.surface` adds the new ones."""

import inspect
import json
from pathlib import Path

import click

import pfmodel
from pfmodel.cli import main
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import LINES, RESULTS
from pfmodel.functions.table import FUNCTIONS
from pfmodel.market.storage.inputs import STORAGE
from pfmodel.studies.battery_inputs import BATTERY_DEAL
from pfmodel.studies.covenants.settings import SETTINGS as STRESS
from pfmodel.studies.distress import SHOCKS
from pfmodel.studies.merchant.inputs import DISPATCH, VALUATION
from pfmodel.studies.support.settings import SETTINGS as SUPPORT
from pfmodel.system.electricity.inputs import SETTINGS as EXPANSION
from pfmodel.system.gas.inputs import SETTINGS as GAS
from pfmodel.testing import assert_golden
from pfmodel.workbook.recalc import recalculate, recalculate_bytes
from pfmodel.workbook.templates import TEMPLATES

RECORD = Path(__file__).with_name("surface.json")
SCHEMAS = {
    "project": INPUTS,
    "shocks": SHOCKS,
    "stress": STRESS,
    "dispatch": DISPATCH,
    "merchant": VALUATION,
    "expansion": EXPANSION,
    "gas": GAS,
    "storage": STORAGE,
    "battery": BATTERY_DEAL,
    "support": SUPPORT,
}


def _commands(command, path="pfmodel"):
    yield path, [flag for each in command.params for flag in each.opts]
    if isinstance(command, click.Group):
        for name, inner in command.commands.items():
            yield from _commands(inner, f"{path} {name}")


def current():
    """Lists that are `ordered` may only grow at their ends, and the others anywhere."""
    public = [getattr(pfmodel, name) for name in pfmodel.__all__]
    callables = [*filter(inspect.isfunction, public), assert_golden, recalculate, recalculate_bytes]
    ordered = {
        "results": list(RESULTS),
        "lines": list(LINES),
        # Overrides follow the arguments, so no argument can be added before them.
        **{
            name: [*(each.name for each in function.arguments), *["…"] * function.overrides]
            for name, function in FUNCTIONS.items()
        },
        **{f"{each.__name__}()": list(inspect.signature(each).parameters) for each in callables},
    }
    unordered = {
        "python": pfmodel.__all__,
        "templates": list(TEMPLATES),
        **dict(_commands(main)),
        **{
            f"{name} inputs": [
                entry
                for each in schema
                for entry in (
                    each.name if each.default is None else f"{each.name} = {each.default}",
                    *(f"{each.name}: {choice}" for choice in each.choices),
                )
            ]
            for name, schema in SCHEMAS.items()
        },
    }
    return {"ordered": ordered, "unordered": unordered}


def broken(released, now):
    """Each list of `released` that `now` no longer honours."""
    return [
        *(
            k
            for k, old in released["ordered"].items()
            if now["ordered"].get(k, [])[: len(old)] != old
        ),
        *(
            k
            for k, old in released["unordered"].items()
            if not {*old} <= {*now["unordered"].get(k, [])}
        ),
    ]


if __name__ == "__main__":
    if RECORD.exists() and (lost := broken(json.loads(RECORD.read_text("utf-8")), current())):
        raise SystemExit(f"These have lost something that was released: {', '.join(lost)}")
    RECORD.write_text(json.dumps(current(), indent=1) + "\n", "utf-8", newline="\n")
