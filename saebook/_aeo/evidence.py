"""What the readers find in EIA's files, and which of it belongs to the release being imported."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path

from saebook._errors import SaebookError
from saebook._release.cases import case_from, choose_case, main_case_of, same_case, with_code
from saebook._release.catalog import NO_AEO2024
from saebook._release.release import Case, Kind, Table
from saebook._vocabulary import FUELS

# The parts of computing. Until AEO2025 they are computers, servers among them, and office equipment. From AEO2026 they
# are servers, and computers with office equipment.
COMPUTERS, SERVERS, EQUIPMENT = "Computing", "DataCenter", "Office equipment"


class Topic(Enum):
    """The kind of figures in a `Finding`. Each member's comment gives the keys and the unit of its table."""

    NATIONAL = auto()  # (fuel, end use) in trillion Btu, where Misc is all Other Uses; ("", "Size") in million sq ft
    ENERGY = auto()  # (division, building type or "Unspecified", fuel, end use) in trillion Btu
    OIL = auto()  # (division, end use) in trillion Btu
    NATIONAL_OIL = auto()  # (end use,) in trillion Btu
    FLOOR = auto()  # (division, building type) in million sq ft
    TYPE_FLOOR = auto()  # (building type,) in million sq ft
    SURVEY_INTENSITY = auto()  # (division, building type, fuel, end use) in kBtu per sq ft, in the survey's year only
    SURVEY_FLOOR = auto()  # (division, building type, cohort from "0") in million sq ft, in the survey's year only
    SURVEY_VINTAGE = auto()  # the same keys: the median year in which the cohort was built
    SERVER_INTENSITY = auto()  # (division, building type) in kBtu per sq ft, in the survey's year only
    SERVER_INDEX = auto()  # (SERVERS,) as an index of use per sq ft, 1 in the survey's year
    COMPUTING_INDEX = auto()  # the same for each (part of computing,)
    DATA_CENTER_FACTORS = auto()  # (building type, end use or part of computing): a data center's use over others'
    TYPE_ENERGY = auto()  # (sector, building or house type, fuel, "Heat" or "SecHeat" or "Cool") in trillion Btu
    SALES = auto()  # (division, sector, fuel) in trillion Btu, and (division, "residential", "households")
    NATIONAL_EFFICIENCY = auto()  # (fuel, end use)
    EFFICIENCY = auto()  # (division, fuel, end use)
    DEGREE_DAYS = auto()  # (division, "HDD" or "CDD"), as published
    DEGREE_DAY_INPUTS = auto()  # the same, from the model's input file
    PRICES = auto()  # (division, sector, fuel, "real" or "nominal") in dollars per million Btu
    MODEL_PRICES = auto()  # the same, from the model's output
    PV_GENERATION = auto()  # (sector, division) in trillion Btu
    PV_CAPACITY = auto()  # (division,) in kW, with () for the size of a new system
    PV_STOCK = auto()  # (division, "units" or "kW" or "generation" or "own use"); the last two in trillion Btu
    HOME_NATIONAL = auto()  # (fuel, row of Table 4) in trillion Btu; ("", "Size" or house type or "Floor area")
    HOME_ENERGY = auto()  # (division, house type, end use or "MainHeat", "Cool", "Residual") in trillion Btu
    HOUSEHOLDS = auto()  # (division, house type)
    HOME_FLOOR = auto()  # (division, house type) in million sq ft
    HOME_UNITS = auto()  # (division, house type, end use): the equipment in use
    HOME_TREND = auto()  # (end use,): the nation's equipment in use, with ("Heaters",) for all main heaters
    HOME_EFFICIENCY = auto()  # (fuel, end use)
    HOME_SHELL = auto()  # ("HeatShell",) and ("CoolShell",), as indices
    HOME_SURVEY_UNITS = auto()  # (division, house type, equipment class), in the survey's year only
    HOME_SURVEY_USE = auto()  # the same, in million Btu per unit
    HOME_SURVEY_FLOOR = auto()  # (division, house type) in sq ft per home, in the survey's year only
    HOME_PV_CAPACITY = auto()  # as PV_CAPACITY


