from pathlib import Path

import pytest

from saebook import SaebookError
from saebook._tables import path_beside, read_toml
from saebook._tables.settings import Settings, load_toml


class Term(Settings):
    lag_months: int


class Project(Settings):
    name: str
    terms: list[Term] = []  # noqa: RUF012 (pydantic copies it)


@pytest.fixture
def write(tmp_path):
    def call(text, encoding="utf-8"):
        (tmp_path / "p.toml").write_bytes(text.encode(encoding))
        return tmp_path / "p.toml"

    return call


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding_case_and_line_end(write, encoding):
    path = write('Format_Version = 1\r\nNAME\u00a0= " Café "\r[[Terms]]\nLag-Months = 2', encoding)
    assert load_toml(path, Project) == Project(name="Café", terms=[Term(lag_months=2)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no settings"),
        ("format_version = 2", "newer than this saebook reads"),
        ("format_version = true", "Write format_version = 1"),
        ("a = 1\nname = “Town”", "(?s)line 2: .*curly"),
        ('mix = "C:\\data\\mix.csv"', "Windows path"),
        ("sales = 1,234", "plain number"),
        ("share = 25%", "plain number"),
        ("name = Town", 'text in "quotes"'),
        ("Food Sales = 1", "name that has spaces"),
        ("a = True", "lower case"),
        ("a = 1\na = 2", "given twice"),
        ("a =", "Give it a value"),
        ("a = " + "[" * 5000, "too deeply nested"),
    ],
    ids=lambda text: text[:20],
)
def test_typing_slips_get_their_fix(write, text, message):
    with pytest.raises(SaebookError, match=message):
        read_toml(write(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('nmae = "a"', 'p.toml: unknown setting "nmae". Did you mean "name"'),
        ('name = "a"\nName = "b"', '"name" is given twice'),
        ("terms = []", 'p.toml: the setting "name" is missing'),
        ('name = "a"\n[[terms]]\nlag_months = 1\n[[terms]]\nlag_months = "x"', "terms 2.lag_months: should be a whole"),
    ],
)
def test_a_wrong_setting_is_placed(write, text, message):
    with pytest.raises(SaebookError, match=message):
        load_toml(write(text), Project)


def test_paths_count_from_the_file():
    assert path_beside("a/p.toml", "data\\mix.csv") == Path("a/data/mix.csv")
    with pytest.raises(SaebookError, match="backslash has garbled"):
        path_beside("a/p.toml", "data\new.csv")
