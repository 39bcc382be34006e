"""Seeded properties: a table comes back as it was written, or the reader says why not."""

import csv
import io
import warnings
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saebook import SaebookError
from saebook._tables import csv_bytes, read_table, read_toml, to_number

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")

DAYS = st.dates(date(1970, 1, 1), date(2019, 12, 31))
# Never four accents in a row, which the reader takes for a file in another script's code page.
NAMES = st.lists(st.sampled_from([*"abc ,;\"'=@", "éa", "ñéo"]), min_size=1, max_size=8).map(
    lambda parts: f"x{''.join(parts)}x"
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "table.csv"


def spelled(number, places, marks, currency):
    group, point = marks
    text = f"{abs(number):,.{places}f}".translate({ord(","): group, ord("."): point})
    return f"({currency}{text})" if currency and number < 0 else f"{'-' * (number < 0)}{currency}{text}"


@settings(max_examples=200)
@given(
    rows=st.lists(st.tuples(DAYS, NAMES, st.integers(-(10**10), 10**10)), min_size=1, max_size=8),
    dialect=st.sampled_from(
        [(s, m) for s in ",;\t" for m in [("", "."), (",", ".")]] + [(";", (g, ",")) for g in ["", ".", "\u00a0"]]
    ),
    places=st.integers(0, 4),
    currency=st.sampled_from(["", "$"]),
    day_form=st.sampled_from(["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    above=st.sampled_from([[], [["A title, with a comma"], []], [["Exported", "2024-01-31"]]]),
    below=st.sampled_from([[], [["Total", "", "5"]], [[], ["Source: billing"]]]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_form_gives_the_values_or_names_the_doubt(
    path, rows, dialect, places, currency, day_form, encoding, above, below, quoting
):
    days, names, amounts = map(list, zip(*[(day, name, whole / 10**places) for day, name, whole in rows], strict=True))
    body = [
        [day.strftime(day_form), name, spelled(amount, places, dialect[1], currency)]
        for day, name, amount in zip(days, names, amounts, strict=True)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=dialect[0], quoting=quoting).writerows([*above, ["DAY", "Name ", "kWh"], *body, *below])
    path.write_bytes(text.getvalue().encode(encoding))
    table = read_table(path, required=["day", "kwh"])
    assert table.texts("name") == names
    try:
        assert table.numbers("kwh") == amounts
    except SaebookError as error:
        assert dialect[0] == ";"
        assert "decimal mark or a thousands separator" in str(error)
    try:
        assert table.dates("day") == days
    except SaebookError as error:
        assert all(day.day <= 12 for day in days)
        assert "day or the month first" in str(error)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_is_read_exactly(number):
    assert to_number(repr(number)) == number
    assert to_number(repr(number).replace(".", ","), ",") == number


@given(
    st.lists(
        st.tuples(st.text('=+-@a1 ,"é', max_size=6).map(lambda text: f"{text}z".strip()), st.integers()), min_size=1
    )
)
def test_written_text_stays_text_and_reads_back(path, rows):
    path.write_bytes(csv_bytes(["Name", "Value"], rows))
    written = list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))[1:]
    assert not any(name.startswith(("=", "+", "-", "@")) for name, _ in written)
    assert [int(value) for _, value in written] == [value for _, value in rows]
    assert read_table(path, required=["name", "value"]).texts("name") == [name for name, _ in rows]


def test_blanks_and_floats_are_written_in_full():
    assert csv_bytes(["a", "b", "c"], [[None, float("nan"), -0.1 - 0.2]]) == b"a,b,c\n,,-0.30000000000000004\n"


@settings(max_examples=200)
@given(st.one_of(st.binary(max_size=60), st.text('a1,;."\n\t-/:%=[]e ', max_size=60).map(str.encode)))
def test_any_bytes_give_one_item_a_row_or_a_clear_error(path, data):
    path.write_bytes(data)
    with suppress(SaebookError):
        assert read_toml(path) != {}
    with suppress(SaebookError), warnings.catch_warnings(action="ignore"):
        table = read_table(path)
        for read in (table.texts, table.numbers, table.datetimes, table.months):
            with suppress(SaebookError):
                assert len(read(0)) == len(table)
