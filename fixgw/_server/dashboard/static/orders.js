// Clients' recent orders, or everything on the selected book.

import { get } from "./api.js";
import { $ } from "./dom.js";
import { size, words } from "./format.js";
import { refresh } from "./poller.js";
import { state } from "./state.js";
import { openStory } from "./story.js";
import { Table } from "./table.js";

const table = new Table(
  $("orders"),
  ["Session", "ClOrdID", "Symbol", "Side", ">Filled", ">Left", ">Limit", ">Ranked", ">Shown", "Status"],
  (order) => ({
    key: order.order_id,
    cells: [
      [order.firm ? `${order.session} for ${order.firm}` : order.session, order.client ? "id" : "id.dim"],
      [order.cl_ord_id, "id"],
      order.symbol,
      [order.side.split("_")[0], order.side === "buy" ? "bid" : "ask"],
      size(order.filled) || "0",
      size(order.leaves) || "0",
      order.price ?? "market",
      [order.ranked, order.ranked === order.price ? "dim" : "note"],
      [order.displayed, order.displayed === order.price ? "dim" : "note"],
      [order.status === "partially_filled" ? "partial" : words(order.status), order.status],
    ],
    under: order.reason && [order.reason, "dim"],
  }),
  { onSelect: (order) => openStory(order.order_id) },
);

$("find-order").oninput = $("on-book").onchange = refresh;

export async function updateOrders() {
  const find = $("find-order").value.trim();
  const book = $("on-book").checked ? state.symbol : null;
  const { items } = await get("dashboard/orders", { find, book });
  const none = book ? "This book is empty." : "No recent orders.\nEach one that a client sends shows here, with its story.";
  table.show(items, find ? "No recent order matches. An older one is found by its whole ID." : none);
}
