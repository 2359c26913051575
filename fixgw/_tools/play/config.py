"""A scenario's config: a preset, a path, or the config itself."""

import re
from contextlib import chdir
from pathlib import Path
from typing import Any

from yaml import MappingNode, Node, ScalarNode, SequenceNode

import fixgw_config
from fixgw.testing._process import Launch
from fixgw_config._problems import dotted
from fixgw_config._values import folded

from .document import Problem, is_empty, is_null, pairs, scalar
from .values import FLAGS

Place = tuple[str | int, ...]

_ERROR = re.compile(r"config: (.*?): (.*)")
_PART = re.compile(r"\[([0-9]+)\]|([^.\[]+)")
# What a preset means does not depend on where the scenario is, so its exchange can be shared.
_ANYWHERE = Path(__file__).parent


def launch_of(node: Node | None, folder: Path) -> Launch:
    """Paths start from the scenario's own folder. Its clients do without TLS."""
    source: str | dict[str, Any] | None = None
    if node is None or is_empty(node):
        folder = _ANYWHERE
    elif isinstance(node, ScalarNode) and scalar(node).strip().isprintable():
        source = scalar(node).strip()
        if source.lower() in fixgw_config.presets() and not (folder / source).is_file():
            source, folder = source.lower(), _ANYWHERE
        source = source.replace("\\", "/")
        try:
            with chdir(folder):
                fixgw_config.load(source)
        except fixgw_config.ConfigError as error:
            raise Problem(node, f"config: {error}") from None
    elif isinstance(node, MappingNode):
        with chdir(folder):
            source = _typed(node)
    else:
        raise Problem(node, "config should be a preset's name, a path, or a mapping")
    return Launch.of(source, folder=folder, tls=False)


def _typed(root: MappingNode) -> dict[str, Any]:
    """Each value stays text unless the config's own schema asks for a number or a flag there."""
    nodes: dict[Place, Node] = {}
    data: dict[str, Any] = _as_text(root, (), nodes)
    while True:
        try:
            fixgw_config.load(data)
        except fixgw_config.ConfigError as error:
            errors = [_parse_error(line) for line in str(error).split("\n")]
        else:
            return data
        if not any(_convert(data, place, sentence) for place, sentence in errors):
            place, sentence = errors[0]
            nearest = next(place[:n] for n in range(len(place), -1, -1) if place[:n] in nodes)
            raise Problem(nodes[nearest], f"{dotted(['config', *place])}: {_in_yaml(sentence)}")


def _as_text(node: Node, place: Place, nodes: dict[Place, Node]) -> Any:
    nodes.setdefault(place, node)
    if isinstance(node, SequenceNode):
        return [_as_text(item, (*place, n), nodes) for n, item in enumerate(node.value)]
    if isinstance(node, ScalarNode):
        return scalar(node)
    table = {}
    for key, value in pairs(node, "config"):
        inner = (*place, folded(scalar(key)))
        nodes[inner] = key
        if not is_null(value):
            table[scalar(key)] = _as_text(value, inner, nodes)
    return table


def _parse_error(line: str) -> tuple[Place, str]:
    found = _ERROR.match(line)
    if found is None:
        return (), line
    parts = _PART.findall(found[1])
    return tuple(folded(name) if name else int(index) - 1 for index, name in parts), found[2]


def _convert(data: Any, place: Place, sentence: str) -> bool:
    table, key, value = None, None, data
    try:
        for part in place:
            key = part if isinstance(part, int) else {folded(k): k for k in value}[part]
            table, value = value, value[key]
        word = value.strip().lower()
    except (LookupError, TypeError, AttributeError):
        return False
    assert table is not None
    if "true or false" in sentence and word in FLAGS:
        table[key] = FLAGS[word]
    elif "whole number" in sentence and re.fullmatch("-?[0-9]{1,18}", word):
        table[key] = int(word)
    else:
        return False
    return True


def _in_yaml(sentence: str) -> str:
    """The config's own remedies are for TOML."""
    sentence = sentence.replace("tables, each headed by double brackets", "mappings")
    return sentence.replace("be a table", "be a mapping").replace(", with no quotes", "")
