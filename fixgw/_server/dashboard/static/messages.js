// The message log, newest first. The server filters it, a bounded stretch at a time.

import { get } from "./api.js";
import { $ } from "./dom.js";
import { openMessage } from "./fields.js";
import { milliseconds } from "./format.js";
import { scope, view } from "./message-view.js";
import { openStory } from "./story.js";
import { Table } from "./table.js";

const PAGE = 100;
const KEPT = 300;

const table = new Table(
  $("messages"),
  ["Wall time, ET", "Session", "", "Type", "ClOrdID", "Says"],
  (row) => ({
    key: row.id,
    cells: [
      [milliseconds(row.time), "dim"],
      [row.session, "id"],
      row.inbound ? ["in", "client"] : ["out", "dim"],
      [row.name, row.trouble ? "bad" : row.inbound ? "client" : ""],
      [row.cl_ord_id, "id"],
      row.says,
    ],
    under: row.why && [row.why, row.trouble ? "bad" : row.inbound ? "dim" : "note"],
  }),
  { onSelect: (row) => openMessage(row.id), onEnter: (row) => row.order_id && openStory(row.order_id) },
);

export async function updateMessages() {
  const mine = view;
  const filter = { find: $("find-message").value.trim(), session: scope?.session, order: scope?.order };
  const ask = (range) => get("dashboard/messages", { ...filter, heartbeats: $("heartbeats").checked, ...range });
  if (mine.newest === null || $("follow").checked) {
    const page = await ask({ after: mine.newest });
    if (mine.newest !== null && page.oldest <= mine.newest + 1) {
      mine.rows = [...page.items, ...mine.rows];
    } else {
      Object.assign(mine, { rows: page.items, oldest: page.oldest, more: page.more });
    }
    mine.newest = page.newest;
    if (mine.rows.length > KEPT) {
      mine.rows.length = KEPT;
      Object.assign(mine, { oldest: mine.rows.at(-1).id, more: true });
    }
  }
  if (mine.more && (mine.older || mine.rows.length < PAGE)) {
    const page = await ask({ before: mine.oldest });
    Object.assign(mine, { rows: [...mine.rows, ...page.items].slice(-KEPT), oldest: page.oldest, more: page.more });
    mine.older &&= page.more && !page.items.length;
  }
  if (mine !== view) return;
  const none = mine.newest ? "No message matches." : "No FIX messages yet.\nEach one that a client sends or is sent shows here.";
  table.show(mine.rows, mine.more ? "Searching older messages…" : none);
  $("older").disabled = !mine.more;
}
