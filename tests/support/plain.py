"""The core's commands and events as JSON, by their public names alone."""

from dataclasses import fields, is_dataclass

import fixgw_core

_CHOICES = {
    "side": fixgw_core.Side,
    "type": fixgw_core.OrderType,
    "time_in_force": fixgw_core.TimeInForce,
    "capacity": fixgw_core.Capacity,
    "routing": fixgw_core.Routing,
    "sliding": fixgw_core.Sliding,
    "self_trade": fixgw_core.SelfTrade,
    "kind": fixgw_core.commands.CrossKind,
}


def plain(value):
    if is_dataclass(value):
        parts = {field.name: plain(getattr(value, field.name)) for field in fields(value)}
        return {"": type(value).__name__, **parts}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value


def built(data, name=""):
    """A command, from what `plain` made of it."""
    if isinstance(data, list):
        return tuple(map(built, data))
    if isinstance(data, dict):
        kind = getattr(fixgw_core, data[""], None) or getattr(fixgw_core.commands, data[""])
        return kind(**{key: built(each, key) for key, each in data.items() if key})
    return _CHOICES[name](data) if data and name in _CHOICES else data
