"""An opening starts once the underlying is live, and market makers have quoted a tight market."""

from dataclasses import dataclass

from ..._engine.market import Market
from ..._model.calendar import clock_text
from ..._model.order_terms import Role
from ..._model.prices import dollars, market_text
from ..._model.reasons import Code, Reason, because
from ..._policies.composite import at_most_wide, best_quote, composite
from ..._policies.triggers import awaiting_underlying, bell_time
from .parameters import Parameters

_RULE = "MIAX Rule 503(e)"


@dataclass(frozen=True, slots=True)
class QuotedStart:
    parameters: Parameters

    def __call__(self, market: Market) -> Reason | None:
        return self._underlying(market) or self._quotes(market) or self._width(market)

    def _underlying(self, market: Market) -> Reason | None:
        instrument, underlying, bell = market.instrument, market.underlying, bell_time(market)
        if instrument.triggered_at is None:
            seen = [t for t in (underlying.quoted_at, underlying.traded_at) if t and t >= bell]
            if not seen and not instrument.reopening:
                template = "{symbol} waits for a quote or trade in {underlying} at or after {bell}"
                return awaiting_underlying(market, _RULE, template)
            # A series that was halted, open or unlisted at the time learns of it only now.
            instrument.triggered_at = min(seen, default=market.now)
        start = instrument.triggered_at + self.parameters.opening_pause
        if market.now >= start or instrument.reopening:
            return None
        template = "the opening pauses until {time}, for the market to take in the underlying"
        return because(Code.OPENING_DELAY, template, rule=_RULE, time=market.review_at(start))

    def _quotes(self, market: Market) -> Reason | None:
        quotes = {owner: best_quote(market, owner) for owner in market.quoting}
        # With no check of the composite, each quote is judged alone.
        width, alone = self.parameters.valid_width, self.parameters.opening_check != "composite"
        valid = [o for o, q in quotes.items() if at_most_wide(q, width)]
        counted = valid if alone else [owner for owner, sides in quotes.items() if any(sides)]
        roles = [market.ledger.member(owner).role for owner in counted]
        away = market.away.bid, market.away.ask
        away_counts = at_most_wide(away, width) if alone else any(away)
        fallback = (market.instrument.triggered_at or 0) + self.parameters.any_quote_after
        if (
            Role.PLMM in roles
            or (Role.LMM in roles and (len(roles) > 1 or away_counts))
            or (valid and market.now >= fallback)
        ):
            return None
        if market.now < fallback:
            market.review_at(fallback)
        quoted = (f"{market.ledger.member(o).role} {market_text(*q)}" for o, q in quotes.items())
        return because(
            Code.AWAITING_QUOTES,
            "it needs a quote from the plmm; or from an lmm, with another market maker's or an "
            + ("away quote, each at most {width} wide" if alone else "away quote")
            + "; or from {time}, any market maker's bid and offer at most {width} apart. "
            "Quoted: {quotes}; away {away}",
            rule=_RULE,
            width=dollars(width),
            time=clock_text(fallback),
            quotes=", ".join(sorted(quoted)) or "nobody",
            away=market_text(*away),
        )

    def _width(self, market: Market) -> Reason | None:
        (bid, ask), most = composite(market), self.parameters.max_composite_width
        if self.parameters.opening_check != "composite" or at_most_wide((bid, ask), most):
            return None
        facts = {"composite": market_text(bid, ask), "most": dollars(most)}
        if ask is None:
            template = "the composite market {composite} needs an offer within {most} of its bid"
        else:
            template = "the composite market {composite} is {width} wide, and may be at most {most}"
            facts["width"] = dollars(ask - (bid or 0))
        return because(Code.COMPOSITE_TOO_WIDE, template, rule=_RULE, **facts)
