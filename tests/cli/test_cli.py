"""What all commands share."""

import saebook
from saebook._cli import expand_wildcards


def test_wildcards_are_expanded_for_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b[1].xlsx", "a.xlsx", "~$a.xlsx", "c.csv"):
        (tmp_path / name).touch()
    given = ["check", "*.xlsx", "b[1].*", "--set", "A1==B1*2", "none*"]
    assert expand_wildcards(given) == ["check", "a.xlsx", "b[1].xlsx", "b[1].xlsx", "--set", "A1==B1*2", "none*"]


def test_a_traceback_needs_debug(cli, tmp_path):
    plain, debugged = (cli("export", tmp_path / "none.xlsx", *flags) for flags in ([], ["--debug"]))
    assert (plain.status, plain.out, plain.err.count("\n")) == (2, "", 1)
    assert "none.xlsx: no such file" in plain.err
    assert (debugged.status, "Traceback" in debugged.err) == (2, True)


def test_version_and_wrong_usage(cli):
    assert cli("--version") == (0, f"saebook {saebook.__version__}\n", "")
    assert cli("build", "--nonsense").status == 2
