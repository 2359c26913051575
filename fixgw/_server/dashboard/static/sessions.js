// FIX sessions with their sequence numbers, and the logons that were refused.

import { perform } from "./actions.js";
import { pairs, watch } from "./detail.js";
import { $, button, el, setText } from "./dom.js";
import { count, milliseconds, words } from "./format.js";
import { scopeMessages } from "./message-view.js";
import { state } from "./state.js";
import { Table } from "./table.js";

const STATES = { logged_on: "logged on", disconnected: "offline", refused: "refused" };

const keyOf = (row) => JSON.stringify([row.comp_id, row.target_comp_id, row.sub_id, row.begin_string, row.time && row.reason.code]);

const armed = (row) => Object.entries(row.faults).map(([kind, left]) => `${kind} ×${left}`).join(", ");

const table = new Table(
  $("sessions"),
  ["SenderCompID", "FIX", "State", ">Next in", ">Next out"],
  (row) => ({
    key: keyOf(row),
    cells: [
      row.comp_id ?? ["(unreadable)", "dim"],
      [row.begin_string === "FIXT.1.1" ? "5.0" : row.begin_string?.replace("FIX.", ""), "dim"],
      [STATES[row.state], row.state],
      row.next_in,
      row.next_out,
    ],
    under: armed(row) ? [`Armed: ${armed(row)}`, "note"] : row.reason && [row.reason.text, row.time ? "note" : "dim"],
  }),
  {
    onSelect(row) {
      if (row.state !== "refused") state.session = row.comp_id;
      watch(async () => table.rows.get(keyOf(row))?.item ?? row, draw);
    },
    onEnter: showItsMessages,
  },
);

function showItsMessages(row) {
  if (row.comp_id) scopeMessages({ label: row.comp_id, session: row.comp_id });
}

function draw(row) {
  const refused = row.state === "refused";
  return {
    title: refused ? "Refused logon" : `Session ${row.comp_id}`,
    buttons: [
      row.purged.length > 0 && button("Re-engage…", () => perform("reengage")),
      row.comp_id && button("Messages", () => showItsMessages(row)),
    ],
    body: [
      row.reason && el("p.note", row.reason.text),
      pairs({
        State: words(row.state),
        At: row.time && `${milliseconds(row.time)} ET`,
        SenderCompID: row.comp_id,
        SenderSubID: row.sub_id,
        TargetCompID: row.target_comp_id,
        BeginString: row.begin_string,
        From: row.address,
        Role: row.role,
        Heartbeat: row.heartbeat && `${row.heartbeat} s`,
        "Next number in": row.next_in,
        "Next number out": row.next_out,
        "Faults armed": armed(row),
        "Tags ignored": row.ignored_tags.join(", "),
        "Quotes pulled in": row.purged.join(", "),
      }),
    ],
  };
}

export function showSessions({ items, logged_on: loggedOn, refused }, fix) {
  table.show(items, `No client has connected.\nPoint one at ${fix.address},\nwith TargetCompID ${fix.comp_id}.`);
  setText($("session-count"), items.length ? `${count(loggedOn)} on${refused ? `, ${count(refused)} refused` : ""}` : "");
}
