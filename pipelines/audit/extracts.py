"""Ledgers with fewer runs: an export for an auditor, and a book's own after pruning."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

from chiusura.pipelines.audit.verification import verify
from chiusura.resources.ledger.copying import copy_runs, with_openings
from chiusura.resources.ledger.database import Ledger, Say, damaged, open_ledger
from chiusura.resources.ledger.manifests import Chain, Manifest
from chiusura.resources.ledger.store import Store
from chiusura.resources.problems import BookError, Problem


def export(ledger: Ledger, run: Manifest, file: Path, say: Say) -> None:
    """A ledger of its own, with the run, its date's sealed run and all that they open from."""
    _refuse_existing(file)
    chain = Chain(ledger)
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=file.parent, prefix=".export-") as folder:
        draft = Path(folder, "export.duckdb")
        with open_ledger(draft, say, write=True) as target:
            runs = with_openings(chain, [run, chain.sealed(run.date)])
            copy_runs(ledger, target, runs, f"left out of the export of run {run.id}")
            _require_whole(target)
        draft.rename(file)


def prune(path: Path, everything: bool, say: Say) -> list[str]:
    """Keep the runs ever sealed, their openings, and unless `everything` each date's latest."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".prune-") as folder:
        draft = Path(folder, "pruned.duckdb")
        with ExitStack() as stack:
            # Opened first and so closed last: nobody may write to it until the old one is shut.
            target = stack.enter_context(open_ledger(draft, say, write=True))
            ledger = stack.enter_context(open_ledger(path, say, write=True, create=False))
            _require_whole(ledger)  # pruning must not wipe out the evidence of damage
            chain = Chain(ledger)
            kept = [chain.run(seal["run"]) for seal in chain.of_kind("seal")]
            kept += [] if everything else {run.date: run for run in chain.runs()}.values()
            left_out = copy_runs(ledger, target, with_openings(chain, kept), "pruned")
            _require_whole(target)
            ledger.connection.checkpoint()
            draft.chmod(path.stat().st_mode)
            draft.replace(path)
    return left_out


def write_files(ledger: Ledger, run: Manifest, folder: Path) -> int:
    """Write back the input files of a run and of those it opens from, a folder for each run."""
    _refuse_existing(folder)
    store, count = Store(ledger), 0
    for each in with_openings(Chain(ledger), [run]):
        home = (folder if each == run else folder / "earlier runs" / each.id).resolve()
        extensions = {f"extensions/{name}": key for name, key in each["extensions"].items()}
        for path, digest in (each["files"] | extensions).items():
            target = (home / path).resolve()
            if not target.is_relative_to(home):
                raise damaged(f"path {path}")
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(store.file(digest).read())
            count += 1
    return count


def _require_whole(ledger: Ledger) -> None:
    if damage := verify(ledger):
        raise BookError(*(Problem(line, "Restore the ledger from a backup.") for line in damage))


def _refuse_existing(path: Path) -> None:
    if path.exists():
        raise BookError(Problem("It exists already.", "Give a new name.", str(path)))
