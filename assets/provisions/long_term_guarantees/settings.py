"""The section [matching_adjustment] of company.toml."""

from chiusura.assets.common.settings import Section


class MatchingSettings(Section):
    section = "matching_adjustment"

    funds: list[str] = []  # noqa: RUF012
