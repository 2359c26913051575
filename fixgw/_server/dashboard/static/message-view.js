// Which messages the log shows. Other panels narrow it to one session or order.

import { $, setText } from "./dom.js";
import { refresh } from "./poller.js";
import { showTab } from "./tabs.js";

// The rows are all that match among the messages numbered from `oldest` to `newest`.
export let view = null;
export let scope = null;

function forgetMessages() {
  view = { rows: [], newest: null, oldest: null, more: false, older: false };
}

function startAgain() {
  forgetMessages();
  refresh();
}

// `wanted` has a label, and a session or an order; or is null for all messages.
export function scopeMessages(wanted, { show = true } = {}) {
  scope = wanted;
  $("message-scope").hidden = !scope;
  setText($("message-scope"), scope && `✕ ${scope.label}`);
  if (show) showTab("messages");
  startAgain();
}

$("find-message").oninput = $("heartbeats").onchange = startAgain;
$("follow").onchange = () => $("follow").checked && startAgain();
$("message-scope").onclick = () => scopeMessages(null);
$("older").onclick = () => {
  $("follow").checked = false;
  view.older = true;
  refresh();
};

forgetMessages();
