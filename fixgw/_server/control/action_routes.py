"""Makes an action's route, and the model of its body, from its row."""

from collections.abc import Awaitable, Callable
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, TypeVar, get_args

from fastapi import FastAPI
from pydantic import BeforeValidator, Field, WithJsonSchema, create_model, model_validator

from fixgw._actions import ACTIONS, Action, Value
from fixgw_config._schema import Name
from fixgw_config._table import Table
from fixgw_config._values import Moment, duration, money, one_of
from fixgw_core import Capacity, Role, Side, TimeInForce

from ..session.faults import Kind as FaultKind

Handler = TypeVar("Handler", bound=Callable[..., Awaitable[object]])

# In seconds. Every day on the way has its timers to fire.
LONGEST_MOVE = 366 * 86_400


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a whole number")
    return value


def _advance(value: Any) -> int:
    if str(value).lstrip().startswith("-"):
        raise ValueError("the clock only moves forwards")
    return duration(value, 0, LONGEST_MOVE)


_Whole = Annotated[int, BeforeValidator(_whole), WithJsonSchema({"type": "integer"})]

TYPES: dict[Value, Any] = {
    Value.NAME: Name,
    Value.VENUE: Annotated[str, Field(max_length=32), *get_args(Name)[1:]],
    Value.FLAG: bool,
    Value.WHOLE: _Whole,
    Value.COUNT: Annotated[int, Field(ge=0, le=1_000_000_000, strict=True)],
    # QuickFIX's are 32 bits, and a session needs room to go on.
    Value.SEQUENCE_NUMBER: Annotated[_Whole, Field(ge=1, le=900_000_000)],
    # The exchange itself refuses a price that is out of range, with a reason code.
    Value.PRICE: Annotated[int, BeforeValidator(money), WithJsonSchema({"type": "string"})],
    Value.QUOTE_PRICE: Annotated[
        int | None,
        BeforeValidator(lambda value: None if value is None else money(value) or None),
        WithJsonSchema({"type": ["string", "null"], "description": "Null or zero is no price"}),
    ],
    Value.QUOTE_SIZE: Annotated[_Whole, BeforeValidator(lambda v: 100 if v is None else v)],
    Value.SECONDS: Annotated[float, Field(ge=0, le=86_400)],
    Value.CLOCK_SECONDS: Annotated[
        int, BeforeValidator(_advance), WithJsonSchema({"type": "number"})
    ],
    Value.TIME: Moment,
    Value.SIDE: Annotated[Side, one_of(Side)],
    Value.TIME_IN_FORCE: Annotated[TimeInForce, one_of(TimeInForce)],
    Value.CAPACITY: Annotated[Capacity, one_of(Capacity)],
    Value.ROLE: Annotated[Role, one_of(Role)],
    Value.FAULT: Annotated[FaultKind, one_of(FaultKind)],
}


def handles(
    app: FastAPI,
    row: Callable[..., object],
    model: type[Table] | str = "",
    *,
    needs_body: bool = False,
    **descriptions: str,
) -> Callable[[Handler], Handler]:
    """Serves a row with a handler, which takes the path's placeholder and each key, by name.

    The body may be left out if it needs no key, unless `needs_body`. `model` is a table of the
    config that has the same keys, or the body's name in /openapi.json, which shows `descriptions`.
    """
    action = ACTIONS[row.__name__]
    body = _model(action, model, descriptions) if isinstance(model, str) else model
    needs_body |= bool(action.needs_one) or any(map(action.is_required, action.body))
    path, taken = action.path, []
    if action.target:
        taken.append(Parameter(action.placeholder, Parameter.KEYWORD_ONLY, annotation=str))
        # A symbol or a CompID may hold a slash.
        if action.keys[action.target].value in (Value.NAME, Value.SESSION):
            path = path.replace("}", ":path}")
    if action.body:
        kind, default = (body, Parameter.empty) if needs_body else (body | None, None)
        taken.append(Parameter("body", Parameter.KEYWORD_ONLY, annotation=kind, default=default))

    def add(handler: Handler) -> Handler:
        async def route(**given: Any) -> object:
            keys = dict(given.pop("body") or body()) if action.body else {}
            return await handler(**given, **keys)

        declared = signature(handler)
        # A handler that does not take its row's keys fails here, at start-up.
        declared.bind(**dict.fromkeys(filter(None, [action.placeholder, *action.body])))
        route.__dict__["__signature__"] = declared.replace(parameters=taken)
        app.post(path, name=handler.__name__, description=handler.__doc__ or row.__doc__)(route)
        return handler

    return add


def _model(action: Action, name: str, descriptions: dict[str, str]) -> type[Table]:
    def has_enough(body: Table) -> Table:
        given = sum(value is not None for _, value in body)
        if action.needs_one and (given == 0 or (action.only_one and given > 1)):
            raise ValueError(action.needs_one)
        return body

    checks: dict[str, Any] = {"has_enough": model_validator(mode="after")(has_enough)}
    fields: Any = {key: _field(action, key, descriptions.get(key)) for key in action.body}
    name = name or f"{(action.step or action.command).title().replace('_', '')}Body"
    return create_model(name, __base__=Table, __validators__=checks, **fields)


def _field(action: Action, name: str, description: str | None) -> tuple[Any, Any]:
    key, default = action.keys[name], action.signature.parameters[name].default
    kind = TYPES[key.value]
    if key.default is not None:
        return kind, Field(key.default, description=description, validate_default=True)
    if default is None and key.value is not Value.QUOTE_PRICE:
        kind |= None
    return kind, Field(... if default is Signature.empty else default, description=description)
