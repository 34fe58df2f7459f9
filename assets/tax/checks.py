"""Checks of the tax settings and inputs."""

import datetime as dt
from collections.abc import Iterator

import pandas as pd

from chiusura.assets.best_estimate.schemas import ACCOUNT_KINDS
from chiusura.assets.common.findings import Finding, rows_where, suggestion, unknown_names
from chiusura.assets.holdings.classes import ASSET_CLASSES
from chiusura.assets.tax.settings import TaxSettings

_OF_THE_ADVANCE = ("credit_valuation", "advance_base", "advance_rate", "advance_cap")


def check_settings(settings: TaxSettings, taxed: pd.DataFrame) -> Iterator[Finding]:
    def refusal(key: str, message: str, remedy: str) -> Finding:
        return Finding("error", message, remedy, "company", f"tax.{key}")

    for name in settings.exempt_share:
        if name not in ASSET_CLASSES:
            remedy = f"{suggestion(name, ASSET_CLASSES)}Correct the name."
            yield refusal("exempt_share", f"'{name}' is not an asset class.", remedy)
    if (settings.future_taxable_profit_after_loss or 0.0) > settings.future_taxable_profit:
        yield refusal(
            "future_taxable_profit_after_loss",
            "The profit after the loss exceeds the profit before it.",
            "Lower it, or raise future_taxable_profit.",
        )
    if settings.rates_by_year and not settings.rate:
        yield refusal(
            "rate",
            "rates_by_year is given, but the rate of all other years is 0.",
            "Set rate to the ordinary tax rate.",
        )
    for key in _OF_THE_ADVANCE:
        if taxed.empty and getattr(settings, key) != getattr(TaxSettings(), key):
            message = "This setting needs the advance on reserves, which no product bears."
            yield refusal(key, message, "Add the table policyholder_tax, or remove the setting.")


def check_taxed_products(taxed: pd.DataFrame, products: pd.DataFrame) -> Iterator[Finding]:
    known = products["product"].tolist()
    yield from unknown_names(taxed["product"], known, "policyholder_tax", "products")
    yield from rows_where(
        taxed["product"].isin(products.loc[~products["kind"].isin(ACCOUNT_KINDS), "product"]),
        "policyholder_tax",
        "product",
        "The advance is projected on accounts, and this product has none.",
        "Remove the row.",
    )


def check_reversal_years(items: pd.DataFrame, date: dt.date) -> Iterator[Finding]:
    yield from rows_where(
        (items["reversal_year"] < date.year).fillna(False).astype(bool),
        "balance_sheet",
        "reversal_year",
        "This year is over, and the difference has not reversed.",
        f"Give {date.year} or a later year, or leave it blank.",
    )
