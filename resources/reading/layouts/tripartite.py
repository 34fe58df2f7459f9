"""The Tripartite Template, in which asset managers send the lines of their funds."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from chiusura.resources import regulation
from chiusura.resources.reading.cells import matches, quoted
from chiusura.resources.reading.headings import Vocabulary, report_missing
from chiusura.resources.reading.layouts import plain
from chiusura.resources.reading.numbers import shifted
from chiusura.resources.reading.parts import Declarations, Part, Request, Source
from chiusura.resources.reading.sheets import Sheet, find_sheet
from chiusura.resources.reading.values import read_values


def _optional(kind: str) -> dict[str, str | None]:
    return {"kind": kind, "default": None}


# A heading starts with its field's number, which is the same in every version.
_FIELDS: dict[str, tuple[str, dict]] = {
    "1": ("fund_holding", {"kind": "text"}),
    "6": ("valuation_date", _optional("date")),
    "12": ("cic", {"kind": "text"}),
    "14": ("line_id", {"kind": "text"}),
    "19": ("face_value", _optional("amount")),
    "21": ("currency", _optional("text")),
    "22": ("value", _optional("amount")),
    "26": ("weight", {"kind": "rate"}),
    "32": ("coupon_type", _optional("text")),
    "33": ("coupon", _optional("rate")),
    "37": ("margin", _optional("rate")),
    "38": ("coupon_frequency", _optional("integer")),
    "39": ("maturity_date", _optional("date")),
    "46": ("issuer", _optional("text")),
    "49": ("group", _optional("text")),
    "52": ("country", _optional("text")),
    "59": ("rating", _optional("text")),
    "90": ("duration", _optional("number")),
}
_DECLARATIONS: Declarations = dict(_FIELDS.values())
_NUMBERED = re.compile(r"(\d{1,4}[a-z]?)[_ -]+[A-Za-z]{2}")

_STAND_INS = {**dict.fromkeys("056", "other_equity"), **dict.fromkeys("ABCDEF", "other")}
_SEVERAL_MARKETS = "XV"
_COUPON_TYPES = {"variable": "floating", "inflation_linked": "index_linked"}
_HIGHEST_DECIMAL_COUPON = 0.25


def read(path: str, content: bytes, request: Request) -> Part:
    vocabulary = Vocabulary(request)
    sheet = find_sheet(path, content, request, lambda h: _field(h) or vocabulary.recognise(h))
    if sum(bool(_field(heading)) for heading in sheet.headings) < 3:
        return plain.from_sheet(sheet, request)
    part = _with_fields(sheet, request)
    values = {} if part.failed else read_values(part, _DECLARATIONS, request)
    if part.failed:
        return replace(part, rows=part.rows[:0], sources={})
    nothing = pa.nulls(len(part.rows), pa.float64())
    lines = pa.table({name: values.get(name, nothing) for name in _DECLARATIONS}).to_pandas()
    _check_date(part, lines, request)
    classes = _asset_classes(part, lines, request)
    debt = np.array([name.endswith(("bond", "loan", "deposit")) for name in classes], bool)
    columns = {
        "line_id": _distinct_ids(lines),
        "asset_class": classes,
        "weight": lines["weight"],
        "nominal": (lines["weight"] * lines["face_value"] / lines["value"]).where(
            debt & (lines["value"] != 0)
        ),
        "rating": lines["rating"].where(lines["rating"] != "9"),  # 9 is unrated
        "duration": lines["duration"].where(debt & lines["maturity_date"].isna()),
        "maturity_date": lines["maturity_date"].where(debt).astype("str"),
        **_coupons(part, lines, debt, request),
    }
    for name, column in columns.items():
        part.put(name, [None if pd.isna(value) else value for value in pd.Series(column).tolist()])
    return part


def classification(date: dt.date) -> tuple[dict[str, str], list[str]]:
    """The class of each CIC code, and the countries whose listed equity is type 1."""
    regime = regulation.regime_in_force(date)
    law = regulation.values("classification", date, regime)
    eea = regulation.values("sovereigns", date, regime)["eea"]
    return law["cic_classes"], [*eea, *law["oecd_outside_eea"]]


def _field(heading: str) -> str | None:
    number = _NUMBERED.match(heading)
    return _FIELDS[number[1]][0] if number and number[1] in _FIELDS else None


def _with_fields(sheet: Sheet, request: Request) -> Part:
    part = sheet.part
    for heading, cells in zip(sheet.headings, sheet.columns, strict=True):
        if (name := _field(heading)) in part.sources:
            part.report("Two columns have this field's number.", "Remove one.", column=heading)
        elif name:
            part.sources[name] = Source(heading, cells)
    absent = {
        f"{n}_{name}": column for n, (name, column) in _FIELDS.items() if name not in part.sources
    }
    report_missing(part, replace(request, columns=absent), sheet.headings)
    return part


def _check_date(part: Part, lines: pd.DataFrame, request: Request) -> None:
    """Managers deliver late, so last quarter's file is usual, but it must be known."""
    days = pd.to_datetime(lines["valuation_date"])
    apart = ((days - pd.Timestamp(request.date)).abs() > pd.Timedelta(days=4)).to_numpy()
    if apart.any():
        message = f"The fund was valued on {days[apart].iloc[0]:%Y-%m-%d}, not {request.date}."
        part.report(
            message, "Its weights are used as they are.", apart, "valuation_date", "warning"
        )


