"""Spells out for mypyc what Python works out at run time. Every line keeps its number.

mypyc leaves a dataclass's constructor to the interpreter, blurs the field types that the store
reads, and looks a constant up by name unless it is declared `Final`.
"""

import ast

_IMPORTS = "import typing as _typing, fixgw._compiled.records as _compiled"
_FOR_MYPYC = "if _typing.TYPE_CHECKING: from mypy_extensions import mypyc_attr"
_USUAL = ("dataclass", "dataclass(slots=True)", "dataclass(slots=True, eq=False)")


def spelled_out(source: str, *, acyclic: bool) -> str:
    """`acyclic` promises that its dataclasses form no cycles, so the collector can ignore them."""
    tree, lines = ast.parse(source), [*source.splitlines(), ""]
    first = next(node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom))
    lines[_end(first) - 1] += f"; {_IMPORTS}"
    lines[lines.index("", _end(first))] = _FOR_MYPYC
    changing = {name for n in ast.walk(tree) if isinstance(n, ast.Global) for name in n.names}
    ending = []
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            _spell_constant(node, lines, changing)
        elif isinstance(node, ast.ClassDef) and _decorator(node).startswith("dataclass"):
            fields = [field for field in node.body if isinstance(field, ast.AnnAssign)]
            types = {ast.unparse(field.target): ast.unparse(field.annotation) for field in fields}
            ending.append(f"_compiled.complete({node.name}, {types!r})")
            if fields and _only_assigns(node, fields):
                _fill(lines, _end(fields[-1]), _constructor(fields))
                if acyclic:
                    _fill(lines, node.decorator_list[0].lineno - 2, "@mypyc_attr(acyclic=True)")
    return "\n".join([*lines, *ending, ""])


def _spell_constant(node: ast.Assign | ast.AnnAssign, lines: list[str], changing: set[str]) -> None:
    target = node.targets[0] if isinstance(node, ast.Assign) else node.target
    if not isinstance(target, ast.Name) or target.id in changing or target.id.startswith("__"):
        return
    _, equals, value = lines[node.lineno - 1].partition(" = ")
    is_type = not (target.id.isupper() or target.id.islower()) or value.startswith("TypeVar(")
    if not is_type:
        kind = f"[{ast.unparse(node.annotation)}]" if isinstance(node, ast.AnnAssign) else ""
        lines[node.lineno - 1] = f"{target.id}: _typing.Final{kind}{equals}{value}"


def _only_assigns(record: ast.ClassDef, fields: list[ast.AnnAssign]) -> bool:
    """Whether its constructor does no more than keep its arguments."""
    hooked = any(getattr(node, "name", "") == "__post_init__" for node in record.body)
    made = any(isinstance(field.value, ast.Call) for field in fields)
    return _decorator(record) in _USUAL and not (hooked or made or record.bases)


def _constructor(fields: list[ast.AnnAssign]) -> str:
    names = [ast.unparse(field.target) for field in fields]
    body = "; ".join(f"self.{name} = {name}" for name in names)
    return f"    def __init__(self, {', '.join(map(ast.unparse, fields))}) -> None: {body}"


def _fill(lines: list[str], place: int, text: str) -> None:
    if lines[place]:
        raise ValueError(f"line {place + 1} should be blank, to make room for: {text}")
    lines[place] = text


def _decorator(node: ast.ClassDef) -> str:
    return ast.unparse(node.decorator_list[0]) if node.decorator_list else ""


def _end(node: ast.stmt) -> int:
    return node.end_lineno or node.lineno
