"""The many ways to write a unit, brought to one."""

import re
import unicodedata

from ucbench.inputs.series.values.currencies import COUNTRIES

PER = r"(?:/ ?|\b(?:per|pro|je|par|por)\b ?)"
_HOUR = r"(?:h|hrs?|hours?|stunden?|std|heures?|horas?|ora|uur|timm?e|ч|час|год)\b"
# Applied in turn, these leave one spelling of each measure.
_RESPELLINGS = (
    (r"\bkilo.?(?:watt(?:s\b)?|vatios?)|квт", "kw"),
    (r"\bm[eé]ga.?(?:watt(?:s\b)?|vatios?)|мвт", "mw"),
    (r"\bgiga.?watt(?:s\b)?", "gw"),
    ("兆瓦[时時]", "mwh"),
    ("千瓦[时時]", "kwh"),
    (rf"\b([kmg]) ?w ?[-·⋅∙*.\u00d7]? ?{_HOUR}|([kmg])wh", r" \1\2wh"),
    (rf"({PER})(?:quarter.?hour|viertelstunde)", r"\g<1>15 min"),
    (rf"({PER}\(?[kmg]w)\)? ?(?:{PER}|and |und ){_HOUR}", r"\1·h"),
    (r"\b(?:million|mio\.?|mm) ?(?:btus?|british thermal units?)|mmbtus?", " mmbtu"),
    (r"\bde[ck]atherms?\b|\bdth\b", "mmbtu"),
    (r"\b([gmt])(?:iga|ega|era) ?joules?", r"\1j"),
    (r"\btherms\b|\bthm\b", "therm"),
    (r"\bshort tons?\b", "shortton"),
    (rf"({PER})(?:metric |m(?=t\b))?(?:t(?:on+(?:e|elada)?[ns]?)?(?: ?co2\w*)?|eua|allowance)\b", r"\1t"),
    (rf"({PER}){_HOUR}", r"\1h"),
    (rf"({PER})(?:start(?:.?up)?|stop|shut.?down)\b", r"\1start"),
    ("per cent|percent|prozent", "%"),
    (rf"\bc ?(?=€|{PER})", "cent "),
    (rf"\bp ?(?={PER})|(?<=\()p(?=\))", "pence "),
)
# Links, and areas such as (RS) or (CT), whose letters also spell money.
_NO_UNIT = re.compile(r"\w+://\S+|[(\[](?!TL|[KMG]W|GJ)[A-Z]{2}[)\]]")


def words_of(name: str) -> str:
    """Lower case, with spaces for underscores and between the words of `SpotPriceEUR`."""
    spaced = re.sub(r"(?i)([kmg]wh?|mmbtu)(?=$|[\W_]|(?<=h))", lambda match: match[0].lower(), name)
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[kmg]wh)", " ", spaced).lower()


def respelled(text: str) -> str:
    text = _NO_UNIT.sub(" ", text[:2000]).replace("\u00e2\u201a\u00ac", "€")  # as a wrong code page leaves it
    text = re.sub(r"(?i)(per_[km]w)_h(?![a-z])", r"\1/h", unicodedata.normalize("NFKC", text))
    words = " ".join(words_of(text.replace("GBp", "pence").replace("PhP", "PHP")).split())
    for pattern, replacement in _RESPELLINGS:
        words = re.sub(pattern, replacement, words)
    for name, countries in COUNTRIES.items():
        for code, country in countries.items() if re.search(name, words) else ():
            words = re.sub(rf"\b(?:{country}) ?({name})(?![a-z])", rf"{code.lower()} \1", words)
    return " ".join(words.split())
