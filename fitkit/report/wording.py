"""Origins, units and numbers as a reader expects to see them."""

import re

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_ORIGINS = {
    "simulated": "SIMULATED data",
    "calculated": "Calculated values",
    "unstated": "Data of unstated origin",
}
_UNITS = {"deg": "°", "degC": "°C", "um": "µm"}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def origin_label(origin: str) -> str:
    """The words that stamp a table or a figure."""
    return _ORIGINS.get(origin, f"{origin.capitalize()} data")


def printable(text: str) -> str:
    """The text on one line, without the control characters that XML and LaTeX refuse."""
    return _CONTROL.sub(" ", text)


def unit_text(unit: str) -> str:
    """Write "W/m^2/K" as "W/(m²·K)"."""
    text = re.sub(r"(?:\^|\*\*)(-?\d+)(?![.\d])", lambda power: power[1].translate(_SUPERSCRIPTS), unit)
    top, *below = text.replace("*", "·").split("/")
    if len(below) > 1 and "(" not in text:
        return f"{top}/({'·'.join(below)})"
    return _UNITS.get(unit, "/".join([top, *below]))


def power_of_ten(value: float, digits: int = 4) -> str:
    """Write 200000 as "2×10⁵" and 1000 as "10³"."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    factor = f"{float(mantissa):.{digits}g}".replace("-", "−")
    return f"{'' if factor == '1' else factor + '×'}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
