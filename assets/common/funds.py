"""Which funds are held at the policyholders' risk."""

import pandas as pd


def linked_funds(funds: pd.DataFrame) -> pd.Series:
    """The names of the unit-linked funds in the table `funds`."""
    return funds.loc[funds["kind"] == "unit_linked", "fund"]
