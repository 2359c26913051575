"""Orders that bring both sides."""

from fixgw_core import Side, Terms
from fixgw_core.internal import parse_price

from ..requests import ClientOrder, check_terms, require
from ..step_context import StepContext

# Each kind's CrossType(549) values, and its name for people.
_KINDS = {
    "customer": ((1, 4, 9), "customer cross"),
    "qualified_contingent": ((6,), "qualified contingent cross"),
    "price_improvement": ((2,), "cross for a price improvement auction"),
}
_REPORTS = {"filled": "fills", "cancelled": "cancels", "rejected": "rejects"}


async def customer(t: StepContext) -> None:
    """Sends a customer cross, and takes a fill for each side."""
    await _cross(t, "customer", "buy", 100, "10.00", "filled")


async def qualified_contingent(t: StepContext) -> None:
    """Sends a qualified contingent cross, with the originating side first."""
    await _cross(t, "qualified_contingent", "sell", 1000, "10.05", "filled")


async def price_improvement(t: StepContext) -> None:
    """Sends a cross for a price improvement auction, with the agency side first."""
    await _cross(t, "price_improvement", "buy", 50, "9.95", "filled")


async def outside_nbbo(t: StepContext) -> None:
    """Knows that both sides were cancelled when a cross is outside the NBBO."""
    await _cross(t, "customer", "buy", 100, "10.25", "cancelled")


async def reject(t: StepContext) -> None:
    """Knows that both sides were rejected when a cross comes before the opening."""
    t.exchange.queue()
    await _cross(t, "customer", "buy", 100, "10.00", "rejected")


async def _cross(
    t: StepContext, kind: str, first: str, quantity: int, price: str, status: str
) -> None:
    t.exchange.quote_away("9.90", "10.10")
    types, name = _KINDS[kind]
    directions = ("buy", "sell") if first == "buy" else ("sell", "buy")
    sides = [{"ref": t.new_ref(), "side": side} for side in directions]
    named = " and then ".join(f"{side['side']} order {side['ref']}" for side in sides)
    text = f"Send a {name}: {quantity} {t.symbol} at {price}, with {named}."
    keys = {"symbol": t.symbol, "kind": kind, "quantity": quantity, "price": price, "sides": sides}
    sent = await t.request("cross", text, "s", **keys)  # type: ignore[arg-type]
    message = t.read(sent)
    entries, given = message.groups.get("552", []), sent.count("549")
    wanted = given if given in types else types[0]
    require(sent, ("NoSides(552)", len(entries), 2), ("CrossType(549)", given, wanted))
    orders = []
    for side, entry in zip(sides, entries, strict=True):
        terms = Terms(t.symbol, Side(side["side"]), quantity, parse_price(price))
        fields = message.fields | entry.fields
        # Whether a cross says that it is immediate makes no difference to it.
        fields.pop("59", None)
        check_terms(sent, fields, terms)
        orders.append(ClientOrder(side["ref"], terms, t.require_new_id(sent, entry.fields["11"])))
    t.checked("The cross is as asked, with a new ClOrdID for each side.")
    for order in orders:
        await t.await_answer(order, "8" if status == "rejected" else "0")
    filled = quantity if status == "filled" else 0
    for order in orders:
        await t.expect_state(order, status, filled, 0, f"after the {_REPORTS[status]}")
