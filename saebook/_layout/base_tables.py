"""The tables of BaseYrInput: the building mix, and the base year's intensities and sales by end use."""

from saebook._layout import names
from saebook._layout.columns import calculated, number_rule
from saebook._layout.eia_data import factor_group
from saebook._layout.form import ENTRY, TOTAL_LABEL, Field, Form, Formula, total_style
from saebook._layout.subject import Subject
from saebook._vocabulary import DATA_CENTER_TYPE
from saebook._xlsx.cells import column_letters
from saebook._xlsx.draft import PLAIN

AT_THE_MIX = "At the utility's mix"

_SHARE = calculated("0.00%")
_SALES = calculated("#,##0")
_INTENSITY_COLUMN = 7  # of the mix table


def add_tables(form: Form, subject: Subject) -> None:
    """Draw the mix, then the table of end uses, and link each type's total intensity back into the mix."""
    first_type = _mix(form, subject)
    totals = (_by_equipment if subject.is_residential else _by_building)(form, subject, first_type)
    for row, total in enumerate(totals, start=first_type):
        form.put((row, _INTENSITY_COLUMN), Formula(total), calculated(subject.intensity_format))


def _mix(form: Form, subject: Subject) -> int:
    """Draw the table of weights by building or house type. Returns the row of the first type.

    share of size = weight, or weight ÷ the type's intensity if weights are shares of sales; rescaled to add up to 1
    scale = the utility's base-year size × share of size ÷ the division's size of that type
    """
    size, by_sales = subject.size_label.lower(), f'WeightBasis="{names.SALES_BASIS}"'
    weight = ENTRY._replace(num_format=_SHARE.num_format)
    division_size = f"[EIAData.{subject.size_label}: {{label}}@base]"
    columns = [  # B to K
        Field("Utility's weight", weight, "C{row}", names.WEIGHTS, rule=number_rule(">=", 0)),
        Field("Default weight", _SHARE, f"IF({by_sales},F{{row}},E{{row}})", names.DEFAULT_WEIGHTS),
        Field(f"Division {subject.size_heading}", calculated(subject.size_format), division_size),
        Field(f"Division share of {size}", _SHARE, "D{row}/DivisionSize", names.DIVISION_SIZE_SHARES),
        Field(
            "Division share of sales",
            _SHARE,
            _share_of_sales("E", names.DIVISION_SIZE_SHARES),
            names.DIVISION_SALES_SHARES,
        ),
        Field(
            f"Intensity ({subject.intensity_unit})", PLAIN, "", names.TYPE_INTENSITIES, summed=False
        ),  # filled in last
        Field(
            f"Weight as {size}", calculated("0.00000"), f"IF({by_sales},IF(G{{row}}=0,0,B{{row}}/G{{row}}),B{{row}})"
        ),
        Field(
            f"Utility share of {size}",
            _SHARE,
            "IF(H${total}=0,0,H{row}/H${total})",
            names.SIZE_WEIGHTS,
            names.size_weight if subject.is_residential and subject.takes_utility_inputs else None,
        ),
        Field("Utility share of sales", _SHARE, _share_of_sales("I", names.SIZE_WEIGHTS), names.SALES_WEIGHTS),
        Field(
            f"Utility over division {size}",
            calculated("0.000000"),
            "IF(D{row}=0,0,BaseSize*I{row}/D{row})",
            cell_name=names.size_scale,
            summed=False,
        ),
    ]
    title = f"Mix of {subject.type_label.lower()}s in the base year"
    form.table(title, subject.type_label, subject.types, columns, names.BUILDING_TYPES)
    form.name_cell(names.DIVISION_SIZE, 4)
    return form.row - len(subject.types)


def _share_of_sales(letter: str, weights: str) -> str:
    """The formula for a type's share of sales: its share of size (column `letter`) × its intensity, over their sum."""
    own = f"{letter}{{row}}*G{{row}}"
    return f"IF({own}=0,0,{own}/SUMPRODUCT({weights},TypeIntensities))"


def intensity_title(subject: Subject) -> str:
    return f"Base-year intensity ({subject.intensity_unit})"


