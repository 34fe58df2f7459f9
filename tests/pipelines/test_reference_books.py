"""Every line of every expected.csv."""

import pandas as pd
import pytest

from tests.books import evaluate
from tests.paths import EXAMPLES, PUBLIC, needs_public_data

BOOKS = [
    *(pytest.param(path.parent, id=path.parent.name) for path in EXAMPLES.glob("*/expected.csv")),
    pytest.param(PUBLIC / "lifelib-term", id="lifelib-term", marks=needs_public_data),
]


@pytest.mark.parametrize("folder", sorted(BOOKS, key=lambda book: book.id))
def test_expected_figures_hold_and_no_control_fails(folder):
    expected = pd.read_csv(folder / "expected.csv")
    evaluation = evaluate(folder)
    figures = {str(evaluation.snapshot.date): evaluation.figures()}
    failed = [c for c in evaluation.controls() if not c["passed"] and not c["flags_only"]]
    while evaluation := evaluation.previous:  # the earlier dates' lines are all of these steps
        figures[str(evaluation.snapshot.date)] = evaluation.figures("provisions", "ifrs17")
    expected["found"] = [figures[line.date][line.figure] for line in expected.itertuples()]
    wrong = expected[~((expected["found"] - expected["value"]).abs() <= expected["tolerance"])]
    assert len(expected)
    assert wrong.empty, wrong.to_string()
    assert not failed
