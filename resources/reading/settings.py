"""The [reading] section of company.toml: what a file cannot say about itself."""

from typing import ClassVar

from pydantic import BaseModel, ConfigDict


class ReadingSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
    section: ClassVar[str] = "reading"
