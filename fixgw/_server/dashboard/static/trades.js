// The selected instrument's recent trades, which the chart draws too.

import { showChart } from "./chart.js";
import { $ } from "./dom.js";
import { count, direction, seconds } from "./format.js";
import { state } from "./state.js";
import { openStory } from "./story.js";
import { Table } from "./table.js";

const KEPT = 400;
const LISTED = 60;
// A bust or a correction changes an old trade, so now and then they are all read again.
const ROUNDS_BETWEEN_READS = 20;
const MARKS = { auction: "A", routed: "R" };

let trades = [];
let symbol = null;
let seen = 0;

const table = new Table(
  $("trades"),
  ["Time", ">Price", ">Size", ""],
  ({ trade, before }) => ({
    key: trade.id,
    cells: [
      [seconds(trade.time), trade.client ? "client" : "dim"],
      [trade.price, trade.busted ? "dim" : direction(trade.price, before?.price)],
      [count(trade.quantity), trade.client ? "client" : ""],
      [trade.busted ? "B" : MARKS[trade.kind], "note"],
    ],
  }),
  { onSelect: ({ trade }) => openStory(trade.order_id) },
);

// The last trade that the page has, in the symbol that it is asking for.
export const tradesSeen = (wanted) => (wanted === symbol && state.tradeRounds++ % ROUNDS_BETWEEN_READS ? seen : 0);

export function showTrades(book, asked) {
  const known = asked && book?.symbol === symbol ? trades : [];
  trades = [...(book?.trades ?? []), ...known].slice(0, KEPT);
  [symbol, seen] = [book?.symbol, book?.last_trade_id ?? 0];
  const rows = trades.slice(0, LISTED).map((trade, n) => ({ trade, before: trades[n + 1] }));
  table.show(rows, book ? "No recent trades." : "");
  showChart(book, trades);
}