def _by_building(form: Form, subject: Subject, first_type: int) -> list[str]:
    """Draw the commercial table of base-year intensities and sales. Returns the cell of each type's total intensity.

        an end use's sales = base-year sales × its intensity at the utility's mix ÷ the total intensity

    This is equations 5, 9 and 13 of Itron's 2023 update. From format 2, the shares come from UtilityInputs.
    """
    headers = [subject.type_label, *subject.end_uses, "Total", "Utility's share"]
    form.section(intensity_title(subject), headers)
    style, first = calculated(subject.intensity_format), form.row + 1
    *letters, share = (column_letters(number) for number in range(2, len(headers) + 1))
    for row, kind in enumerate(subject.types, start=first):
        cells = [_base_intensity(subject, use, kind) for use in subject.end_uses]
        form.line((kind, PLAIN), *((Formula(cell), style) for cell in (*cells, f"SUM(B{row}:{letters[-2]}{row})")))
        # Repeated from the mix, so that a row inserted in one table does not put it out of step with the other.
        form.put((row, len(headers)), Formula(f"I{first_type + row - first}"), _SHARE)
    last, mixed = form.row, form.row + 1
    weighted = [f"SUMPRODUCT(${share}{first}:${share}{last},{letter}{first}:{letter}{last})" for letter in letters]
    shares = [f"IF(BaseIntensity=0,0,{letter}{mixed}/BaseIntensity)" for letter in letters]
    if subject.takes_utility_inputs:
        shares = [*map(names.sales_share, subject.end_uses), f"SUM(B{mixed + 1}:{letters[-2]}{mixed + 1})"]
        for number, use in enumerate(subject.end_uses, start=2):
            form.name(names.at_mix(use), ((mixed, number), (mixed, number)))
    else:
        form.name(names.BASE_INTENSITY, ((mixed, len(letters) + 1), (mixed, len(letters) + 1)))
    for label, label_style, formulas, cell_style in (
        (AT_THE_MIX, TOTAL_LABEL, weighted, total_style(style)),
        ("Share of sales", PLAIN, shares, _SHARE),
        (f"Sales ({subject.sales_unit})", PLAIN, [f"{letter}{mixed + 1}*BaseSales" for letter in letters], _SALES),
    ):
        form.line((label, label_style), *((Formula(formula), cell_style) for formula in formulas))
    return [f"{letters[-1]}{row}" for row in range(first, last + 1)]


def _base_intensity(subject: Subject, use: str, kind: str) -> str:
    """The formula for EIA's base-year intensity, less stand-alone data centers if the utility has none or its own."""
    formula = f"[EIAData.{use}: {kind}@base]" + f"*{names.DATA_CENTER_SCALE}" * (use == "DataCenter")
    if subject.has_data_centers and kind == DATA_CENTER_TYPE:
        if use == "DataCenter":
            return f"{formula}*(1-{names.DATA_CENTERS_REMOVED})"
        if use in subject.supporting_uses:
            return f"{formula}/(1+{names.DATA_CENTERS_REMOVED}*[EIAData.{factor_group(use)}: {kind}@base])"
    return formula


def saturation_fields(subject: Subject, default: str) -> list[Field]:
    """Columns B to D of a table of end uses: the utility's survey, its default, and their ratio."""
    style, homes = calculated("0.000"), subject.is_residential
    ratio = (
        "[Workings.Saturation ratio: {label}@base]" if subject.takes_utility_inputs else "IF(C{row}=0,1,B{row}/C{row})"
    )
    own, usual = (names.saturation, names.default_saturation) if subject.takes_utility_inputs else (None, None)
    return [
        Field(
            "Utility's saturation" + " (per home)" * homes,
            ENTRY._replace(num_format=style.num_format),
            "C{row}",
            names.SATURATIONS,
            own,
            summed=False,
            rule=number_rule(">=", 0) if homes else number_rule("between", 0, 1),
        ),
        Field("Default saturation (estimated)", style, default, names.DEFAULT_SATURATIONS, usual, summed=False),
        Field("Utility over default", style, ratio, cell_name=names.saturation_scale, summed=False),
    ]


def _by_equipment(form: Form, subject: Subject, first_type: int) -> list[str]:
    """Draw the residential table of base-year use and sales. Returns the cell of each house type's total use.

    kWh per household = EIA's at the utility's mix × (its saturation ÷ the default) × a scale to its average use
    """
    use, saturation = calculated(subject.intensity_format), calculated("0.000")
    weights = [f"$I${row}" for row in range(first_type, first_type + len(subject.types))]
    default = "+".join(
        f"{weight}*[EIAData.{{label}} saturation: {kind}@base]"
        for weight, kind in zip(weights, subject.types, strict=True)
    )
    mixed = "+".join(f"{weight}*{letter}{{row}}" for weight, letter in zip(weights, "EFG", strict=True))
    level = "IF(SurveyedUse=0,0,D{row}*AverageUse/SurveyedUse)"
    if subject.takes_utility_inputs:
        level = f"D{{row}}*Split{{label}}*(1+[{names.HISTORY}.{{label}}@base])"
    columns = [  # B to M
        *saturation_fields(subject, default),
        *(Field(f"{kind} (kWh per household)", use, f"[EIAData.{{label}}: {kind}@base]") for kind in subject.types),
        Field("At the utility's mix", use, mixed, "MixedUses", names.at_mix if subject.takes_utility_inputs else None),
        Field("At its saturations", use, "H{row}*D{row}"),
        Field(
            "Scale to its average use",
            saturation,
            level,
            cell_name=names.level_scale,
            summed=False,
        ),
        Field("Utility's use (kWh per household)", use, "H{row}*J{row}"),
        Field("Share of sales", _SHARE, "IF(BaseIntensity=0,0,K{row}/BaseIntensity)"),
        Field("Sales (MWh)", _SALES, "L{row}*BaseSales"),
    ]
    form.table("Equipment in the base year", "End use", subject.end_uses, columns, names.SATURATION_END_USES)
    form.name_cell("SurveyedUse", 9)
    form.name_cell(names.BASE_INTENSITY, 11)
    return [f"{letter}{form.row}" for letter in "EFG"]
