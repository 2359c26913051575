// The list of instruments, a page at a time.

import { $, setText } from "./dom.js";
import { count, direction } from "./format.js";
import { refresh } from "./poller.js";
import { chooseSymbol, state } from "./state.js";
import { Table } from "./table.js";

let offset = 0;

const table = new Table(
  $("instruments"),
  ["Symbol", "Rulebook", "Phase", ">Bid", ">Ask", ">Last"],
  (row) => ({
    key: row.symbol,
    cells: [
      row.symbol,
      [row.rulebook, "dim"],
      [row.phase, row.phase],
      row.bid,
      row.ask,
      [row.last, direction(row.last, row.previous_close)],
    ],
    under: row.waiting_for && [row.waiting_for, "dim"],
  }),
  {
    onSelect(row) {
      chooseSymbol(row.symbol);
      refresh();
    },
  },
);

function turnTo(first) {
  offset = Math.max(first, 0);
  refresh();
}

$("find-symbol").oninput = () => turnTo(0);
$("page-back").onclick = () => turnTo(offset - state.frame.instruments.page);
$("page-on").onclick = () => turnTo(offset + state.frame.instruments.page);

export const instrumentQuery = () => ({ find: $("find-symbol").value.trim(), offset });

export function showInstruments({ items, total, matching, page }) {
  const none = total ? "No symbol matches." : "Nothing is listed.\nPress L to list an instrument.";
  table.selected = state.symbol;
  table.show(items, none);
  const paged = matching > page;
  const range = paged ? `${count(offset + 1)}–${count(offset + items.length)} of ` : "";
  setText($("instrument-count"), range + count(matching));
  Object.assign($("page-back"), { hidden: !paged, disabled: !offset });
  Object.assign($("page-on"), { hidden: !paged, disabled: offset + page >= matching });
  if (offset && !items.length) turnTo(0);
}
