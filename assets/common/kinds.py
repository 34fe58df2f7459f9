"""What business each kind of company has."""


def writes_life(kind: str) -> bool:
    return kind in ("life", "composite")


def writes_nonlife(kind: str) -> bool:
    return kind in ("non_life", "composite")


def is_pension_fund(kind: str) -> bool:
    return kind == "pension_fund"


def is_insurer(kind: str) -> bool:
    return not is_pension_fund(kind)
