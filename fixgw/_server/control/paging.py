"""Long lists, a page at a time."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Annotated, Generic, TypeVar

from fastapi import Query
from pydantic import BaseModel, Field

T = TypeVar("T")
Row = TypeVar("Row")

After = Annotated[int, Query(ge=0, le=2**62, description="The last page's `next`")]
Limit = Annotated[int, Query(ge=1, le=10_000)]


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: int | None = Field(description="Pass it as `after` for the next page; null on the last")


def page(numbered: Iterable[tuple[int, T]], limit: int, show: Callable[[int, T], Row]) -> Page[Row]:
    taken = list(islice(numbered, limit + 1))
    following = taken[limit - 1][0] if len(taken) > limit else None
    return Page(items=[show(*pair) for pair in taken[:limit]], next=following)