def _distinct_ids(lines: pd.DataFrame) -> pd.Series:
    """A fund may list one instrument twice, as with the legs of a swap."""
    ranked = lines.sort_values("weight", ascending=False, kind="stable")
    repeat = ranked.groupby(["fund_holding", "line_id"]).cumcount().sort_index()
    return lines["line_id"].where(repeat == 0, lines["line_id"] + "#" + (repeat + 1).astype("str"))


def _asset_classes(part: Part, lines: pd.DataFrame, request: Request) -> list[str]:
    own = {code.upper(): name for code, name in request.own.values.get("asset_class", {}).items()}
    legal, type_1 = classification(request.date)
    known = legal | own
    classes, stood_in = [], np.zeros(len(lines), bool)
    for position, (cic, country) in enumerate(zip(lines["cic"], lines["country"], strict=True)):
        market, code = cic[:2].upper(), cic[2:].upper()
        name = known.get(code) or known.get(code[:1]) if len(code) == 2 else cic
        if name is None:
            name, stood_in[position] = _STAND_INS.get(code[:1], cic), True
        listed_in = country if market == _SEVERAL_MARKETS else market
        classes.append("other_equity" if name == "equity" and listed_in not in type_1 else name)
    if stood_in.any():
        part.report(
            f"No asset class fits {quoted(sorted(set(lines['cic'][stood_in])), 5)}. A derivative "
            "counts at its value, with no exposure, and anything else as type 2 equity.",
            "Choose the class in `values.asset_class` under [reading.tables.look_through].",
            stood_in,
            "cic",
            "gap",
        )
    part.sources["asset_class"] = part.sources["cic"]
    return classes


def _coupons(
    part: Part, lines: pd.DataFrame, debt: np.ndarray, request: Request
) -> dict[str, pd.Series]:
    """The template asks for per cent, and some managers give decimals."""
    rates = {name: lines[name].where(debt).to_numpy(float) for name in ("coupon", "margin")}
    sizes = np.abs(np.nan_to_num(rates["coupon"]))
    unit = request.settings.tripartite_coupons
    if unit is None:
        unit = "percent" if sizes.max(initial=0) > _HIGHEST_DECIMAL_COUPON else "decimal"
        if unit == "decimal" and sizes.any():
            part.report(
                f"No coupon is above {_HIGHEST_DECIMAL_COUPON}, so they are read as decimals.",
                'Set tripartite_coupons = "decimal" or "percent" under [reading].',
                sizes > 0,
                "coupon",
                "warning",
            )
    if unit == "percent":
        for name, given in rates.items():
            signed = name in part.sources and matches(part.sources[name].cells.text, ".*%")
            rates[name] = np.where(signed, given, shifted(given, -2))
    kinds = lines["coupon_type"].astype("str").str.lower().replace(_COUPON_TYPES)
    # The template's 0 is "other", and 52 is weekly.
    frequencies = lines["coupon_frequency"].replace({0: 1, 52: 12})
    return {
        **{name: pd.Series(given) for name, given in rates.items()},
        "coupon_type": kinds.where(debt),
        "coupon_frequency": frequencies.where(debt),
    }
