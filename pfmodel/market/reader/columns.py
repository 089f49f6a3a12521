"""What a table's headings mean, and which of its rows belong to the region or unit asked for."""

import re
import unicodedata
from copy import copy
from functools import lru_cache

import pandas as pd

from pfmodel.market.options import Options
from pfmodel.market.reader.table import Table, listed
from pfmodel.values.parsing import name_key

QUANTITIES = ("price", "output", "demand")
FACTOR = {"cf", "pu", "capacityfactor", "loadfactor", "%"}
POWER = {"watts": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
ENERGY = {"wh": 1e-6, "kwh": 1e-3, "mwh": 1.0, "gwh": 1e3}
_TIME = {"time", "date", "datetime", "timestamp", "settlementdate", "mtu", "interval", "utc"}
_TIME |= {"start", "end", "ending", "beginning", "period", "hour", "day", "datum", "zeit"}
_WORDS = {
    "price": {"price", "prices", "rrp", "lmp", "lbmp", "spot", "preis", "prix"},
    "demand": {"demand", "totaldemand", "load"},
    "output": {"output", "generation", "production", "scadavalue", "wind", "solar", "pv"},
}
_NOT_VALUES = {"status", "flag", "type", "capacity", "speed", "direction", "currency", "forecast"}
# A heading that ends so is about a quantity, and does not hold it.
_ABOUT = re.compile(r"(?i)(version|[\W_]id|code|name|[\W_]count|rank|setter|quality)$")
_BIDDING_ZONE = "BZN|"
_REGION = re.compile(r"(nsw|qld|sa|tas|vic)1?")
_CURRENCIES = {"aud", "nzd", "usd", "cad", "eur", "gbp", "chf", "pln", "ron", "bgn", "czk", "huf"}
_CURRENCIES |= {"dkk", "nok", "sek", "uah"}
# In order of weight: the last two yield to the first, as in "Settlement period start".
_EDGES = (
    ("end", {"end", "ending", "ended"}),
    ("start", {"start", "starting", "begin", "beginning"}),
    ("end", {"settlementdate", "settlement", "to"}),
    ("start", {"from"}),
)
_KEYS = {
    "region": {"region", "regionid", "area", "zone", "biddingzone", "mapcode"}
    | {"pricearea", "pricezone", "settlementpoint", "settlementpointname"},
    "unit": {"duid", "unitid"},
}


@lru_cache(maxsize=4096)
def words(heading: str) -> frozenset[str]:
    text = unicodedata.normalize("NFKC", heading)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).lower()
    # A lone W may be the west, or part of W/m2.
    text = re.sub(r"[(\[]w[)\]]|(_| in )w$", " watts ", text)
    text = re.sub(r"(?<![a-z])([kmg]w)(ac|dc|el?)(?![a-z])", r"\1", text)
    text = re.sub(r"(capacity|load)[\W_]*factor", r"\1factor", text)
    return frozenset(re.findall(r"[^\W_]+|%", text))


def _quantity(heading: str) -> str | None:
    found = words(heading)
    if found & _NOT_VALUES or _ABOUT.search(heading) or name_key(heading) in _KEYS["region"]:
        return None
    for name, marks in _WORDS.items():
        if found & marks:
            return name
    if re.search(r"(/|per)[\W_]*mwh", heading.lower()):
        return "price" if re.search(r"[$€£]|\b(aud|eur|usd|gbp)", heading.lower()) else None
    only_a_unit = len(found) == 1 and found <= {*POWER, *ENERGY}
    return "output" if only_a_unit or found & (FACTOR - {"%"}) else None


def named(headings: list[str], typed: str) -> list[int]:
    for forms in (headings, [re.sub(r" \([^()]*\)$", "", each) for each in headings]):
        if exact := [at for at, each in enumerate(forms) if name_key(each) == name_key(typed)]:
            return exact
    return [at for at, each in enumerate(headings) if set() < words(typed) <= words(each)]


def is_time_heading(heading: str, options: Options) -> bool:
    if options.time_column and named([heading], options.time_column):
        return True
    found = words(heading)
    return bool(found & _TIME) and not found & {"mw", "mwh"} and _quantity(heading) is None


