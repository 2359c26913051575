#!/usr/bin/env python3
"""The example broker with one bug at a time. Each fails the certification step that it names.

    fixgw certify orders --client "python scripts/buggy_brokers.py ForgetsBusts"

With no name, it lists them.
"""

import sys
from typing import Any

from example_broker import Broker, Fields, Json, Order, run


def kind(message: Any) -> str:
    return str(message.getHeader().getField(35))


class EchoesWrongTestId(Broker):
    """Answers a TestRequest with an ID of its own."""

    fails = "session.test-request"

    def toAdmin(self, message: Any, session_id: Any) -> None:
        super().toAdmin(message, session_id)
        if kind(message) == "0" and message.isSetField(112):
            message.setField(112, "PONG")


class SkipsGaps(Broker):
    """Moves on to whatever number comes, and never asks for what it missed."""

    fails = "session.gap"

    def toAdmin(self, message: Any, session_id: Any) -> None:
        super().toAdmin(message, session_id)
        if kind(message) == "2":
            self.session.setNextTargetMsgSeqNum(int(message.getField(7)) + 2)
            message.getHeader().setField(35, "0")
            message.removeField(7)
            message.removeField(16)


class IgnoresResendRequests(Broker):
    """Reads a ResendRequest, and sends nothing."""

    fails = "session.resend"
    next_out = 0

    def fromAdmin(self, message: Any, session_id: Any) -> None:
        if kind(message) == "2":
            # QuickFIX keeps quiet only if it believes, for a moment, that it has sent nothing.
            self.next_out = self.session.getExpectedSenderNum()
            self.session.setNextSenderMsgSeqNum(1)

    def poll(self) -> None:
        super().poll()
        if self.next_out:
            self.session.setNextSenderMsgSeqNum(self.next_out)
            self.next_out = 0


class ResendsWithoutPossDup(Broker):
    """Sends an order again as if it were new."""

    fails = "session.resend"

    def toApp(self, message: Any, session_id: Any) -> None:
        message.getHeader().removeField(43)
        message.getHeader().removeField(122)


class CountsDuplicateFills(Broker):
    """Adds up every fill that comes, without looking at its ExecID."""

    fails = "session.duplicates"

    def is_news(self, report: Fields) -> bool:
        return True


class TrustsAnyChecksum(Broker):
    """Acts on a garbled message."""

    fails = "session.garbled"

    def start_engine(self, heartbeat: int) -> None:
        super().start_engine(heartbeat)
        self.session.setValidateLengthAndChecksum(False)


class HangsUpWithoutLogout(Broker):
    """Just closes its socket."""

    fails = "session.logout"

    def do_logout(self, prompt: Json) -> None:
        self.session.logout()
        self.session.disconnect()


class ResetsOnEveryLogon(Broker):
    """Starts its sequence numbers again each time, and so loses the fills that it missed."""

    fails = "session.resume"

    def onLogon(self, session_id: Any) -> None:
        pass

    def do_logon(self, prompt: Json) -> None:
        super().do_logon(prompt | {"reset": True})


class NeverHeartbeats(Broker):
    """Promises the interval that is asked for, and keeps a far longer one."""

    fails = "session.heartbeat"

    def settings(self, heartbeat: int) -> str:
        return super().settings(3600)

    def toAdmin(self, message: Any, session_id: Any) -> None:
        super().toAdmin(message, session_id)
        if kind(message) == "A":
            message.setField(108, str(self.heartbeat))


class SendsFloatPrices(Broker):
    """Keeps prices in binary floating point, and prints all their digits."""

    fails = "orders.limit"

    def terms(self, prompt: Json) -> Fields:
        price = prompt.get("price")
        return super().terms(prompt) | {44: price and f"{float(price):.17g}"}


class DropsTimeInForce(Broker):
    """Sends an immediate-or-cancel order as a day order."""

    fails = "orders.ioc"

    def terms(self, prompt: Json) -> Fields:
        terms = super().terms(prompt)
        return terms | {59: None} if terms[59] == "3" else terms


class ReusesClOrdIds(Broker):
    """Sends a cancel under the order's own ClOrdID."""

    fails = "orders.new-cl-ord-id"

    def send(self, kind: str, fields: Fields) -> None:
        super().send(kind, fields | {11: fields[41]} if kind == "F" else fields)


