"""Reading a mix from a text."""

import warnings

from saebook._book.calibrate.building_types import TypeMap
from saebook._book.calibrate.mix import find_basis
from saebook._book.calibrate.mixes.reading import read_mix
from saebook._layout.subject import SUBJECTS
from saebook._tables import Selection


def mix_and_warnings(path, basis=None, fuel="electric", column=None, where=None, types=None, sector="commercial"):
    subject = SUBJECTS[sector, fuel]
    with warnings.catch_warnings(record=True, action="always") as said:
        selection = Selection.of(None, column, where)
        mix = read_mix(path, subject, types or TypeMap(), basis=find_basis(basis, subject), selection=selection)
    return mix, " ".join(str(each.message) for each in said)
