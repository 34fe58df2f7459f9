"""`make bench`, or `make bench ONLY="term demo"`. docs/performance.md gives the method."""

import sys
import tempfile
from pathlib import Path

from chiusura.resources.code import processor
from tests.benchmarks import closes, savings, term
from tests.paths import PUBLIC

BENCHMARKS = {
    "term": term.projection,
    "threads": term.threads,
    "savings": savings.projection,
    "close": closes.term_book,
    "demo": closes.demo,
}
ON_PUBLIC_DATA = {"term", "threads", "close"}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"No benchmark {', '.join(unknown)}: choose from {', '.join(BENCHMARKS)}.")
print(processor())
for name in sys.argv[1:] or BENCHMARKS:
    if name in ON_PUBLIC_DATA and not PUBLIC.exists():
        print(f"{name}: skipped, since there is no {PUBLIC}")
        continue
    with tempfile.TemporaryDirectory() as folder:
        for measure in BENCHMARKS[name](Path(folder)):
            print(measure, flush=True)
