"""The base of every section of company.toml, and the keys at its top."""

from typing import ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field


class Section(BaseModel):
    """One table of company.toml, named by `section`. Every key has a default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    section: ClassVar[str]


class Parameters(BaseModel):
    """The legal parameters of one subject of data/regulation. No field has a default."""

    model_config = ConfigDict(frozen=True)


class Company(Section):
    section = ""
    name: str = ""
    currency: str = Field("EUR", pattern="^[A-Z]{3}$")
    country: str = Field("IT", pattern="^[A-Z]{2}$")
    kind: Literal["life", "non_life", "composite", "pension_fund"] = "life"
    regime: str | None = Field(None, coerce_numbers_to_str=True)
