"""The legal parameters in force at a date under a regime.

`data/regulation/<subject>/<day it takes effect>.toml` holds one table for each parameter:

    [cost_of_capital]
    value = 0.06
    article = "Delegated Regulation (EU) 2015/35, Art. 39"
    confirmed = true    # false until the value has been checked against a source
    source = "..."      # optional: where it was checked

A later file replaces an earlier one parameter by parameter. A parameter follows the regime, so
that `--regime 2027` brings it forward, unless it says `follows = "calendar"`, as the UFR does.
"""

import datetime as dt
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import chiusura.data
from chiusura.resources.problems import BookError, Problem

FOLDER = Path(chiusura.data.__file__).parent / "regulation"


@cache
def regimes() -> dict[str, dict[str, Any]]:
    return tomllib.loads((FOLDER / "regimes.toml").read_text("utf-8"))


def regime_in_force(date: dt.date) -> str:
    begun = [name for name, regime in regimes().items() if regime["takes_effect"] <= date]
    return begun[-1] if begun else next(iter(regimes()))


def require_regime(regime: str, file: str = "") -> str:
    if regime not in regimes():
        remedy = f"Use one of {', '.join(regimes())}."
        column = "regime" if file else ""
        raise BookError(Problem(f"There is no regime '{regime}'.", remedy, file, column=column))
    return regime


def subjects() -> list[str]:
    return sorted(folder.name for folder in FOLDER.iterdir() if any(folder.glob("*.toml")))


def parameters(subject: str, date: dt.date, regime: str) -> dict[str, dict[str, Any]]:
    """Each parameter's entry: its value, article and whether it is confirmed."""
    law_of = date if regime == regime_in_force(date) else regimes()[regime]["law_of"]
    in_force: dict[str, dict[str, Any]] = {}
    for position, (takes_effect, entries) in enumerate(_files(subject)):
        for name, entry in entries.items():
            day = date if entry.get("follows") == "calendar" else law_of
            # The first file also serves earlier dates, which can only be pro forma.
            if position == 0 or takes_effect <= day:
                in_force[name] = entry
    return in_force


def values(subject: str, date: dt.date, regime: str) -> dict[str, Any]:
    return {name: entry["value"] for name, entry in parameters(subject, date, regime).items()}


@cache
def _files(subject: str) -> list[tuple[dt.date, dict[str, Any]]]:
    return [
        (dt.date.fromisoformat(path.stem), tomllib.loads(path.read_text("utf-8")))
        for path in sorted((FOLDER / subject).glob("*.toml"))
    ]
