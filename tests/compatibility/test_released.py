"""Nothing that a release offered has gone. Additions pass. Never edit a file in released/: add one beside it."""

import json
from pathlib import Path

import pytest

from tests.compatibility import surface
from tests.support import needs_data

RECORDS = {path.stem: json.loads(path.read_bytes()) for path in Path(__file__).with_name("released").glob("*.json")}

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


def breaks(released, now):
    found = []
    for subject, facts in released.items():
        if subject.endswith(surface.REQUIRED):
            found += [f"{subject}: {fact} is new" for fact in now.get(subject, []) if fact not in facts]
        else:
            found += [f"{subject}: {fact} is gone" for fact in facts if fact not in now.get(subject, [])]
    return found


@pytest.mark.parametrize(
    "part",
    [pytest.param(part, marks=needs_data if part is surface.state_tables else ()) for part in surface.PARTS],
    ids=lambda part: part.__name__,
)
def test_what_was_released_is_still_there(part, tmp_path):
    now = part(tmp_path)
    for commit, record in RECORDS.items():
        assert not breaks(record.get(part.__name__, {}), now), commit


def test_every_recorded_part_is_still_looked_at():
    assert "e434fdf" in RECORDS
    assert {name for record in RECORDS.values() for name in record} <= {part.__name__ for part in surface.PARTS}


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (lambda book, tab="A", *, force=False, more=None: None, []),
        (lambda book=None, tab="A", force=False: None, []),
        (lambda book, tab="A": None, ["f by name: force is gone", "f defaults: force=False is gone"]),
        (lambda book, more=None, tab="A", *, force=False: None, ["f by place: 1: tab is gone"]),
        (lambda book, tab="B", *, force=False: None, ["f defaults: tab='A' is gone"]),
        (lambda book, tab="A", *, force=False, more: None, ["f required: more is new"]),
    ],
    ids=["added", "loosened", "removed", "moved", "other default", "newly required"],
)
def test_a_break_is_told_from_an_addition(now, expected):
    released = surface.parameter_facts("f", lambda book, tab="A", *, force=False: None)
    assert breaks(released, surface.parameter_facts("f", now)) == expected
