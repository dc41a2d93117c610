"""Configs whose figures are not those of a data sheet, and must not be questioned as such."""

from ucbench.inputs.config.curve import curve_form
from ucbench.inputs.config.document.reading import Document
from ucbench.inputs.config.document.schema import DATA_SHEET_KEYS

# In the first line of each config that `import-pglib` writes or has ever written.
IMPORTED = "a case in the format of IEEE PES Power Grid Lib"


def is_imported(document: Document) -> bool:
    return IMPORTED in document.source.text[:1000]


def heat_is_money(document: Document) -> bool:
    """A curve of costs is given as "heat" at a fuel price of 1, or of an exchange rate."""
    costs = document.config["costs"]
    is_cost_curve = is_imported(document) or (costs["fuel_eur_per_mwh"] == 1 and not costs["co2_t_per_mwh"])
    curves = document.config["mode"] or [document.config["fuel"]]
    return is_cost_curve and all(curve_form(each) not in DATA_SHEET_KEYS for each in curves)