def edge_of(heading: str) -> str | None:
    """The edge of its interval that a time under this heading marks, if the heading says."""
    heading = re.sub(r"\b\w+ed (to|from)\b", "", heading)  # As in "converted to UTC".
    found = words(re.sub(r"(?i)(interval|period|hour|time)(?=end|start)", r"\1 ", heading))
    return next((edge for edge, marks in _EDGES if found & marks), None)


def holds_quantity(headings: list[str], options: Options) -> bool:
    typed = [getattr(options, f"{name}_column") for name in QUANTITIES]
    return any(map(_quantity, headings)) or any(named(headings, each) for each in typed if each)


def is_label(heading: str) -> bool:
    """Whether a column holds only a few names, over and over."""
    return name_key(heading) in {"periodtype", *_KEYS["region"], *_KEYS["unit"]}


def with_heading(table: Table, *keys: str) -> int | None:
    return next((at for at, each in enumerate(table.headings) if name_key(each) in keys), None)


def key_column(table: Table, kind: str) -> int | None:
    """The column that names each row's region, or its unit."""
    declared = table.source.column(kind, table.headings)
    return declared[0] if declared else with_heading(table, *_KEYS[kind])


def _region_key(name: str) -> str:
    key = name_key(name.removeprefix(_BIDDING_ZONE))
    return match[1] if (match := _REGION.fullmatch(key)) else key


def _region_of(heading: str) -> str | None:
    return next((word.upper() for word in sorted(words(heading)) if _REGION.fullmatch(word)), None)


