"""A SAM case: its settings by name, checked as they are read, and what is wrong with it."""

from collections.abc import Mapping
from difflib import get_close_matches
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pfmodel.errors import InputError
from pfmodel.finance.sam import settings
from pfmodel.values.kinds import MAX_YEARS

Values: TypeAlias = NDArray[np.float64]

FAULTS_SHOWN = 40
_KNOWN = {*settings.USED, *settings.REFUSED, *settings.HARMLESS}
_ADVICE = {
    "gen": " It is the plant's output in kW, which SAM's performance model works out. Run that "
    "model, and add its gen, after any grid limit, to these inputs",
}


class Case:
    """A fault is noted and a stand-in is returned, so that all can be reported at once."""

    def __init__(self, mapping: Mapping[str, object]) -> None:
        self.faults: dict[str, str] = {}
        self._unreadable = False
        self._values, grouped = self._flatten(mapping)
        self._check_model()
        self._check_names(grouped)
        self.life = self.whole("analysis_period", 1, MAX_YEARS)
        self.ages = np.arange(self.life)

    def refuse(self, name: str, cause: str) -> None:
        # What follows from a stand-in is no fault of the case's.
        if not self._unreadable:
            self.faults.setdefault(name, cause)

    def raise_faults(self) -> None:
        if not self.faults:
            return
        listed = [f"- {name[:60]}: {cause}." for name, cause in self.faults.items()]
        if rest := listed[FAULTS_SHOWN:]:
            listed[FAULTS_SHOWN:] = [f"- and {len(rest):,} more."]
        raise InputError(
            "\n".join(["This SAM case cannot be read as it is.", *listed]), *self.faults
        )

    def has(self, name: str) -> bool:
        value = self._values.get(name)
        return value is not None and not (isinstance(value, list | tuple) and not value)

    def values(self, name: str) -> Values:
        """A number or a list of them, as a row."""
        if not self.has(name):
            default = settings.USED[name]
            if default is None:
                return self.stand_in(name, f"it is missing.{_ADVICE.get(name, '')}".rstrip("."))
            return np.array([float(default)])
        value = self._values[name]
        return self._numbers(name, value if isinstance(value, list | tuple) else [value])

    def number(self, name: str) -> float:
        values = self.values(name)
        if len(values) > 1:
            values = self.stand_in(name, f"it must be one number, not a list of {len(values):,}")
        return float(values[0])

    def share(self, name: str) -> float:
        """SAM's rates are per cent."""
        return self.number(name) / 100

    def whole(self, name: str, least: int = 0, most: int = 1000) -> int:
        value = self.number(name)
        if not (value.is_integer() and least <= value <= most):
            self.stand_in(name, f"it is {value:g}, and must be a whole number, {least} to {most}")
            return least
        return int(value)

    def flag(self, name: str) -> bool:
        return bool(self.whole(name, 0, 1))

    def padded(self, values: Values) -> Values:
        """A schedule from year 1. As in SAM, it is zero once it has run out."""
        return np.pad(values[: self.life], (0, max(self.life - len(values), 0)))

    def yearly(self, name: str, growth: float = 0.0) -> Values:
        """One value that grows, or a schedule that does not."""
        values = self.values(name)
        return values * (1 + growth) ** self.ages if len(values) == 1 else self.padded(values)

    def table(self, name: str, rows: int, columns: int) -> Values:
        table = self._values.get(name)
        if (
            isinstance(table, list | tuple)
            and len(table) == rows
            and all(isinstance(row, list | tuple) and len(row) == columns for row in table)
        ):
            values = self._numbers(name, [value for row in table for value in row])
        else:
            values = self.stand_in(name, f"it must be {rows} rows of {columns} numbers")
        return np.resize(values, (rows, columns))

    def stand_in(self, name: str, cause: str) -> Values:
        """Note a value that cannot be read."""
        self.faults.setdefault(name, cause)
        self._unreadable = True
        return np.ones(1)

    def _numbers(self, name: str, values: list[object] | tuple[object, ...]) -> Values:
        if set(map(type, values)) == {float} and np.isfinite(row := np.array(values)).all():
            return row
        for position, value in enumerate(values, 1):
            if not (isinstance(value, Real) and -1e300 < value < 1e300):  # type: ignore[operator]
                place = f"value {position:,}" if len(values) > 1 else "it"
                return self.stand_in(name, f"{place} is {_described(value)}, not a number")
        return np.array(values, dtype=float)

    def _flatten(self, mapping: Mapping[str, object]) -> tuple[dict[str, object], set[str]]:
        """Every setting, and the names of those that came in one of PySAM's groups."""
        if not isinstance(mapping, Mapping):
            raise InputError(
                f"SAM's inputs must map names to values, not be a {type(mapping).__name__}. "
                "From PySAM, pass model.export()."
            )
        flat: dict[str, object] = {}
        grouped: set[str] = set()
        for key, entry in mapping.items():
            group = entry if isinstance(entry, Mapping) and str(key)[:1].isupper() else None
            if key == "Outputs":
                continue
            for name, given in [(key, entry)] if group is None else group.items():
                value = _plain(given)
                if str(name) in flat and flat[str(name)] != value:
                    self.refuse(str(name), "it is given twice, with different values")
                flat[str(name)] = value
                if group is not None:
                    grouped.add(str(name))
        return flat, grouped

    def _check_model(self) -> None:
        for name, model in settings.OTHER_MODELS.items():
            if name in self._values:
                raise InputError(
                    f"This is a case of SAM's {model} model, since it has {name}. Only Single "
                    "Owner is read. Change the financial model in SAM, and export the case again.",
                    name,
                )
        if not self._values.keys() & {"ppa_soln_mode", "ppa_price_input", "flip_target_percent"}:
            raise InputError(
                "These are not the inputs of SAM's Single Owner model: they have no "
                "ppa_price_input. Give PySAM's Singleowner export(), or SAM's JSON for inputs.",
                "ppa_price_input",
            )

    def _check_names(self, grouped: set[str]) -> None:
        has_plant = bool(self._values.keys() & settings.PERFORMANCE_MARKS)
        for name, value in self._values.items():
            if name in settings.REFUSED and not _is_neutral(value):
                self.refuse(name, settings.REFUSED[name])
            elif name not in _KNOWN and not _is_neutral(value):
                near = get_close_matches(name.lower(), self._absent(), 1, 0.9)
                financial = near or name.lower().startswith(settings.FINANCIAL_PREFIXES)
                if financial or name in grouped or not has_plant:
                    hint = f"It may be {near[0]}" if near else "Remove it if it has no bearing"
                    self.refuse(name, f"it is not a Single Owner input of PySAM 7.1. {hint}")

    def _absent(self) -> list[str]:
        return [name for name in (*settings.USED, *settings.REFUSED) if name not in self._values]


def _plain(value: object) -> object:
    """Arrays and tuples as lists."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value


def _is_neutral(value: object) -> bool:
    waiting = [value]
    while waiting:
        each = waiting.pop()
        if isinstance(each, list | tuple):
            waiting.extend(each)
        elif each is not None and not (isinstance(each, Real | str) and not each):
            return False
    return True


def _described(value: object) -> str:
    if isinstance(value, str):
        return f'the text "{value[:30]}"'
    if isinstance(value, Real):
        return "NaN" if value != value else "too large"
    return "null" if value is None else f"a {type(value).__name__}"
