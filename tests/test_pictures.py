"""Every picture in the manual is one that `make pictures` makes again."""

import re

from tests.support import ROOT
from tools.pictures import IMAGES, PICTURES


def test_the_manual_shows_the_pictures_that_the_script_makes():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    shown = {name for page in pages for name in re.findall(r"images/([^)]+)\)", page.read_text("utf-8"))}
    assert shown == set(PICTURES) == {path.name for path in IMAGES.iterdir()}
