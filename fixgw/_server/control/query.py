"""Refuses a query parameter that its route would ignore, where the caller must have meant it."""

from collections import Counter
from collections.abc import Iterator
from typing import get_args

from fastapi import HTTPException, Request
from fastapi.routing import APIRoute
from pydantic import BaseModel

from fixgw_config._values import is_slip, suggestion


async def check_query(request: Request) -> None:
    """A name that is like none of ours, such as a cache's `_`, is ignored."""
    route = request.scope["route"]
    if not request.scope["query_string"] or not route.path.startswith("/api/"):
        return
    taken = _query_names(route)
    for name, times in Counter(name for name, _ in request.query_params.multi_items()).items():
        if name not in taken:
            cause = _why_not(name.removesuffix("[]"), route, request.app.routes)
        else:
            cause = "it is given twice, and takes one value" if times > 1 else None
        if cause:
            raise HTTPException(422, f"?{name}: {cause}")


def _why_not(name: str, route: APIRoute, routes: list[object]) -> str | None:
    taken = _query_names(route)
    if meant := next((each for each in taken if is_slip(name, each)), None):
        return f"unknown parameter; did you mean '{meant}'?"
    for body in route.dependant.body_params:
        for key in _keys(body.field_info.annotation):
            if is_slip(name, key):
                return f"'{key}' goes in the JSON body"
    ours = set(_keys(route.response_model))
    for other in routes:
        if isinstance(other, APIRoute):
            ours.update(_query_names(other), other.param_convertors)
    # sess and session_id are no slips of the finger, but mean `session` all the same.
    begins = any(len(name) > 2 and _share_start(name.lower(), each) for each in taken)
    if not begins and not any(is_slip(name, each) for each in ours):
        return None
    hint = suggestion(name, taken) if taken else "it takes none"
    return f"this route has no such parameter; {hint}"


def _share_start(name: str, ours: str) -> bool:
    return ours.startswith(name) or name.startswith(ours)


def _query_names(route: APIRoute) -> list[str]:
    return [parameter.alias for parameter in route.dependant.query_params]


def _keys(annotation: object) -> Iterator[str]:
    """Those of every model in a type, however deep."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield key
            yield from _keys(field.annotation)
    for argument in get_args(annotation):
        yield from _keys(argument)
