"""Units as people write them. They are compared, and never converted."""

import re
import unicodedata

_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^()\[\]]*)[)\]]\s*")
# Money of any currency, but not thousands or millions of it.
_CURRENCY = re.compile(r"(?:(?:au?|ca?|nz|us)?\$|[€£¥₹]|aud|cad|eur|gbp|nzd|usd) ?(?=/|per |a |$)")
_SAME = {
    "/": "per",
    "a": "per",
    "×": "x",
    "times": "x",
    "percent": "%",
    "h": "hours",
    "hrs": "hours",
    **dict.fromkeys(("year", "yr", "yrs", "y", "annum"), "years"),
}


def split_unit(text: str) -> tuple[str, str | None]:
    """A label, and the unit in brackets after it if it has one."""
    match = _BRACKETED.fullmatch(text)
    return (match[1], match[2]) if match else (text, None)


def unit_key(unit: str) -> str:
    """One spelling for each unit.

    >>> {unit_key(unit) for unit in ("per MW a year", "$/MW/yr", "EUR / MW-year")}
    {'per mw years'}
    """
    text = " ".join(unicodedata.normalize("NFKC", unit).lower().split())
    if money := _CURRENCY.match(text):
        text = text[money.end() :] or "money"
    words = [_SAME.get(word, word) for word in re.findall(r"[a-z]+|[^a-z\s_\-]", text)]
    return " ".join(words[:1] + [word for word in words[1:] if word != "per"])
