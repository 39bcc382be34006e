"""Where the shipped `regions/` and `templates/` folders are: inside the wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

REGIONS = _ROOT / "regions"
TEMPLATES = _ROOT / "templates"
