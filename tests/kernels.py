"""Compiles the kernels, or loads them from numba's cache, by valuing a small demo book."""

import tempfile
from pathlib import Path

from chiusura.pipelines.demo.writing import write_demo
from tests.books import evaluate

with tempfile.TemporaryDirectory() as folder:
    write_demo(Path(folder), policies=50, scenarios=20)
    evaluate(Path(folder), "2025-09-30").figures("best_estimate")
