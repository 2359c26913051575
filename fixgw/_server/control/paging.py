"""Long lists, a page at a time."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Annotated, TypeVar

from fastapi import Query

from . import models as m

T = TypeVar("T")
Row = TypeVar("Row")

After = Annotated[int, Query(ge=0, le=2**62, description="The last page's `next`")]
Limit = Annotated[int, Query(ge=1, le=10_000)]


def page(
    numbered: Iterable[tuple[int, T]], limit: int, show: Callable[[int, T], Row]
) -> m.Page[Row]:
    taken = list(islice(numbered, limit + 1))
    following = taken[limit - 1][0] if len(taken) > limit else None
    return m.Page(items=[show(*pair) for pair in taken[:limit]], next=following)
