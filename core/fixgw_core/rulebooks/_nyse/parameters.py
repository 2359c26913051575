"""What a config may set. docs/nyse.md explains each."""

from dataclasses import dataclass
from typing import Annotated, Literal

from ..._model.calendar import MINUTE, SECOND
from ..._model.parameters import PERCENT, Dollars, Percent, Seconds
from ..._model.prices import CENT
from .. import _generic


@dataclass(frozen=True)
class Parameters(_generic.Parameters):
    dmm_window: Annotated[int, Seconds(most=3600)] = 0
    dmm_interest: Literal["keep", "cancel"] = "keep"
    collar_minimum: Annotated[int, Dollars(least=0)] = 15 * CENT
    collar_percent: Annotated[int, Percent()] = 10 * PERCENT
    halt_collar_percent: Annotated[int, Percent()] = 5 * PERCENT
    on_close_cutoff: Annotated[int, Seconds(most=23_400)] = 10 * MINUTE
    short_sale_percent: Annotated[int, Percent()] = 10 * PERCENT
    luld_percent: Annotated[int, Percent(zero_is_off=True)] = 0
    luld_limit_state: Annotated[int, Seconds(least=0.001)] = 15 * SECOND
    luld_halt: Annotated[int, Seconds(least=0.001)] = 5 * MINUTE
