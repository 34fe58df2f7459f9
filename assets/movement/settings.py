"""The section [movement] of company.toml."""

from pydantic import Field

from chiusura.assets.common.settings import Section


class MovementSettings(Section):
    section = "movement"
    # As a share of own funds: the larger of the opening and the closing.
    unexplained_tolerance: float = Field(0.01, ge=0)
    fail_on_unexplained: bool = False
    change_threshold: float = Field(0.1, gt=0)
