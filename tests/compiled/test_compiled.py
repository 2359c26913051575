"""What compiling could quietly break."""

import ast
import copy
import inspect
import pkgutil
import typing
from importlib import import_module
from types import SimpleNamespace

import pytest

from fixgw import _compiled
from fixgw._compiled import library
from fixgw_core import Exchange, Listing, Side, Terms, commands
from fixgw_core._model.order import Order


def test_it_is_in_use_unless_it_is_turned_off():
    assert _compiled.is_active() == library.wanted()
    assert inspect.isfunction(Exchange.apply) != library.wanted()


def test_no_plain_class_inherits_from_a_compiled_one():
    """That fails only when one is made, which may be under a single rulebook."""
    heirs = []
    for name, folder in library.packages().items():
        for found in pkgutil.walk_packages([str(folder)], f"{name}."):
            if found.name not in (*library.MODULES, "fixgw.__main__"):
                members = vars(import_module(found.name)).values()
                heirs += [m for m in members if inspect.isclass(m) and m.__module__ == found.name]

    assert len(heirs) > 100
    assert [c for c in heirs if any(b.__module__ in library.MODULES for b in c.__mro__)] == []


def test_a_record_keeps_its_types_and_can_be_copied():
    exchange, terms = Exchange(0, [Listing("XYZ")]), Terms("XYZ", Side.BUY, 5, 100)
    exchange.apply(commands.Enter("A", "1", terms), 0)
    order = exchange.order("A", "1")

    shallow, deep = copy.copy(order), copy.deepcopy(order)

    assert repr(shallow) == repr(deep) == repr(order)
    assert shallow.terms is terms is not deep.terms
    assert typing.get_type_hints(Order)["earlier_ids"] == list[str] | None


def classes(module):
    tree = ast.parse(library.source(module).read_text())
    return [node for node in tree.body if isinstance(node, ast.ClassDef)]


@pytest.mark.parametrize("module", library.MODULES)
def test_a_written_constructor_does_what_the_dataclass_would(module):
    """It takes the fields in their order, with their defaults, and keeps each under its name."""
    for node in classes(module):
        inits = [n for n in node.body if getattr(n, "name", "") == "__init__"]
        if not (inits and any("dataclass" in ast.unparse(d) for d in node.decorator_list)):
            continue
        (init,), fields = inits, [n for n in node.body if isinstance(n, ast.AnnAssign)]
        names = [field.target.id for field in fields]
        assert [argument.arg for argument in init.args.args[1:]] == names
        defaults = [ast.unparse(field.value) for field in fields if field.value]
        assert list(map(ast.unparse, init.args.defaults)) == defaults

        # Run from the source, since compiled code would refuse values of the wrong type.
        scope, made = dict(vars(import_module(module))), SimpleNamespace()
        exec(f"from __future__ import annotations\n{ast.unparse(init)}", scope)
        scope["__init__"](made, *names)
        assert vars(made) == {name: name for name in names}, node.name


def test_each_module_has_a_last_name_of_its_own():
    """Python finds a module in the library by that alone."""
    assert len({module.rpartition(".")[2] for module in library.MODULES}) == len(library.MODULES)