# The energy itself must be of one release and case. Anything else may be borrowed, and is then labelled so.
ENERGY_TOPICS = (Topic.NATIONAL, Topic.ENERGY, Topic.FLOOR, Topic.HOME_NATIONAL, Topic.HOME_ENERGY, Topic.HOUSEHOLDS)


@dataclass(frozen=True)
class Source:
    """The file that a finding came from, with the release and case that the file itself names."""

    path: Path
    title: str  # "Table 5"
    year: int | None = None  # of the AEO, if the file tells
    case: Case | None = None
    year_is_guess: bool = False  # inferred from a date, so --aeo may overrule it


@dataclass(frozen=True)
class Finding:
    """One table of yearly series that a reader took from a file. `dollar_year` is that of real prices."""

    topic: Topic
    source: Source
    table: Table
    dollar_year: int | None = None


@dataclass
class Evidence:
    """All the findings in the imported files, and the year and case of the release that is being made from them."""

    year: int
    case: Case
    findings: list[Finding] = field(default_factory=list)

    def all(self, topic: Topic) -> list[Finding]:
        """A topic's findings, merged into one for each AEO year: this release's first, then the nearest in years."""
        groups: dict[int | None, list[Finding]] = {}
        for finding in self.findings:
            if finding.topic is topic:
                groups.setdefault(finding.source.year or self.year, []).append(finding)
        ordered = sorted(groups.items(), key=lambda item: abs((item[0] or 0) - self.year))
        merged = [_merge(self._of_best_case(group)) for _, group in ordered]
        return [found for found in merged if topic not in ENERGY_TOPICS or self.owns(found)]

    def get(self, topic: Topic) -> Finding | None:
        """The finding on a topic that is nearest to this release; None if no file has that topic."""
        return next(iter(self.all(topic)), None)

    def owns(self, finding: Finding) -> bool:
        """Whether a finding is of this release and case, or names no other."""
        source = finding.source
        return source.year in (None, self.year) and (source.case is None or same_case(source.case, self.case))

    def fuels(self, sector: str) -> list[str]:
        """The fuels that the files give a sector's energy for."""
        if sector == "residential":
            return ["electric"]
        tables = [found.table for topic in (Topic.NATIONAL, Topic.ENERGY) if (found := self.get(topic))]
        return [fuel for fuel in FUELS if any(key[-2] == fuel for table in tables for key in table)]

    def credit(self, finding: Finding) -> tuple[Kind, str]:
        """How to label a series copied from a finding: "EIA" or "borrowed", and a name such as "AEO2023 Table 5"."""
        source = finding.source
        case = f" ({source.case.name} case)" if source.case else ""
        return "EIA" if self.owns(finding) else "borrowed", f"AEO{source.year or self.year} {source.title}{case}"

    def main_case(self) -> "Evidence | None":
        """The same files' evidence for the main case, if this is a side case and they hold both."""
        cases = [found.source.case for found in self.findings if found.topic is Topic.NATIONAL]
        main = next((case for case in cases if case and case.main), None)
        return replace(self, case=main) if main and not self.case.main else None

    def _of_best_case(self, group: list[Finding]) -> list[Finding]:
        """The findings of this case, or else those of the main case, or else those of the first case given."""
        own = [found for found in group if found.source.case is None or same_case(found.source.case, self.case)]
        mains = [found for found in group if found.source.case and found.source.case.main]
        return own or mains or [found for found in group if found.source.case == group[0].source.case]


def _merge(findings: list[Finding]) -> Finding:
    """Join findings into one, such as a price table for each division. The same series given twice is an error."""
    table: Table = {}
    for finding in findings:
        repeated = [key for key in finding.table if key in table]
        if repeated and finding.source.title == findings[0].source.title:  # Tables 4 and 5 both have the degree days
            earlier = next(other for other in findings if repeated[0] in other.table)
            raise SaebookError(
                f"{finding.source.path}: repeats {' '.join(repeated[0]).strip() or 'a series'} from "
                f"{earlier.source.path}. Give only one of the two."
            )
        table = finding.table | table
    return replace(findings[0], table=table)