class Chooser:
    """Chooses columns and rows, and keeps what the tables of one trace have to agree on."""

    def __init__(self, options: Options, assume_wind: bool) -> None:
        self.options, self.assume_wind = options, assume_wind
        self.seen: dict[str, dict[str, str]] = {"region": {}, "unit": {}}
        self._currencies: set[str] = set()

    def using(self, options: Options) -> "Chooser":
        """One for a file or unit with options of its own. What has been seen is shared."""
        other = copy(self)
        other.options = options
        return other

    def _meet(self, table: Table, kind: str, names: list[str]) -> None:
        seen = self.seen[kind]
        seen.update({_region_key(name): name for name in names})
        if len(seen) > 1 and getattr(self.options, kind) is None:
            choices = listed(sorted(seen.values()))
            raise table.refuse(f"there are several {kind}s. Set {kind} to one of {choices}.", kind)

    def _in_region(self, table: Table, found: list[int]) -> list[int]:
        regions = {at: _region_of(table.headings[at]) for at in found}
        self._meet(table, "region", [name for name in regions.values() if name])
        if (wanted := self.options.region) is None:
            return found
        worded = [at for at in found if words(wanted) <= words(table.headings[at])]
        own = [at for at in found if _region_key(regions[at] or wanted) == _region_key(wanted)]
        return worded or own

    def columns(self, table: Table) -> dict[str, int]:
        headings = table.headings
        chosen: dict[str, int] = {}
        typed = {name: getattr(self.options, f"{name}_column") for name in QUANTITIES}
        declared = {name: table.source.column(name, headings) for name in QUANTITIES}
        taken = {at for each in declared.values() for at in each}
        for name in sorted(QUANTITIES, key=lambda name: typed[name] is None):
            likely = [at for at, each in enumerate(headings) if _quantity(each) == name]
            usual = declared[name] or [at for at in likely if at not in taken]
            found = named(headings, typed[name]) if typed[name] else usual
            found = [at for at in found if at in usual] or found
            found = self._in_region(table, [at for at in found if at not in chosen.values()])
            if name == "price" and len(found) > 1:  # ENTSO-E adds an empty intraday column.
                found = [at for at in found if table.cells[at].notna().any()] or found
            if name == "output" and len(found) > 1:
                found = self._outputs(table, found)
            if len(found) > 1 and name == "demand" and not typed[name]:
                table.notes.append("Demand is left out. To read it, set demand_column.")
            elif len(found) > 1:
                choices, option = listed(headings[at] for at in found), f"{name}_column"
                cause = f"several columns could be the {name}. Set {option} to one of {choices}."
                raise table.refuse(cause, option)
            elif found:
                chosen[name] = found[0]
        return chosen

    def _outputs(self, table: Table, found: list[int]) -> list[int]:
        marks = {at: words(table.headings[at]) for at in found}
        wind = [at for at in found if "wind" in marks[at]]
        others = [table.headings[at] for at in found if at not in wind]
        solar = all(words(each) & {"solar", "pv"} for each in others)
        if wind and others and solar and self.assume_wind and not self.options.output_column:
            found = wind
            table.notes.append(f"Output is wind's. For {listed(others)}, set output_column.")
        # One plant's output, given both in MW and as a factor.
        if len({marks[at] - {*FACTOR, *POWER, *ENERGY, "output"} for at in found}) == 1:
            return [at for at in found if marks[at] & FACTOR] or found
        return found

    def keep_rows(self, table: Table) -> None:
        """Leave only the region and unit asked for, and no forecasts."""
        if zones := [each for each in table.headings if each.startswith(_BIDDING_ZONE)]:
            self._meet(table, "region", zones)
            if _region_key(self.options.region or zones[0]) not in map(_region_key, zones):
                table.cells = table.cells.iloc[:0]
        for kind, keys in _KEYS.items():
            if (at := key_column(table, kind)) is None:
                continue
            cells = table.cells[at]
            names = {
                cell: str(cell).strip()
                for cell in cells.unique()
                if pd.notna(cell) and name_key(str(cell)) not in ("", *keys)
            }
            self._meet(table, kind, list(names.values()))
            wanted = getattr(self.options, kind)
            own = [c for c in names if _region_key(names[c]) == _region_key(wanted or names[c])]
            if len(names) > 1 and (blank := cells.isna().idxmax()) and pd.isna(cells[blank]):
                raise table.refuse_cell(at, blank, f"leaves the row with no {kind}.")
            if len(own) < len(names):
                table.cells = table.cells[cells.isin(own)]
        if (at := with_heading(table, "periodtype", "type")) is not None:
            forecast = table.cells[at].isin(["PD", "FORECAST", "Forecast", "forecast"])
            self._drop(table, forecast, "Forecast rows are left out.")

    def check_currency(self, table: Table, price: int) -> None:
        """A column of currencies overrules the heading of the prices."""
        if (at := with_heading(table, "currency")) is None:
            stated = words(table.headings[price]) if len(table.cells) else frozenset()
        else:
            stated = words(" ".join(map(str, table.cells[at].unique())))
        self._currencies |= stated & _CURRENCIES
        if len(self._currencies) > 1:
            names = listed(sorted(map(str.upper, self._currencies)))
            raise table.refuse(
                f"the prices are in several currencies: {names}. Convert them to one."
            )

    @staticmethod
    def _drop(table: Table, rows: pd.Series, note: str) -> None:
        if rows.any():
            table.cells = table.cells[~rows]
            table.notes.append(note)

    def missing(self) -> tuple[str, str] | None:
        """The cause and the option, if the region or unit asked for is in none of the tables."""
        asked = [("region", self.options.region), *(("unit", each) for each in self.options.units)]
        for kind, wanted in asked:
            if wanted and (seen := self.seen[kind]) and _region_key(wanted) not in seen:
                return f'There is no {kind} "{wanted}", only {listed(sorted(seen.values()))}.', kind
        return None


def capacity_column(table: Table, output: int) -> int | None:
    """The column that holds the capacity of the plant whose output is read."""
    own = words(table.headings[output]) | {"capacity", "mw", "installed", "registered"}
    found = [at for at, each in enumerate(table.headings) if {"capacity"} <= words(each) <= own]
    return found[0] if len(found) == 1 and found[0] != output else None


def named_times(table: Table, options: Options) -> list[int]:
    return named(table.headings, options.time_column) if options.time_column else []


def time_columns(table: Table, options: Options) -> list[int]:
    """The columns that may hold the time, with the likeliest first."""
    if found := named_times(table, options) or table.source.column("time", table.headings):
        return found
    if (settled := with_heading(table, "settlementdate")) is not None:
        return [settled]
    return [at for at, each in enumerate(table.headings) if is_time_heading(each, options)]
