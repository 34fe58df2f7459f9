import pytest

from chiusura.assets.reserving.inputs import TRIANGLES
from tests.resources.reading.samples import frame, read, refusal, workbook

CELLS = [["fire", "2024", 1, 0], ["fire", "2024", 2, 1500.5], ["fire", "2025", 1, 70]]
WIDE = "origin,1,2\n2024,0,1500.5\n2025,70,"


@pytest.mark.parametrize(
    "content",
    [
        WIDE,
        "Pagato cumulato\nRamo;Anno di accadimento;0;1\nincendio;2024;0;1.500,5\nincendio;2025;70",
        ",12,24\n2024,0,1500.5\n2025,70,",
        "origin,2024,2025\n2024,0,1500.5\n2025,,70",
        "development,origin,values\n2024,2024,0\n2025,2025,70\n2025,2024,1500.5",
        workbook(a=[["origin \\ development", 1, 2], [2024, 0, 1500.5], [2025, 70]]),
    ],
    ids=range(6),
)
def test_long_and_wide_give_the_same_cells_and_zero_is_one_of_them(content):
    reading = read(TRIANGLES, content, "triangles/fire.csv")
    assert reading.problems == []
    assert reading.frame[["line", "origin", "development", "paid"]].to_numpy().tolist() == CELLS


def test_incurred_claims_join_the_payments():
    files = {"triangles/fire.csv": WIDE, "triangles/fire_incurred.csv": "origin,1,2\n2024,9,1600"}
    assert frame(TRIANGLES, files)["incurred"].fillna(-1).tolist() == [9, 1600, -1]
    del files["triangles/fire.csv"]
    assert "no paid claims" in refusal(TRIANGLES, files).message


def test_a_bad_cell_of_a_wide_triangle_has_its_row():
    assert refusal(TRIANGLES, WIDE.replace("70", "x"), "triangles/fire.csv").rows == [3]
