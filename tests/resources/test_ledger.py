"""What the ledger stores comes back the same, and a new version costs what changed."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chiusura.resources import regulation
from chiusura.resources.canonical import ValueDigests
from chiusura.resources.ledger import database
from chiusura.resources.ledger.contents import Content, load_content, store_content
from chiusura.resources.ledger.database import open_ledger, scratch_ledger
from chiusura.resources.ledger.files import load_file, store_file
from chiusura.resources.problems import BookError

ROWS = st.lists(
    st.tuples(
        st.none() | st.text(st.characters(codec="utf-8"), max_size=5),
        st.none() | st.floats(allow_nan=False),
        st.none() | st.integers(-(2**53), 2**53),
        st.none() | st.dates(dt.date(1900, 1, 1), dt.date(2200, 1, 1)),
        st.none() | st.booleans(),
    ),
    max_size=6,
)
TYPES = {"a'; --": "str", 'x"': "float64", "n": "Int64", "day": "datetime64[s]", "_row": "boolean"}


def frame_of(rows):
    return pd.DataFrame(rows, columns=list(TYPES), dtype=object).astype(TYPES)


def stored(ledger, frame):
    content = Content.of("inputs", "things", frame)
    store_content(ledger, content, frame, [frame.columns[0]])
    return content


@given(ROWS)
def test_a_round_trip_keeps_every_value(rows):
    ledger, frame = scratch_ledger(), frame_of(rows)
    loaded = load_content(ledger, stored(ledger, frame))
    pd.testing.assert_frame_equal(loaded.astype(TYPES), frame, check_exact=True)


@given(ROWS, ROWS)
def test_other_values_have_another_hash(first, second):
    digests = [Content.of("inputs", "things", frame_of(rows)).digest for rows in (first, second)]
    assert (digests[0] == digests[1]) == (repr(first) == repr(second))


def test_a_column_may_come_go_or_change_its_type():
    ledger = scratch_ledger()
    frames = [
        pd.DataFrame({"id": ["a"], **more}) for more in ({}, {"Tier": ["one"]}, {"tier": [1]})
    ]
    for frame, content in zip(frames, [stored(ledger, frame) for frame in frames], strict=True):
        pd.testing.assert_frame_equal(load_content(ledger, content), frame)


def test_correcting_one_row_adds_a_small_part_of_the_table_and_of_its_file():
    ledger, count = scratch_ledger(), 200_000
    values = np.random.default_rng(1).random(count)
    frame = pd.DataFrame({"id": pd.Series(range(count)).astype("str"), "value": values})
    for version, table in enumerate([frame, frame.drop(777).reset_index(drop=True)]):
        content, text = stored(ledger, table), table.to_csv(index=False).encode()
        store_file(ledger, str(version), text)
        assert load_file(ledger, str(version)) == text
        pd.testing.assert_frame_equal(load_content(ledger, content), table)
    assert ledger.rows("SELECT count(*) FROM inputs.things")[0][0] < 1.2 * count
    assert ledger.rows("SELECT sum(size) FROM parts")[0][0] < 1.2 * len(text)


def test_a_task_is_known_by_its_values_shapes_and_types():
    numbers = np.arange(6)
    tasks = [numbers, numbers.reshape(2, 3), numbers.astype(float), [numbers], 1, 1.0, "1", True]
    assert len({ValueDigests().of(task) for task in tasks}) == len(tasks)
    assert ValueDigests().of(numbers[::2]) == ValueDigests().of(np.array([0, 2, 4], ">i8"))


def test_a_frozen_arrays_hash_does_not_outlive_it():
    digests = set()
    for number in range(20):
        array = np.full(3, number)
        array.flags.writeable = False
        assert ValueDigests().of(array) == ValueDigests().of(array.copy())
        digests.add(ValueDigests().of(array))
        del array
    assert len(digests) == 20


def test_a_reader_upgrades_a_copy_and_a_writer_the_ledger(tmp_path, monkeypatch):
    path, script = tmp_path / "ledger.duckdb", tmp_path / "next.sql"
    with open_ledger(path, print, write=True):
        released = database.migrations()
    before = path.read_bytes()
    script.write_text("CREATE TABLE later (value INTEGER);")
    with monkeypatch.context() as patch:
        patch.setattr(database, "migrations", lambda: [*released, script])
        for write in (False, True):
            assert path.read_bytes() == before
            with open_ledger(path, print, write=write) as ledger:
                assert ledger.rows("FROM later") == []
    with pytest.raises(BookError, match="Upgrade chiusura"), open_ledger(path, print):
        pass


def test_a_regime_brings_its_law_to_any_date():
    assert regulation.regime_in_force(dt.date(2026, 12, 31)) == "2019"
    assert regulation.regime_in_force(dt.date(2027, 1, 31)) == "2027"
    early, late = dt.date(2026, 12, 31), dt.date(2027, 3, 31)
    assert 0.0475 in regulation.values("risk_margin", early, "2027").values()
    assert 0.06 in regulation.values("risk_margin", late, "2019").values()
