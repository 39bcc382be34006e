"""The formats of TEXT that formualizer can be trusted with. It would ignore the parts of others without a word."""

import re

from saebook._xlsx.calc.operators import Raw, error
from saebook._xlsx.references import TEXT

_LITERAL = re.compile(rf"{TEXT}|\\.|\[(?:\$-\w+|[A-Za-z]{{3,}})\]")  # also a language or a colour
_PADDING = re.compile(rf"({TEXT}|\\.)|_.")
_BEYOND_IT = re.compile(r"[?*]|[Ee][-+]|\[[<>=$]|[#0][^#0,.;]+[#0]")  # the last is as in 000-0000


def is_supported(number_format: str) -> bool:
    return not _BEYOND_IT.search(_LITERAL.sub(" ", number_format))


def checked_format(number_format: Raw = "") -> Raw:
    """The format for formualizer, with a space for each padding such as "_)", or its error for "not implemented"."""
    if not isinstance(number_format, str):
        return number_format
    if not is_supported(number_format):
        return error("NImpl")
    return _PADDING.sub(lambda match: match[1] or " ", number_format)
