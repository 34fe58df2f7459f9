"""Timing our functions, whole commands and the peers."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PEERS = Path(__file__).parent / "peers"
PEERS_PYTHON = Path(sys.prefix, "peers", "bin", "python")
COMMAND = Path(sys.executable).with_name("chiusura")


@dataclass
class Measure:
    name: str
    figure: float
    at_least: float = -math.inf
    at_most: float = math.inf
    detail: str = ""

    def __str__(self):
        target = ""
        if math.isfinite(self.at_least) or math.isfinite(self.at_most):
            met = "met" if self.at_least <= self.figure <= self.at_most else "MISSED"
            bound = f">= {self.at_least:g}" if self.at_least > 0 else f"<= {self.at_most:.3g}"
            target = f"{bound} {met}"
        return f"{self.name:<62}{self.figure:>9.3g}  {target:<16}{self.detail}"


def quickest(*functions, repeats=7):
    """Each function's best time, taking turns so that they meet the same machine."""
    best = [math.inf] * len(functions)
    for _ in range(repeats):
        for place, function in enumerate(functions):
            started = time.perf_counter()
            function()
            best[place] = min(best[place], time.perf_counter() - started)
    return best


def peer(script, *arguments):
    command = [PEERS_PYTHON, PEERS / script, *map(str, arguments)]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, env=one_thread))


def require_agreement(ours, theirs, name, share=1e-9):
    if not math.isclose(ours, theirs, rel_tol=share):
        raise SystemExit(f"{name} gives {theirs}, and chiusura {ours}: the work is not equal.")


@dataclass
class Close:
    seconds: float
    gibibytes: float
    result: dict


def timed_close(book, *options):
    """The whole command in a process of its own, with that process's peak memory."""
    started = time.perf_counter()
    command = [COMMAND, "close", book, "--json", *options]
    with tempfile.TemporaryFile("w+") as said:
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=said) as process:
            printed = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            said.seek(0)
            raise SystemExit(f"`chiusura close {book}` failed:\n{said.read()}")
    return Close(time.perf_counter() - started, usage.ru_maxrss / 2**20, json.loads(printed))
