// The selected instrument in brief: its prices, what it waits for, and its coming auction.

import { $, changed, el, fill, setText } from "./dom.js";
import { count, direction, market } from "./format.js";

const fact = (name, value, style = "") => el("span", el("span.dim", `${name} `), el(`b.${style}`, value));

export function showStrip(book) {
  setText($("symbol"), book?.symbol ?? "No instrument");
  setText($("phase"), book?.phase);
  $("phase").className = `phase ${book?.phase ?? ""}`;
  $("release").hidden = !book?.staged;
  $("waiting").className = book?.waiting_for ? "note" : "dim";
  setText($("waiting"), book && (book.waiting_for ?? trading(book)));
  const facts = book ? factsOf(book) : [];
  if (changed($("facts"), facts)) fill($("facts"), facts.map((parts) => fact(...parts)));
  if (changed($("auction"), book?.auction ?? null)) showAuction(book?.auction);
}

function trading({ rulebook, tick, simulated }) {
  const who = simulated ? "The simulated market trades here." : "Only clients and the operator trade here.";
  return `Trading under the ${rulebook} rulebook, on a tick of ${tick}. ${who}`;
}

function factsOf(book) {
  const { away, last, previous_close: close, underlying } = book;
  return [
    ["Last", last ?? "–", direction(last, close)],
    ["NBBO", market(book.nbb, book.nbo)],
    [book.staged === book.symbol ? "Away (yours)" : "Away", market(away.bid, away.ask), "away"],
    close && ["Prev. close", close],
    underlying && [underlying.symbol, underlying.last ?? market(underlying.bid, underlying.ask)],
    book.bands && ["Bands", book.bands.join("–"), "note"],
    book.short_sale_period && ["Short sales", "restricted", "note"],
  ].filter(Boolean);
}

function showAuction(auction) {
  $("auction").hidden = !auction;
  if (!auction) return;
  const figure = (name, value, style = "") => el("div", el("dt", name), el(`dd.${style}`, value));
  const excess = auction.buy - auction.sell;
  const imbalance = excess ? `${count(Math.abs(excess))} ${excess > 0 ? "buy" : "sell"}` : "none";
  fill(
    $("auction"),
    auction.price &&
      el(
        "dl",
        figure("Indicative", auction.price, "note"),
        figure("Paired", count(Math.min(auction.buy, auction.sell))),
        figure("Imbalance", imbalance, excess > 0 ? "bid" : excess < 0 ? "ask" : ""),
      ),
    el("p.dim", auction.note),
  );
}
