"""YAML as people save it, as nodes that know their lines.

No value is given a type here, so 09:30, 1.10, NO and 007 stay as they were written.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from fixgw.testing._vocabulary import NUMBER, fold, nearest
from fixgw_config._files import decode_text

_LARGEST = 16 * 1024 * 1024
# An alias can stand for a list of aliases, and so on, or for itself.
_MOST_NODES = 2_000_000
_DEEPEST = 40
_TAB_WIDTHS = (8, 4, 2)
_INDENT = re.compile(r"^[ \t-]*", re.MULTILINE)
# Quoted text is left as it is. Web pages and word processors put in the odd spaces.
_ODD_SPACE = re.compile(
    r"""(?<![^\s\[{,])("(?:\\.|[^"\\\n])*"|'[^'\n]*')|[\t\xa0\u2007\u202f\u3000]"""
)
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


class Problem(Exception):
    def __init__(self, place: Node | int | None, text: str) -> None:
        super().__init__(text)
        self.line = line_of(place) if isinstance(place, Node) else place


@contextmanager
def blaming(node: Node, prefix: str = "") -> Iterator[None]:
    """Gives a ValueError its place in the file."""
    try:
        yield
    except ValueError as error:
        raise Problem(node, f"{prefix}{error}") from None


def line_of(node: Node) -> int:
    return int(node.start_mark.line) + 1


def read_documents(path: Path) -> list[Node]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
        if len(data) > _LARGEST:
            raise Problem(None, "it is over 16 MiB, which is too large for a scenario")
        text = decode_text(data).replace("\ufeff", "").rstrip("\x1a")
    except OSError as error:
        raise Problem(None, str(error.strerror)) from None
    except UnicodeDecodeError as error:
        raise Problem(None, f"it is not valid {error.encoding}; save it as UTF-8") from None
    problems = []
    for width in _TAB_WIDTHS if "\t" in text else _TAB_WIDTHS[:1]:
        try:
            return _compose(_with_plain_spaces(text, width))
        except Problem as problem:
            problems.append(problem)
    raise problems[0]


def pairs(node: Node, what: str) -> list[tuple[ScalarNode, Node]]:
    """A mapping's keys and values, with those that `<<: *anchor` brings in."""
    if not isinstance(node, MappingNode):
        raise Problem(node, f"{what} should be a mapping, such as {{key: value}}{_colon(node)}")
    own: dict[str, tuple[ScalarNode, Node]] = {}
    merged: dict[str, tuple[ScalarNode, Node]] = {}
    before: Node | None = None
    for key, value in node.value:
        if not isinstance(key, ScalarNode):
            raise Problem(key, "a key should be a name or a number")
        if node.flow_style and is_empty(value):
            _refuse_lone_key(before, key)
        name, before = fold(scalar(key)), value
        if name in own:
            raise Problem(key, f"{key.value} is given twice; remove one")
        if name == "<<":
            for source in items(value):
                merged = {fold(k.value): (k, v) for k, v in pairs(source, "<<")} | merged
        else:
            own[name] = key, value
    return list((merged | own).values())


def keyed(node: Node, what: str, known: Iterable[str]) -> dict[str, Node]:
    """A mapping whose keys are all known ones, in any letter case."""
    spelled = {fold(name): name for name in known}
    found = {}
    for key, value in pairs(node, what):
        if fold(key.value) not in spelled:
            hint = nearest(key.value, spelled.values())
            raise Problem(key, f"{what} has no key '{key.value}'; {hint}")
        found[spelled[fold(key.value)]] = value
    return found


def items(node: Node) -> list[Node]:
    """A list, or one value that stands for a list of one."""
    return list(node.value) if isinstance(node, SequenceNode) else [node]


def scalar(node: Node) -> str:
    if not isinstance(node, ScalarNode):
        raise Problem(node, "this should be one value, and not a list or a mapping")
    if _HALF_CHARACTER.search(node.value):
        raise Problem(node, "this is not valid Unicode")
    return str(node.value if node.style else node.value.strip())


def is_bare(node: Node) -> bool:
    return isinstance(node, ScalarNode) and not node.style


def is_empty(node: Node) -> bool:
    return is_bare(node) and not node.value


def is_null(node: Node) -> bool:
    return is_bare(node) and node.value in ("null", "~")


def _colon(node: Node) -> str:
    return "; put a space after the colon" if is_bare(node) and ":" in node.value else ""


def _refuse_lone_key(before: Node | None, key: ScalarNode) -> None:
    """Between braces a comma ends a value, so 1,10 is the value 1 and then the key 10."""
    after_number = before is not None and is_bare(before) and NUMBER.fullmatch(before.value)
    if before and after_number and NUMBER.fullmatch(key.value):
        remedy = "write a decimal point, and no commas"
        raise Problem(key, f"'{before.value},{key.value}' is not a number; {remedy}")
    hint = _colon(key) or "; give it one, or put quotes around text that has a comma"
    raise Problem(key, f"'{key.value.partition(':')[0]}' has no value{hint}")


def _with_plain_spaces(text: str, width: int) -> str:
    text = _INDENT.sub(lambda indent: indent[0].expandtabs(width), text)
    return _ODD_SPACE.sub(lambda found: found[1] or " ", text)


def _compose(text: str) -> list[Node]:
    try:
        documents = list(yaml.compose_all(text, yaml.BaseLoader))
    except yaml.MarkedYAMLError as error:
        # Its own text quotes the line, which may hold a password.
        mark, opened = error.problem_mark or error.context_mark, error.context_mark
        within = f", {error.context} from line {opened.line + 1}" if opened else ""
        cause = f"this is not valid YAML: {error.problem}{within}"
        raise Problem(mark.line + 1 if mark else None, cause) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        character = ascii(text[error.position])
        raise Problem(line, f"YAML cannot hold the control character {character}") from None
    except RecursionError:
        raise Problem(None, "its lists and mappings are nested too deeply") from None
    for document in documents:
        for count, node in enumerate(_nodes(document, 0)):
            if count > _MOST_NODES:
                raise Problem(node, f"its aliases expand to over {_MOST_NODES:,} values")
    return [document for document in documents if not is_empty(document)]


def _nodes(node: Node, depth: int) -> Iterator[Node]:
    if depth > _DEEPEST:
        raise Problem(node, "this is nested too deeply, or holds an alias of itself")
    yield node
    if isinstance(node, MappingNode | SequenceNode):
        for inner in node.value:
            yield from _nodes(inner[1] if isinstance(inner, tuple) else inner, depth + 1)
