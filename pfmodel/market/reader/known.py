"""Publishers whose files do not explain themselves. Each is one row of SOURCES."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """What is true of a publisher's files, unless a heading or an option says otherwise."""

    name: str = ""
    # A pattern, sought in the titles and then the headings, each on a line of its own.
    sign: str = ""
    # A pattern for the heading of any of: time, region, price, output, demand.
    columns: Mapping[str, str] = field(default_factory=dict)
    output_unit: str | None = None
    # A pattern in the titles, whose group is the plant's size in kW.
    size_kw: str | None = None
    # For each of these headings, a pattern for the rows that are meant.
    rows: Mapping[str, str] = field(default_factory=dict)
    edge: str | None = None
    zone: str | None = None
    # Minutes ahead of UTC, for the names in a column of time zones.
    offsets: Mapping[str, int] = field(default_factory=dict)
    # A pattern for its times, and their usual spelling. {year} is for a year that they lack.
    spelling: tuple[str, str] | None = None
    # A typical year belongs to no year, and has no daylight saving.
    typical: bool = False

    def column(self, role: str, headings: Sequence[str]) -> list[int]:
        pattern = self.columns.get(role)
        if pattern is None:
            return []
        return [at for at, each in enumerate(headings) if re.match(pattern, each, re.IGNORECASE)]


UNKNOWN = Source()
SOURCES = (
    Source("AEMO", r"^SETTLEMENTDATE$", {"price": "RRP$"}),
    Source(
        "CAISO",
        r"^LMP.TYPE\b",
        {"time": "INTERVALSTARTTIME.GMT", "region": "NODE$", "price": r"(MW|PRC|VALUE)\b"},
        rows={"LMP_TYPE": "LMP"},
        edge="start",
    ),
    Source("ENTSO-E", r"^MTU\b", rows={"Sequence": r"(Sequence )*1|Without Sequence"}),
    Source(
        "NYISO",
        r"\bLBMP\b",
        {"region": "(Zone )?Name$", "price": r".*\bLBMP\b"},
        offsets={"EST": -300, "EDT": -240},
    ),
    Source(
        "renewables.ninja",
        r"renewables\.ninja",
        {"time": r"time\b", "output": r"electricity\b"},
        output_unit="kW",
        size_kw=r"\bcapacity\W+(\d+\.?\d*)",
        edge="start",
    ),
    Source(
        "PVGIS",
        r"^(H_sun|WS10m)\b",
        {"time": r"time\b", "output": r"P\b"},
        output_unit="W",
        edge="start",
        zone="UTC",
        # The minutes are those at which the satellite passed, and stand for the whole hour.
        spelling=(r"(\d{4})(\d\d)(\d\d):(\d\d)\d\d", r"\1-\2-\3 \4:00"),
    ),
    Source("PVsyst", r"PVsyst(.*\n)+E_Grid\b", {"output": r"E_Grid\b"}, edge="start", typical=True),
    Source(
        "PVWatts",
        r"PVWatts(.*\n)+AC System Output",
        {"output": "AC System Output"},
        edge="start",
        typical=True,
    ),
    Source(
        "SAM",
        r"^Time stamp\n(.*\n)*.*System power generated",
        {"time": "Time stamp", "output": ".*System power generated"},
        edge="start",
        spelling=(r"([A-Za-z]{3} \d\d?), (\d\d?:\d\d ?[apAP][mM])", r"\1 {year} \2"),
        typical=True,
    ),
)


def source_of(title: str, headings: Sequence[str]) -> Source:
    text = "\n".join([title, *headings])
    found = (each for each in SOURCES if re.search(each.sign, text, re.MULTILINE | re.IGNORECASE))
    return next(found, UNKNOWN)
