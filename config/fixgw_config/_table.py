"""What every table of keys shares: no unknown key, and names in any case."""

import re
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import PydanticCustomError

from ._values import folded, suggestion

# JSON can spell these, and then no error that quotes one can be written.
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
# Python cannot print what is nested much deeper, and no key of ours comes near it.
DEEPEST = 32


def problem(text: str, *place: str | int) -> PydanticCustomError:
    """An error at a key below the table that is being checked."""
    return PydanticCustomError("below", "{text}", {"text": text, "place": place})


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key, value in data.items():
            if _is_too_deep(value):
                raise problem(f"it is nested more than {DEEPEST} deep", ascii(key)[1:-1])
            if _HALF_CHARACTER.search(f"{key}{value}"):
                raise problem("this is not valid Unicode", ascii(key)[1:-1])
            if folded(key) not in cls.model_fields:
                raise problem(f"unknown key; {cls._hint(str(key))}", str(key))
        return with_folded_keys(data)

    @classmethod
    def _hint(cls, key: str) -> str:
        return suggestion(key, cls.model_fields)


def _is_too_deep(value: object) -> bool:
    level = [value]
    for _ in range(DEEPEST):
        # By identity, since a dict may hold itself.
        nested = {id(each): each for each in level if isinstance(each, dict | list | tuple)}
        if not nested:
            return False
        level = [v for c in nested.values() for v in (c.values() if isinstance(c, dict) else c)]
    return True


def with_folded_keys(table: dict[Any, Any]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in table.items():
        if folded(key) in result:
            raise problem("it is given twice, in different spellings; remove one", str(key))
        result[folded(key)] = value
    return result
