"""What the two arguments stand for (workbooks, folders or releases), and which workbook faces which."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from saebook._book.reading import identify
from saebook._errors import SaebookError
from saebook._files import StrPath, find_workbooks, workbooks_in
from saebook._release.catalog import find_folder
from saebook._release.folder import MANIFEST, read_manifest
from saebook._vocabulary import DIVISIONS, find_division, find_fuel, find_sector, fold
from saebook._xlsx.cells import Workbook
from saebook._xlsx.read import read_workbook

_RELEASE = re.compile(r"((?:aeo ?)?\d{4})(?::(.+))?", re.IGNORECASE)


class Scope(NamedTuple):
    """What an SAE workbook covers."""

    division: str
    sector: str
    fuel: str


class Built(NamedTuple):
    """A release's workbook, to be built in memory."""

    folder: Path
    scope: Scope


Source = Path | Built


class Selection(NamedTuple):
    """The workbooks wanted from a release or a folder. An empty field leaves the choice open."""

    divisions: Sequence[str] = ()
    sector: str | None = None
    fuel: str | None = None

    def admits(self, scope: Scope | None) -> bool:
        if scope is None:
            return not any(self)
        division, sector, fuel = scope
        return division in (self.divisions or DIVISIONS) and self.sector in (None, sector) and self.fuel in (None, fuel)


@dataclass(frozen=True)
class Side:
    """What one argument of `saebook diff` names: a workbook, a folder of them, a release or a forecast's folder."""

    label: str
    path: Path | None = None  # of a workbook or a folder of them
    files: Sequence[Path] = ()
    release: Path | None = None  # its folder
    is_folder: bool = False
    is_forecast: bool = False  # whether it is a forecast's output folder


class Pairing(NamedTuple):
    """The old and new workbooks to compare, and the files that have no counterpart."""

    pairs: list[tuple[Source, Source]]
    only_old: Sequence[Path] = ()
    only_new: Sequence[Path] = ()


def select(divisions: str | Iterable[str] | None, sector: str | None, fuel: str | None) -> Selection:
    """The options --division, --sector and --fuel, checked and in their proper spelling."""
    wanted = [divisions] if isinstance(divisions, str) else list(divisions or ())
    proper = list(dict.fromkeys(map(find_division, wanted)))
    return Selection(proper, sector and find_sector(sector), fuel and find_fuel(fuel))


def find_side(argument: int | StrPath) -> Side:
    """What an argument names. A file or a folder comes before a bundled release, but an int is always a release."""
    path, release = Path(str(argument)), _RELEASE.fullmatch(str(argument).strip())
    if isinstance(argument, int) or (release and isinstance(argument, str) and not path.exists()):
        return _release_side(find_folder(*release.groups()) if release else find_folder(argument, None))
    if (path / MANIFEST).is_file():
        return _release_side(path, is_bundled=False)
    if not path.exists():
        raise SaebookError(f"{path}: no such file, folder or release. Name a workbook, a folder of them, or a year.")
    if all((path / name).is_file() for name in ("forecast.csv", "annual.csv")):
        return Side(str(path), path, workbooks_in(path), is_folder=True, is_forecast=True)
    return Side(str(path), path, find_workbooks([path]), is_folder=path.is_dir())


def _release_side(folder: Path, *, is_bundled: bool = True) -> Side:
    release = read_manifest(folder)
    label = f"AEO{release.year}" if release.case.main else release.title
    return Side(label if is_bundled else f"{label} ({folder.resolve().name})", release=folder)


def title(old: Side, new: Side) -> str:
    """The two sides' names, with their folders only where the names are the same."""
    names = [side.path.resolve().name if side.path else side.label for side in (old, new)]
    if old.path and new.path and names[0] == names[1]:
        names = [f"{path.resolve().parent.name}/{names[0]}" for path in (old.path, new.path)]
    return " to ".join(names)


