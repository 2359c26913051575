"""Spells out for mypyc what Python works out at run time. Every line keeps its number.

mypyc leaves a dataclass's constructor to the interpreter, blurs the field types that the store
reads, and looks a constant up by name unless it is declared `Final`.
"""

import ast

_IMPORT = "from typing import Final as _Final; import fixgw._compiled.records as _compiled"
_DECLARATIONS = ("TypeVar", "NewType", "ParamSpec")


def spelled_out(source: str) -> str:
    tree, lines = ast.parse(source), [*source.splitlines(), ""]
    changing = {name for n in ast.walk(tree) if isinstance(n, ast.Global) for name in n.names}
    ending = []
    for node in tree.body:
        if isinstance(node, ast.ClassDef) and _options(node) is not None:
            ending += _spell_record(node, lines)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            _spell_constant(node, lines, changing)
    imports = (n for n in tree.body if isinstance(n, ast.Import | ast.ImportFrom))
    lines[(next(imports).end_lineno or 0) - 1] += f"; {_IMPORT}"
    return "\n".join([*lines, *ending, ""])


def _spell_constant(node: ast.Assign | ast.AnnAssign, lines: list[str], changing: set[str]) -> None:
    target = node.targets[0] if isinstance(node, ast.Assign) else node.target
    if not isinstance(target, ast.Name) or target.id in changing or target.id.startswith("__"):
        return
    is_alias = not (target.id.isupper() or target.id.islower())
    is_declaration = isinstance(node.value, ast.Call) and _name(node.value) in _DECLARATIONS
    if not (is_alias or is_declaration):
        kind = f"[{ast.unparse(node.annotation)}]" if isinstance(node, ast.AnnAssign) else ""
        _, equals, value = lines[node.lineno - 1].partition(" = ")
        lines[node.lineno - 1] = f"{target.id}: _Final{kind}{equals}{value}"


def _spell_record(record: ast.ClassDef, lines: list[str]) -> list[str]:
    """Writes its constructor on the blank line after its fields. Gives what must follow."""
    fields = [node for node in record.body if isinstance(node, ast.AnnAssign)]
    types = {ast.unparse(field.target): ast.unparse(field.annotation) for field in fields}
    ending = [f"_compiled.complete({record.name}, {types!r})"]
    hooked = any(getattr(node, "name", "") == "__post_init__" for node in record.body)
    made = any(isinstance(field.value, ast.Call) for field in fields)
    if not fields or hooked or made or record.bases or "frozen" in (_options(record) or ()):
        return ending
    parameters = ", ".join(ast.unparse(field) for field in fields)
    body = "; ".join(f"self.{name} = {name}" for name in types)
    blank = fields[-1].end_lineno or 0
    assert not lines[blank].strip()
    lines[blank] = f"    def __init__(self, {parameters}) -> None: {body}"
    return ending


def _options(node: ast.ClassDef) -> list[str | None] | None:
    """The keywords of its `dataclass` decorator, if it has one."""
    for decorator in node.decorator_list:
        if _name(decorator) == "dataclass":
            return [keyword.arg for keyword in getattr(decorator, "keywords", ())]
    return None


def _name(node: ast.expr) -> str:
    return ast.unparse(node.func if isinstance(node, ast.Call) else node)
