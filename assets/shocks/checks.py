"""Checks that another model's cash flows cover the stresses, under their names here."""

import re
from collections.abc import Iterator

import pandas as pd

from chiusura.assets.common.findings import Finding, suggestion
from chiusura.assets.shocks.schemas import LIFE_STRESSES

_OF_FUNDS = ("interest_up", "interest_down", "type_1", "type_2", "property", "spread")
_KNOWN = ("base", "guaranteed", "equity", *_OF_FUNDS, *LIFE_STRESSES)
_CURRENCY = re.compile(r"[A-Z]{3}_(up|down)")


def stress_findings(rows: pd.DataFrame, products: pd.DataFrame) -> Iterator[Finding]:
    for name, own in rows.groupby("stress").groups.items():
        if name not in _KNOWN and not _CURRENCY.fullmatch(str(name)):
            yield Finding(
                "error",
                f"'{name}' is not a stress.",
                f"{suggestion(str(name), _KNOWN)}A currency's are named as USD_up and USD_down.",
                "external_cash_flows",
                "stress",
                own.tolist(),
            )
    terms = products[products["kind"] == "external"].set_index("product")
    for product, own in rows[rows["product"].isin(terms.index)].groupby("product"):
        given = own.groupby("stress")["group"].nunique()
        missing = [
            name
            for name in _needed(terms.loc[product])
            if given.get(name) != own["group"].nunique()
        ]
        if missing:
            yield Finding(
                "gap",
                f"Product '{product}', or a group of it, has no cash flows for "
                f"{', '.join(missing)}. The base's are used, so those charges may be wrong.",
                "Give the whole of each stress's flows, even where they equal the base's.",
                "external_cash_flows",
                "stress",
            )


def _needed(product: pd.Series) -> list[str]:
    """Flows that follow no fund are only discounted again in a market stress."""
    health = product["health"] or product["line"] == "health"
    applies = {"disability": health, "revision": product["revision"], "catastrophe": not health}
    needed = [name for name in LIFE_STRESSES if applies.get(name, True)]
    if pd.notna(product["fund"]) or product["line"] in ("with_profit", "unit_linked"):
        needed += _OF_FUNDS
    return [*needed, "guaranteed"] if product["line"] == "with_profit" else needed
