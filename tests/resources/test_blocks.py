"""The folder of remembered blocks."""

import numpy as np
import pytest

from chiusura.resources.blocks import BlockFolder
from chiusura.resources.compute import RememberingRunner, on_threads


def squares(numbers):
    return {"squares": numbers**2, "count": np.array(len(numbers))}


def run(folder):
    runner = RememberingRunner(BlockFolder(folder), on_threads(1))
    results = runner.map(squares, [np.array([2.0, 3.0]), np.array([4.0])])
    assert [result["squares"].tolist() for result in results] == [[4, 9], [16]]
    assert [result["count"] for result in results] == [2, 1]
    return runner.done


def test_another_close_does_no_block_again(tmp_path):
    assert [run(tmp_path / "blocks"), run(tmp_path / "blocks")] == [2, 0]


@pytest.mark.parametrize("damage", ["emptied", "torn", "changed", "swapped"])
def test_a_damaged_block_is_made_again(tmp_path, damage):
    run(tmp_path)
    one, other = tmp_path.iterdir()
    whole = one.read_bytes()
    damaged = {
        "emptied": b"",
        "torn": whole[:-5],
        "changed": whole[:-1] + bytes([whole[-1] ^ 1]),
        "swapped": other.read_bytes(),
    }
    one.write_bytes(damaged[damage])
    assert [run(tmp_path), run(tmp_path)] == [1, 0]


def test_a_folder_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "blocks").write_text("a file in its place")
    assert [run(tmp_path / "blocks"), run(tmp_path / "blocks")] == [2, 2]
