"""The words and signs for money."""

from typing import NamedTuple

# These mean money wherever they stand in a name.
COMMON_CODES = (
    "EUR USD GBP CHF NOK SEK DKK PLN CZK HUF RON BGN RSD UAH AUD CAD NZD JPY INR BRL CNY "
    "TRY RUB KRW MXN SGD ZAR ISK HRK MKD KZT CLP TWD HKD THB VND MYR"
)
# The rest of ISO 4217. Many are also words or the names of nodes, so they count only in a unit's place.
_OTHER_CODES = (
    "AED AFN ALL AMD ANG AOA ARS AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BSD BTN BWP BYN BZD CDF COP CRC CUP "
    "CVE DJF DOP DZD EGP ERN ETB FJD GEL GHS GIP GMD GNF GTQ GYD HNL HTG IDR ILS IQD IRR JMD JOD KES KGS KHR "
    "KMF KWD KYD LAK LBP LKR LRD LSL LTL LVL LYD MAD MDL MGA MMK MNT MOP MRU MUR MVR MWK MZN NAD NGN NIO NPR "
    "OMR PAB PEN PGK PHP PKR PYG QAR RWF SAR SBD SDG SLE SRD SYP SZL TJS TMT TND TTD TZS UGX UYU UZS VES XAF "
    "XCD XOF XPF YER ZMW"
)
_NAMES = {
    "EUR": "€ euro euros eura evro евро ευρώ",
    "GBP": "£ sterling",
    "PLN": "zł zloty zlotys złoty złotych",
    "CZK": "kč",
    "TRY": "₺",
    "HUF": "forint forints",
    "INR": "₹",
    "KRW": "₩ 원",
    "JPY": "yen 円",
    "CNY": "yuan rmb renminbi 元",
    "RUB": "₽ руб rouble roubles ruble rubles",  # noqa: RUF001
    "UAH": "₴ грн hryvnia",
    "BGN": "лв leva",
    "BRL": "reais",
    "PHP": "₱",
    "ILS": "₪ shekel shekels",
    "THB": "฿ baht",
    "VND": "₫",
    "NGN": "₦ naira",
    "KZT": "₸ tenge",
    "GEL": "₾",
}
_NAMES_IN_PLACE = {
    "TRY": "tl", "HUF": "ft", "PLN": "zl", "CZK": "kc", "RON": "lei leu", "BGN": "lev", "KRW": "won",
    "ZAR": "rand", "CHF": "sfr", "NOK": "nkr", "SEK": "skr", "DKK": "dkr", "HRK": "kn kuna",
}  # fmt: skip
# Several countries' money goes by these names. Each is given its likeliest; the crowns have none.
_SHARED_NAMES = {
    "USD": "$ dollar dollars dólar dólares",
    "GBP": "pound pounds",
    "CHF": "franc francs franken",
    "TRY": "lira liras",
    "JPY": "¥",
    "INR": "rupee rupees",
    "kr": "krona kronor krone kroner kronen",
}
_HUNDREDTHS = {
    "EUR": "eurocent eurocents eurct eurc snt",
    "GBP": "pence penny gbx",
    "CHF": "rp rappen",
    "USD": "usc",
    "SEK": "öre",
    "TRY": "kuruş kurus",
    "PLN": "grosz groszy",
    "INR": "paise paisa",
}
_SHARED_HUNDREDTHS = {"EUR": "ct cts cent cents centimes céntimos centesimi", "USD": "¢", "kr": "øre ore"}
# What stands before a shared name to settle it, as in `A$` and `Norwegian kroner`.
COUNTRIES = {
    r"\$|dollars?|cents?": {
        "USD": r"u\.?s\.?|american", "AUD": "au?|aus|australian", "CAD": "ca?|cdn|can|canadian",
        "NZD": "nz|new zealand", "SGD": "sg?|singapore", "HKD": "hk", "TWD": "nt", "BRL": "r",
        "MXN": "mx|mex",
    },
    r"kr\w*|crowns?|koruna": {
        "NOK": "norwegian|norske", "SEK": "swedish|svenska", "DKK": "danish|danske", "CZK": "czech",
    },
    "pesos?": {"MXN": "mexican", "CLP": "chilean", "COP": "colombian", "PHP": "philippine"},
    "liras?": {"TRY": "turkish"},
}  # fmt: skip
# Money, but whose is too open to guess.
OPEN_NAMES = "pesos?|dinars?|dirhams?|ri[y]?als?|shillings?|crowns?|korun[ay]?|rupiah|ringgit|manat|soles"
SIGNS = "$¢£¤¥฿\u20a0-\u20bf円元원"  # for a character class


class Money(NamedTuple):
    code: str
    size: float = 1.0  # 0.01 for cents
    shared: str = ""  # the word, where it leaves the country open


def _by_word(names: dict[str, str], size: float = 1.0, *, shared: bool = False) -> dict[str, Money]:
    return {word: Money(code, size, word * shared) for code, words in names.items() for word in words.split()}


_ANYWHERE = (
    {code.lower(): Money(code) for code in COMMON_CODES.split()}
    | _by_word(_NAMES)
    | _by_word(_SHARED_NAMES, shared=True)
)
_CENTS = _by_word(_HUNDREDTHS, 0.01) | _by_word(_SHARED_HUNDREDTHS, 0.01, shared=True)
_IN_PLACE = (
    {code.lower(): Money(code) for code in _OTHER_CODES.split()}
    | _by_word(_NAMES_IN_PLACE)
    | _by_word({"INR": "rs", "kr": "kr"}, shared=True)
    | _CENTS
)


def money_of(word: str, *, in_place: bool = True) -> Money | None:
    """`in_place` says that the word stands where a currency would: on its own, CT is more likely a place."""
    if in_place or (word in _CENTS and len(word) > 3):
        return _ANYWHERE.get(word) or _IN_PLACE.get(word)
    return _ANYWHERE.get(word)