class TruncatesSymbols(Broker):
    """Cuts the symbol short on a cancel."""

    fails = "orders.cancel"

    def send(self, kind: str, fields: Fields) -> None:
        super().send(kind, fields | {55: str(fields[55])[:-1]} if kind == "F" else fields)


class KeepsFirstClOrdId(Broker):
    """Goes on naming an order's first ClOrdID after it has been replaced."""

    fails = "orders.replace-chain"

    def on_replace(self, order: Order, report: Fields) -> None:
        super().on_replace(order, report | {11: order.cl_ord_id})


class ReplacesWithLeaves(Broker):
    """Puts what is to be left in a replace's OrderQty, in place of the total."""

    fails = "orders.replace-after-fill"

    def do_replace(self, prompt: Json) -> None:
        filled = self.orders[prompt["ref"]].filled
        super().do_replace(prompt | {"quantity": prompt["quantity"] - filled})


class TakesRefusedClOrdId(Broker):
    """Takes the ClOrdID of a replace for the order's, though the replace was refused."""

    fails = "orders.replace-rejected"

    def on_cancel_reject(self, order: Order, reject: Fields) -> None:
        order.cl_ord_id = reject[11]


class TakesPendingForCancelled(Broker):
    """Counts an order as gone once its cancel is pending."""

    fails = "orders.pending-cancel"

    def on_report(self, order: Order, report: Fields) -> None:
        super().on_report(order, report | {39: "4", 151: "0"} if report[39] == "6" else report)


class TakesTooLateForCancelled(Broker):
    """Reads "too late to cancel" as "already cancelled"."""

    fails = "orders.cancel-race"

    def on_cancel_reject(self, order: Order, reject: Fields) -> None:
        if reject[102] == "0":
            order.ending = "cancelled"


class IgnoresUnsolicitedCancels(Broker):
    """Finds a cancelled order by OrigClOrdID alone."""

    fails = "orders.unsolicited-cancel"

    def on_report(self, order: Order, report: Fields) -> None:
        if report[150] != "4" or 41 in report:
            super().on_report(order, report)


class ForgetsBusts(Broker):
    """Keeps a fill that has been taken back."""

    fails = "orders.bust"

    def on_bust(self, order: Order, report: Fields) -> None:
        pass


class AddsCorrections(Broker):
    """Counts a correction as one more fill."""

    fails = "orders.correction"

    def on_correction(self, order: Order, report: Fields) -> None:
        self.on_fill(order, report)


class IgnoresExpiry(Broker):
    """Does not know ExecType C."""

    fails = "market-states.close"

    def on_report(self, order: Order, report: Fields) -> None:
        if report[150] != "C":
            super().on_report(order, report)


class DropsPostOnly(Broker):
    """Leaves the instruction off the order."""

    fails = "post-only.rests"

    def terms(self, prompt: Json) -> Fields:
        return super().terms(prompt) | {18: None}


class EndsRepricedOrders(Broker):
    """Takes a restatement for a cancel."""

    fails = "post-only.repricing"

    def on_report(self, order: Order, report: Fields) -> None:
        super().on_report(order, report | {39: "4", 151: "0"} if report[150] == "D" else report)


class IgnoresQuoteRejects(Broker):
    """Takes any answer to a quote for an acceptance."""

    fails = "quotes.reject"

    def on_quote_answer(self, answer: Fields) -> None:
        super().on_quote_answer(answer | {297: "0"})


class PutsBuyerFirst(Broker):
    """Orders a cross's sides by direction, whichever is the originating one."""

    fails = "crosses.qualified-contingent"

    def do_cross(self, prompt: Json) -> None:
        super().do_cross(prompt | {"sides": sorted(prompt["sides"], key=lambda s: s["side"])})


class KeepsDeletedLevels(Broker):
    """Applies new and changed levels, and no deletes."""

    fails = "market-data.deleted-level"

    def on_entry(self, entry: Fields) -> None:
        if entry.get(279) != "2":
            super().on_entry(entry)


VARIANTS = {variant.__name__: variant for variant in Broker.__subclasses__()}

if __name__ == "__main__":
    if len(sys.argv) == 1:
        for name, variant in VARIANTS.items():
            print(f"{name:<27}{variant.fails:<30}{variant.__doc__}")
    elif sys.argv[1] in VARIANTS:
        run(VARIANTS[sys.argv[1]]())
    else:
        sys.exit(f"There is no variant {sys.argv[1]}. Run this with no name for the list.")