def weigh(findings: list[Finding], aeo: int | None, case: str | None) -> Evidence:
    """The findings as evidence for one release, whose year and case come from the energy files, `aeo` and `case`."""
    energy = [finding.source for finding in findings if finding.topic in ENERGY_TOPICS]
    if not energy:
        given = ", ".join(dict.fromkeys(f"{finding.source.path} is {finding.source.title}" for finding in findings))
        raise SaebookError(
            f"{given or 'these are model inputs'}, with no energy by end use. Add Table 5, KDBOUT or a tidy CSV."
        )
    year = _settle_year(energy, aeo)
    # Where --aeo overrules a year guessed from a run's date, it does so for that run's other files too.
    overruled = {source.year for source in energy if source.year_is_guess}
    findings = [
        replace(found, source=replace(found.source, year=year))
        if found.topic in ENERGY_TOPICS or (found.topic is Topic.EFFICIENCY and found.source.year in overruled)
        else found
        for found in findings
    ]
    chosen = _settle_case([found for found in findings if found.topic in ENERGY_TOPICS], case, year)
    return Evidence(year, with_code(chosen, year), findings)


def _settle_year(sources: list[Source], aeo: int | None) -> int:
    """The release's year: `aeo`, or the one that the files name. Files of different years are an error."""
    dated = [source for source in sources if source.year and not (aeo and source.year_is_guess)]
    year = aeo or next((source.year for source in dated), None)
    if year is None:
        raise SaebookError(f"{sources[0].path}: the file does not say which AEO it is from. Add --aeo YEAR.")
    for source in dated:
        if source.year != year:
            other = f"--aeo says {aeo}" if aeo else f"{dated[0].path} is from AEO{year}"
            raise SaebookError(
                f"{source.path}: this is from AEO{source.year}, but {other}. Import one release at a time."
            )
    if year == 2024:
        raise SaebookError(f"{NO_AEO2024} Check the year.")
    if not 2013 <= year < 2050:
        raise SaebookError(f"AEO{year} is out of range. Give the release's year with four digits, such as 2026.")
    return year


def _settle_case(energy: list[Finding], name: str | None, year: int) -> Case:
    """The case to import: the one called `name`, or the one that the files hold.

    Files must all be of one case, except that a side case's may come with the same tables of its main case.
    """
    by_file: dict[Path, list[Case]] = {}
    for source in (finding.source for finding in energy):
        if source.case:
            by_file[source.path] = _distinct([*by_file.get(source.path, []), source.case])
    if not by_file:
        return case_from(title=name) if name else main_case_of(year)
    cases = _distinct(case for its_cases in by_file.values() for case in its_cases)
    if name is None and (path := next((path for path, held in by_file.items() if len(held) > 1), None)):
        listed = ", ".join(f'"{case.name}"' for case in by_file[path])
        raise SaebookError(f"{path}: holds {len(by_file[path])} cases: {listed}. Choose one with --case.")
    where = " with ".join(map(str, by_file))
    chosen = choose_case(cases, name, where) if name else next((case for case in cases if not case.main), cases[0])
    own = {found.topic for found in energy if same_case(found.source.case or chosen, chosen)}
    for found in energy:
        held = by_file.get(found.source.path, [chosen])
        is_its_main = any(case.main for case in held) and found.topic in own
        if not (is_its_main or any(same_case(chosen, case) for case in held)):
            path = next(path for path, its_cases in by_file.items() if any(same_case(chosen, c) for c in its_cases))
            raise SaebookError(
                f'{found.source.path}: this is the case "{held[0].name}", but {path} is "{chosen.name}". '
                "Import one at a time."
            )
    return chosen


def _distinct(cases: Iterable[Case]) -> list[Case]:
    kept: list[Case] = []
    for case in cases:
        if not any(same_case(case, other) for other in kept):
            kept.append(case)
    return kept
