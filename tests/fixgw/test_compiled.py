"""What compiling could quietly break."""

import ast
import copy
import inspect
import pkgutil
import typing
from importlib import import_module

import pytest

from fixgw import _compiled
from fixgw._compiled import library
from fixgw._compiled.spelling import spelled_out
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


@pytest.mark.parametrize("module", library.MODULES)
def test_spelling_out_moves_no_line(module):
    """So that a traceback from compiled code points into the source."""
    package, *inner = module.split(".")
    source = library.packages()[package].joinpath(*inner).with_suffix(".py").read_text()

    def places(text):
        nodes = ast.walk(ast.parse(text))
        return {(n.name, n.lineno) for n in nodes if isinstance(n, ast.FunctionDef | ast.ClassDef)}

    assert places(source) <= places(spelled_out(source, acyclic=True))


def test_each_module_has_a_last_name_of_its_own():
    """Python finds a module in the library by that alone."""
    assert len({module.rpartition(".")[2] for module in library.MODULES}) == len(library.MODULES)
