"""Tells a currency from its code, its name or its sign."""

import re
from collections.abc import Iterable

from ...common.errors import GeomCoverError, quoted
from ...model.sensor import Sensor

# ISO 4217, without those that are also words in a heading, such as ALL and TOP.
_CODES = re.findall(
    r"\w+",
    "AED ARS AUD BDT BGN BHD BRL CAD CHF CLP CNY COP CZK DKK DZD EGP EUR GBP GEL GHS HKD HUF IDR "
    "ILS INR ISK JOD JPY KES KRW KWD KZT LKR MAD MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RON "
    "RSD RUB SAR SEK SGD THB TND TRY TWD UAH USD UYU VND ZAR",
)
# The signs that several currencies share, with those currencies.
_SHARED_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP", "UYU"),
    "¥": ("JPY", "CNY"),
    "kr": ("SEK", "NOK", "DKK", "ISK"),
    "Fr.": ("CHF",),
    "Rs": ("INR", "PKR", "LKR"),
}
_SPELLINGS = {
    **{code.lower(): code for code in _CODES},
    **{sign.lower().rstrip("."): sign for sign in _SHARED_SIGNS},
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("us$", "$us"), "USD"),
    **dict.fromkeys(("ca$", "c$"), "CAD"),
    **dict.fromkeys(("au$", "a$"), "AUD"),
    **dict.fromkeys(("dollar", "dollars"), "$"),
    **dict.fromkeys(("sfr", "franken"), "CHF"),
    **dict.fromkeys(("yen", "円"), "JPY"),
    **dict.fromkeys(("rmb", "yuan"), "CNY"),
    "\N{FULLWIDTH YEN SIGN}": "¥",
    "€".encode().decode("cp1252"): "EUR",  # as Excel garbles it when it opens UTF-8
    "£".encode().decode("cp1252").lower(): "GBP",
    **{"ft": "HUF", "lei": "RON", "rm": "MYR", "rp": "IDR", "tl": "TRY", "r": "R", "元": "CNY"},
    **{"s/": "PEN", "din": "RSD"},
    **{"лв": "BGN", "грн": "UAH", "\u0440\u0443\u0431": "RUB", "원": "KRW", "₫": "VND", "₱": "₱"},
    **{"£": "GBP", "nz$": "NZD", "hk$": "HKD", "s$": "SGD", "r$": "BRL", "zł": "PLN", "kč": "CZK"},
    **{"₹": "INR", "₩": "KRW", "₪": "ILS", "₺": "TRY", "₽": "RUB", "₴": "UAH", "฿": "THB"},
}
_LETTER = r"[^\W\d_]"


def _pattern_of(spelling: str) -> str:
    """Letters must stand alone, as "eur" does not in "Europe". A sign may touch a word."""
    before = rf"(?<!{_LETTER})" if spelling[0].isalpha() else ""
    after = rf"(?!{_LETTER})" if spelling[-1].isalpha() else ""
    return before + re.escape(spelling) + after


_CURRENCY = re.compile(
    "|".join(_pattern_of(spelling) for spelling in sorted(_SPELLINGS, key=len, reverse=True)),
    re.IGNORECASE,
)
_PRICES_IN = re.compile(r"\b(?:prices?|preise?)\b.*?\bin\s+(\S+)|(?:currency|währung)\W+?(\S+)")


def currencies_in(text: str) -> list[str]:
    """Each that a text names: its ISO code where that is certain, or else its sign."""
    return distinct(_SPELLINGS[spelling] for spelling in _CURRENCY.findall(text.lower()))


def without_currency(text: str) -> str:
    return _CURRENCY.sub(" ", text)


def stated_currencies(remark: str) -> list[str]:
    """Those in a title or a footnote such as "All prices in EUR"."""
    words = [word for groups in _PRICES_IN.findall(remark.lower()) for word in groups]
    return currencies_in(" ".join(words))


def distinct(currencies: Iterable[str]) -> list[str]:
    """Each once. A sign such as "$" gives way to a code that it can stand for."""
    named = [currency for currency in dict.fromkeys(currencies) if currency]
    return [one for one in named if set(_SHARED_SIGNS.get(one, ())).isdisjoint(named)]


def common_currency(sensors: Iterable[Sensor]) -> str:
    """That of the sensors to buy, or empty if none names one. It raises an error for several."""
    names: dict[str, list[str]] = {}
    for sensor in sensors:
        identity = sensor.identity
        if identity.currency and not identity.existing:
            names.setdefault(identity.currency, []).append(sensor.name)
    currencies = distinct(list(names))
    if len(currencies) > 1:
        rarest, *_, commonest = sorted(currencies, key=lambda currency: len(names[currency]))
        raise GeomCoverError(
            f"{quoted(names[rarest])} is priced in {rarest}, and others in {commonest}. Nothing is "
            "converted, so give them all products of one list."
        )
    return next(iter(currencies), "")
