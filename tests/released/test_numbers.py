"""Seeded projects with the results that a release gave. Each file is named for its commit.

Left out of the first are those with a merchant haircut, and monthly ones with receivables, whose
results were wrong and have been corrected. Left out of 12c2432's, for the same reason: a first stub
of a few days on an actual day count; seasons beside a series of output by date; and the LLCR where
a senior loan outlasts the main one.
"""

import json
import math
from pathlib import Path

import pytest
from pytest import approx

import pfmodel


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("numbers-*")), ids=lambda p: p.stem
)
def test_released_numbers_stay(path):
    for case in map(json.loads, path.read_text("utf-8").splitlines()):
        result = pfmodel.solve(case["inputs"])
        for name, old in case["results"].items():
            if not isinstance(old, str):
                old = approx(math.nan if old is None else old, rel=1e-7, abs=1e-7, nan_ok=True)
            assert getattr(result, name) == old, name
