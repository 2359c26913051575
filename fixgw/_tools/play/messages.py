"""The `send` and `expect` steps, whose keys are FIX's fields."""

from collections.abc import Iterator

from yaml import Node, ScalarNode, SequenceNode

from fixgw.testing._compose import check_sendable
from fixgw.testing._pattern import Condition, Pattern, condition, entries_of, group_condition
from fixgw.testing._vocabulary import Key, codes_of, field_label, fold, tag_of

from . import values
from .document import Problem, blaming, is_empty, is_null, items, pairs, scalar

Pairs = list[tuple[ScalarNode, Node]]

_LISTS = {"absent": None, "present": ...}


def read_send(node: Node) -> tuple[str, list[tuple[Key, object]]]:
    client, given = _addressed(node, "send", "from", "to")
    fields = _outgoing(given)
    if not any(tag_of(key) == "35" and value for key, value in fields.items()):
        raise Problem(node, "send needs a MsgType, such as MsgType: NewOrderSingle")
    return client, list(fields.items())


def read_expect(node: Node) -> tuple[str, Pattern]:
    client, given = _addressed(node, "expect", "to", "from")
    pattern = _pattern(given)
    if not any(each.test for each in pattern.conditions):
        raise Problem(node, "expect needs a field that is to be there, such as ExecType: new")
    return client, pattern


def _addressed(node: Node, step: str, key: str, wrong: str) -> tuple[str, Pairs]:
    given = pairs(node, step)
    named = [value for name, value in given if fold(name.value) == key]
    if not named or any(fold(name.value) == wrong for name, _ in given):
        raise Problem(node, f"{step} names its client with `{key}` alone, such as {key}: A")
    client = values.read(values.comp_id, named[0], key)
    return client, [pair for pair in given if fold(pair[0].value) != key]


def _outgoing(given: Pairs) -> dict[Key, object]:
    fields: dict[Key, object] = {}
    for key, tag, node in _fields(given):
        with blaming(node):
            check_sendable(tag)
            if isinstance(node, SequenceNode):
                entries = [_outgoing(pairs(entry, "a group's entry")) for entry in node.value]
                fields[key] = entries_of(tag, entries)
            elif is_null(node):
                fields[key] = None
            else:
                codes_of(key, scalar(node))
                fields[key] = scalar(node)
    return fields


def _pattern(given: Pairs) -> Pattern:
    conditions: list[Condition] = []
    for key, tag, node in _fields([pair for pair in given if fold(pair[0].value) not in _LISTS]):
        with blaming(node):
            if isinstance(node, SequenceNode):
                entries = [pairs(entry, "a group's entry") for entry in node.value]
                entries_of(tag, [dict(entry) for entry in entries])
                conditions.append(group_condition(tag, list(map(_pattern, entries))))
            else:
                conditions.append(condition(key, None if is_null(node) else scalar(node)))
    for name, node in given:
        for item in items(node) if fold(name.value) in _LISTS else ():
            with blaming(item):
                conditions.append(condition(values.text(item), _LISTS[fold(name.value)]))
    return Pattern(conditions)


def _fields(given: Pairs) -> Iterator[tuple[str, str, Node]]:
    seen = set()
    for key, node in given:
        with blaming(key):
            tag = tag_of(scalar(key))
            if tag in seen:
                raise ValueError(f"{field_label(tag)} is given twice; remove one")
            if is_empty(node):
                raise ValueError(f"{field_label(tag)} has no value; null leaves a field out")
        seen.add(tag)
        yield scalar(key), tag, node
