"""The conditions on which a step or a check runs for one kind of company and not another."""

from chiusura.assets.common import kinds
from chiusura.assets.common.settings import Company
from chiusura.resources.steps import Bundle, Setting

KIND = Setting(Company, "kind")
WRITES_LIFE = Bundle(kinds.writes_life, kind=KIND)
WRITES_NONLIFE = Bundle(kinds.writes_nonlife, kind=KIND)
IS_INSURER = Bundle(kinds.is_insurer, kind=KIND)
IS_PENSION_FUND = Bundle(kinds.is_pension_fund, kind=KIND)