def pair_up(old: Side, new: Side, selection: Selection) -> Pairing:
    """Decide which workbook of the old side is compared with which of the new."""
    if old.is_forecast and new.is_forecast and not (old.files and new.files):
        return Pairing([])
    if old.release and new.release:
        sector, fuel = selection.sector or "commercial", selection.fuel or "electric"
        scopes = [Scope(division, sector, fuel) for division in selection.divisions or DIVISIONS]
        return Pairing([(Built(old.release, scope), Built(new.release, scope)) for scope in scopes])
    if old.release:
        return Pairing([(built, file) for file, built in _against_release(new, old.release, selection)])
    if new.release:
        return Pairing(list(_against_release(old, new.release, selection)))
    if not (old.is_folder or new.is_folder):
        if any(selection):
            raise SaebookError(
                "--division, --fuel and --sector choose from folders or releases. Drop them for two files."
            )
        return Pairing([(old.files[0], new.files[0])])
    return _pair_files(old, new, selection)


def _against_release(side: Side, release: Path, selection: Selection) -> list[tuple[Source, Source]]:
    """Each of a side's files, with the release's workbook of the same division, sector and fuel."""
    scopes = {file: _scope(file) for file in _chosen(side, selection)}
    if stranger := next((file for file, scope in scopes.items() if scope is None), None):
        raise SaebookError(
            f"{stranger}: not an SAE workbook of a census division, so no release has its counterpart. "
            "Compare it with another workbook."
        )
    return [(file, Built(release, scope)) for file, scope in scopes.items() if scope]


def _chosen(side: Side, selection: Selection) -> list[Path]:
    files = [file for file in side.files if not any(selection) or selection.admits(_scope(file))]
    if not files:
        raise SaebookError(f"{side.label}: no workbook is of that division, fuel and sector. Change those options.")
    return files


def _pair_files(old: Side, new: Side, selection: Selection) -> Pairing:
    """Pair two sides' files: by name, then by name without its year, then by division, sector and fuel."""
    left, right = _chosen(old, selection), _chosen(new, selection)
    pairs: list[tuple[Path, Path]] = []
    keys: list[Callable[[Path], Hashable]] = [lambda file: fold(file.stem), _name_without_year, _scope]
    for key in keys:
        groups: dict[Hashable, tuple[list[Path], list[Path]]] = defaultdict(lambda: ([], []))
        for place, files in enumerate((left, right) if left and right else ()):
            for file in files:
                groups[key(file)][place].append(file)
        for shared, (lefts, rights) in groups.items():
            if shared and len(lefts) == len(rights) == 1:
                pairs.append((lefts[0], rights[0]))
                left.remove(lefts[0])
                right.remove(rights[0])
            elif isinstance(shared, Scope) and lefts and rights:
                rivals, other = (lefts, rights) if len(lefts) > 1 else (rights, lefts)
                raise SaebookError(
                    f"{other[0]} could be compared with {rivals[0]} or with {rivals[1].name}. "
                    "Keep one release in each folder, or name two files."
                )
    if not pairs:
        raise SaebookError(f"no workbook in {old.label} has a counterpart in {new.label}. Name two files.")
    # Against one file, the folder's other workbooks were not asked about.
    leftovers = (left, right) if old.is_folder and new.is_folder else ((), ())
    return Pairing([*sorted(pairs, key=lambda pair: _order(pair[1]))], *leftovers)


def _name_without_year(file: Path) -> str:
    return fold(re.sub(r"(?<!\d)(?:20\d\d|(?<=[a-z])\d\d)(?!\d)", "", file.stem.casefold()))


def _order(file: Path) -> tuple[int, str]:
    division = identify(Workbook(), file).division
    return DIVISIONS.index(division) if division else len(DIVISIONS), file.name


def _scope(file: Path) -> Scope | None:
    """What a file covers: from a name such as NewEnglandCom23.xlsx, which spares reading it, or from its About tab."""
    identity = identify(Workbook(), file)
    if not (identity.division and identity.aeo):
        identity = identify(read_workbook(file), file)
    return Scope(identity.division, identity.sector, identity.fuel) if identity.division else None
