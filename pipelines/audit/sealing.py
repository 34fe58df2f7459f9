"""Making a run the official one."""

import datetime as dt

from chiusura.resources.ledger.database import Ledger
from chiusura.resources.ledger.manifests import Chain, Manifest, current_user
from chiusura.resources.ledger.results import results_of
from chiusura.resources.problems import BookError, Problem


def seal(ledger: Ledger, date: dt.date, by: str | None, reason: str | None) -> Manifest:
    """Seal the latest run of a date. Sealing the same run again gives the same seal."""
    chain = Chain(ledger)
    run, replaced = chain.latest(date), chain.sealed(date)
    if replaced == run:
        return chain.of_kind("seal", date)[-1]
    doubts = _doubts(ledger, chain, run)
    if replaced:
        doubts.append(f"It would replace the sealed run {replaced.id}.")
    if doubts and not (reason or "").strip():
        message = f"Run {run.id} of {date} can be sealed only with a reason."
        problems = [Problem(doubt, severity="warning") for doubt in doubts]
        raise BookError(Problem(message, "Give one with --reason: it is recorded."), *problems)
    facts = {
        "run": run.id,
        "run_digest": run.digest,
        "by": by or current_user(),
        "user": current_user(),
        "reason": reason,
        "replaces": replaced.id if replaced else None,
    }
    return chain.append("seal", date, facts)


def opened_otherwise(chain: Chain, date: dt.date) -> list[Manifest]:
    """Later sealed runs that open from another run of this date than the one now sealed."""
    official = chain.sealed(date)
    later = {seal.date for seal in chain.of_kind("seal") if seal.date > date}
    return [
        run
        for run in map(chain.sealed, sorted(later))
        if run
        and (opening := chain.opening_of(run))
        and opening.date == date
        and opening != official
    ]


def _doubts(ledger: Ledger, chain: Chain, run: Manifest) -> list[str]:
    doubts = [f"It has a gap: {gap}" for gap in run["gaps"]]
    doubts += [
        f"It failed the control {control['name']}: {control['detail']}"
        for result in results_of(ledger, run)
        for control in result.controls
        if not control["passed"] and not control["flags_only"]
    ]
    if run["regime"] != run["own_regime"]:
        doubts.append(f"It was made with --regime {run['regime']}, which is not the book's.")
    opening = chain.opening_of(run)
    official = chain.sealed(opening.date) if opening else None
    if opening and official and official != opening:
        doubts.append(f"It opens from run {opening.id}, not from the sealed run {official.id}.")
    return doubts
