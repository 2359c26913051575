"""What a row of the table says."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import wraps
from inspect import Signature, signature
from typing import Any, NamedTuple, TypeVar, cast, get_args
from urllib.parse import quote

Method = TypeVar("Method", bound=Callable[..., object])


class Value(Enum):
    """What a key holds. The API and scenarios each have a table of how they read these."""

    SESSION = auto()
    ORDER = auto()
    TRADE = auto()
    NAME = auto()
    VENUE = auto()
    FLAG = auto()
    WHOLE = auto()
    COUNT = auto()
    SEQUENCE_NUMBER = auto()
    PRICE = auto()
    QUOTE_PRICE = auto()
    QUOTE_SIZE = auto()
    SECONDS = auto()
    CLOCK_SECONDS = auto()
    TIME = auto()
    SIDE = auto()
    TIME_IN_FORCE = auto()
    CAPACITY = auto()
    ROLE = auto()
    FAULT = auto()
    RULEBOOK = auto()
    KIND = auto()


class Key(NamedTuple):
    """It annotates a row's parameter."""

    value: Value
    help: str
    # What the exchange assumes when the parameter is None.
    default: object = None
    # How `fixgw ctl` spells the option and its value, where that is not by their names.
    flag: str = ""
    metavar: str | None = None


@dataclass
class Action:
    """As a decorator it adds a row to `ACTIONS`, and gives it a body that performs it."""

    # It is a POST. The first parameter fills the path's placeholder, and the rest are the body.
    path: str
    # The `ctl` command's name, help and positional arguments, and the columns that it prints. The
    # first three default to the method's name, its docstring and its required parameters.
    command: str = ""
    help: str = ""
    arguments: str = ""
    columns: str = ""
    # The scenario step's name. None is the method's name, and "" is no step.
    step: str | None = None
    # If it is set, the body needs one of its keys, or exactly one, and this is the error's text.
    needs_one: str = ""
    only_one: bool = False
    # Whether the path also has a GET, which `ctl` calls when it is given no option.
    readable: bool = False

    def __call__(self, row: Method) -> Method:
        self.name, declared = row.__name__, signature(row)
        own, *parameters = declared.parameters.values()
        plain = [p.replace(annotation=get_args(p.annotation)[0]) for p in parameters]
        self.signature = declared.replace(parameters=[own, *plain])
        self.keys: dict[str, Key] = {p.name: get_args(p.annotation)[1] for p in parameters}
        self.command = self.command or self.name
        self.help = self.help or row.__doc__ or ""
        self.arguments = self.arguments or " ".join(filter(self.is_required, self.keys))
        self.step = self.name if self.step is None else self.step
        ACTIONS[self.name] = self

        @wraps(row)
        def method(*args: Any, **kwargs: Any) -> Any:
            __tracebackhide__ = True
            # The row's own body is empty. Calling it gives a wrong call Python's usual TypeError.
            row(*args, **kwargs)
            given = declared.bind(*args, **kwargs).arguments
            return given.pop("self")._perform(self, given)

        method.__dict__["__signature__"] = self.signature
        return cast(Method, method)

    @property
    def placeholder(self) -> str:
        return self.path.partition("{")[2].partition("}")[0]

    @property
    def target(self) -> str | None:
        """The parameter that fills the placeholder."""
        return next(iter(self.keys)) if self.placeholder else None

    @property
    def body(self) -> dict[str, Key]:
        return {name: key for name, key in self.keys.items() if name != self.target}

    def is_required(self, name: str) -> bool:
        return self.signature.parameters[name].default is Signature.empty

    def path_for(self, target: object) -> str:
        return self.path.replace(f"{{{self.placeholder}}}", path_segment(target))


ACTIONS: dict[str, Action] = {}


def path_segment(name: object) -> str:
    return quote(str(name), safe="", errors="replace")
