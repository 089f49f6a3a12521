"""Numbers and names as people type them."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

# Dollars by country are listed, since k$ and M$ mean thousands and millions.
_TYPED = re.compile(
    r"""(?P<sign>[-+]?)\ ?(?:(?:AU?|CA?|HK|MX|NT|NZ|R|SG?|US)?\$|[€£¥₹])?\ ?(?P<inner_sign>[-+]?)
    (?P<digits>[0-9.,](?:[0-9.,'\ ]*[0-9.])?)(?P<exponent>e[-+]?[0-9]{1,3})?
    \ ?(?P<suffix>%|x|×|bps?|)""",
    re.VERBOSE | re.IGNORECASE,
)
_PLAIN = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]*)?")
_DECIMAL_SHIFT = {"%": -2, "bp": -4, "bps": -4}


def parse_number(text: str) -> float:
    """The number that `text` spells, or a ValueError that says why there is none.

    >>> [parse_number(text) for text in ("8%", " 1,855 ", "$53.50", "1.35x", "180bp", "(2)")]
    [0.08, 1855.0, 53.5, 1.35, 0.018, -2.0]
    """
    typed = " ".join(text.split()).replace("−", "-").replace("–", "-").replace("’", "'")
    if typed.startswith("(") and typed.endswith(")"):
        typed = "-" + typed[1:-1].strip()
    match = _TYPED.fullmatch(typed)
    if match is None or (match["sign"] and match["inner_sign"]):
        raise ValueError("is not a number")
    digits = match["digits"]
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    elif "," in digits:
        raise ValueError("has a comma that does not mark thousands (use a point for decimals)")
    elif not _PLAIN.fullmatch(digits):
        raise ValueError("is not a number")
    # Decimal arithmetic makes "7.25%" the very same float as 0.0725.
    exact = Decimal(match["sign"] + match["inner_sign"] + digits + (match["exponent"] or ""))
    number = float(exact.scaleb(_DECIMAL_SHIFT.get(match["suffix"].lower(), 0)))
    if not math.isfinite(number):
        raise ValueError("is too large")
    return number


class Share(float):
    """A number that was typed as a share or a multiple, and so cannot be money."""


def is_share(typed: object) -> bool:
    """Whether a number was typed as 20%, 0.8x or 50bp."""
    if isinstance(typed, str):
        return typed.rstrip(") ").strip().lower().endswith(("%", "x", "×", "bp", "bps"))
    return isinstance(typed, Share)


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What is left of a name without its case, spaces, hyphens and underscores."""
    return re.sub(
        r"[\s_\-\u200b\u2010-\u2015\ufeff]", "", unicodedata.normalize("NFKC", name).lower()
    )


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `name`, or nothing if none is near."""
    by_key = {name_key(candidate): candidate for candidate in known}
    key = name_key(name)
    nearest = difflib.get_close_matches(key, by_key, n=1, cutoff=0.7) or sorted(
        (candidate for candidate in by_key if key and key in candidate), key=len
    )
    nearest = nearest or difflib.get_close_matches(key, by_key, n=1, cutoff=0.65)
    return f" Did you mean {by_key[nearest[0]]}?" if nearest else ""
