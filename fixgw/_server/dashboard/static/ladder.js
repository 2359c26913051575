// The depth ladder: where size is displayed, where it is ranked, and the away quote.

import { perform } from "./actions.js";
import { $, el, changed, fill } from "./dom.js";
import { several, size } from "./format.js";
import { Table } from "./table.js";

const node = $("ladder");
let book = null;
let largest = 1;
let inside = null;

function side(level, name) {
  if (!level) return ["", "", ""];
  const { away, ranked, displayed, more, client } = level;
  const style = `${ranked !== displayed && !more ? "note" : "dim"}${client ? ".own" : ""}`;
  return [
    [size(away), "away"],
    [size(ranked) + (more ? "+" : ""), style],
    [size(displayed), name, Math.round((100 * displayed) / largest)],
  ];
}

const table = new Table(
  node,
  [">Away", ">Ranked", ">Shown", "Price", "Shown", "Ranked", "Away"],
  ({ price, bid, ask }) => ({
    key: price,
    style: price === inside ? "inside" : "",
    cells: [
      ...side(bid, "bid"),
      [price, price === book.auction?.price ? "note.last" : price === book.last ? "last" : ""],
      ...side(ask, "ask").reverse(),
    ],
  }),
  { onEnter: ({ price, ask }) => perform("order", { price, side: ask?.ranked ? "buy" : "sell" }) },
);

node.addEventListener("focus", () => {
  if (!table.rows.has(table.selected)) table.mark(inside);
});

export function showLadder(shown) {
  book = shown;
  const levels = book?.levels ?? [];
  largest = Math.max(1, ...levels.flatMap(({ bid, ask }) => [bid?.displayed ?? 0, ask?.displayed ?? 0]));
  inside = (levels.find((level) => level.bid) ?? levels.at(-1))?.price;
  table.show(levels, book ? "No bids or offers.\nPress N to place a house order." : "");
  const own = levels.some(({ bid, ask }) => bid?.client || ask?.client);
  if (changed($("resting"), [book?.orders, own])) {
    fill($("resting"), book && several(book.orders, "order"), own && [" · ", el("span.client", "boxed: a client is there")]);
  }
  // It keeps the inside in the middle, unless someone is looking along it.
  const row = table.rows.get(inside)?.node;
  if (row && !node.matches(":hover, :focus")) {
    node.scrollTop = row.offsetTop - (node.clientHeight + row.offsetHeight) / 2;
  }
}
