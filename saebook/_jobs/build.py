"""Building new workbooks from a release."""

from collections.abc import Callable, Iterable
from pathlib import Path

from saebook._book.making import computed_results, file_name, release_for
from saebook._files import StrPath
from saebook._layout.subject import find_subject
from saebook._layout.workbook import lay_out
from saebook._output.writing import check_targets, write_outputs
from saebook._release.catalog import Aeo
from saebook._vocabulary import DIVISIONS, find_division
from saebook._xlsx.compute import Calculator


def build(
    aeo: Aeo = None,
    *,
    divisions: str | Iterable[str] | None = None,
    fuel: str = "electric",
    sector: str = "commercial",
    case: str | None = None,
    output: StrPath = "workbooks",
    force: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Write a workbook for each census division into the folder `output`, and return their paths.

    `aeo` is a bundled year or a release folder, by default the newest bundled. `divisions` are names of divisions or
    states, by default all nine. `progress` is called with the number done and the total.
    """
    from saebook._xlsx.write import write_workbook

    names = [divisions] if isinstance(divisions, str) else list(divisions or DIVISIONS)
    chosen = list(dict.fromkeys(map(find_division, names)))
    subject = find_subject(sector, fuel)
    release = release_for(subject, aeo, case)
    targets = {division: Path(output, file_name(subject, release, division)) for division in chosen}
    check_targets(targets.values(), force=force, spare_edited=True)
    files, calculator = {}, Calculator()
    for division, target in targets.items():
        draft = lay_out(subject, release, division)
        files[target] = write_workbook(draft, computed_results(calculator, draft, release))
        if progress:
            progress(len(files), len(targets))
    write_outputs(files, force=force, spare_edited=True)
    return list(files)
