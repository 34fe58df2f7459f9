"""Printing a DataFrame, for a person or as JSON."""

from typing import TYPE_CHECKING, Any

from chiusura.pipelines.commands.terminal import print_table

if TYPE_CHECKING:
    import pandas as pd


def records_of(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    days = {name: frame[name].dt.strftime("%Y-%m-%d") for name in frame.select_dtypes("datetime")}
    plain = frame.assign(**days)
    return list(plain.astype(object).where(plain.notna(), None).to_dict("records"))


def print_frame(frame: "pd.DataFrame") -> None:
    numeric = [place for place, name in enumerate(frame) if frame[name].dtype.kind in "fi"]
    rows = [[_cell(value) for value in row.values()] for row in records_of(frame)]
    print_table(list(frame), rows, numeric)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:z,.2f}" if abs(value) >= 100 else f"{value:z.6f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)
