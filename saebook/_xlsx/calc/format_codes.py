"""What CELL("format") makes of a number format."""

import re

from saebook._regex import regex
from saebook._xlsx.references import TEXT

_DECORATION = regex(rf"{TEXT}|\[[^\]]*\]|[\\_*].")
_DATE_CODES = {"mdy": "D4", "dmy": "D1", "dm": "D2", "my": "D3", "md": "D5", "hm": "D9", "hms": "D8"}
_DATE_CODES |= {"mdyh": "D4"}


def format_code(number_format: str) -> str:
    """The code for a number format, such as "F2" for 0.00 or "D4" for m/d/yyyy."""
    positive, _, negative = number_format.partition(";")
    bare = re.sub(r"(?<=s)\.0+", "", _DECORATION.sub("", positive).lower())  # parts of a second make no decimals
    if re.search(r"[?#0]/", bare):  # a fraction
        return "G"
    if "am/pm" in bare:
        return "D6" if "s" in bare else "D7"
    if "0" not in bare and "#" not in bare:
        return _DATE_CODES.get("".join(dict.fromkeys(re.findall(r"[dmyhs]", bare))), "G")
    marks = (("P", "%" in bare), ("S", "e" in bare), ("C", "$" in positive), (",", "," in bare), ("F", True))
    decimals = len(re.findall(r"[0#]", bare.partition(".")[2].partition("e")[0]))
    coloured, bracketed = negative.startswith("["), "(" in re.sub(r"_.", "", positive)
    return f"{next(mark for mark, found in marks if found)}{decimals}{'-' * coloured}{'()' * bracketed}"
