"""The products and non-life lines that a company can name."""

import pandas as pd

from chiusura.assets.common.kinds import writes_nonlife
from chiusura.assets.reserving.lines import LINES

_LINE_OF_KIND = {
    "with_profit": "with_profit",
    "hybrid": "with_profit",
    "unit_linked": "unit_linked",
    "index_linked": "unit_linked",
}


def list_segments(products: pd.DataFrame, kind: str) -> pd.DataFrame:
    """One row a product or line: its business, name, line of business and fund."""
    line = products["line"].fillna(products["kind"].map(_LINE_OF_KIND)).fillna("other_life")
    life = products.assign(
        business="life",
        line=line.mask(products["health"], "health"),
        fund=products["fund"].fillna(""),
    )
    lines = pd.Series(LINES if writes_nonlife(kind) else (), dtype="str")
    nonlife = pd.DataFrame({"business": "nonlife", "product": lines, "line": lines, "fund": ""})
    return pd.concat([life[nonlife.columns], nonlife], ignore_index=True)
