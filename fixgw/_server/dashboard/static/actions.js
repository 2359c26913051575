// Carries out a control, and says how it went.

import { post } from "./api.js";
import { CONTROLS } from "./controls.js";
import { hurryDetail } from "./detail.js";
import { ask } from "./dialog.js";
import { words } from "./format.js";
import { notice } from "./header.js";
import { refresh } from "./poller.js";
import { state } from "./state.js";

const applies = (name) => Boolean(state.frame && (!CONTROLS[name].applies || CONTROLS[name].applies()));

// An order can be taken and then end at once, and a resumed instrument may go on queuing.
function outcome(answer) {
  if (answer[0]?.phase) return answer.slice(0, 4).map(({ symbol, phase }) => `${symbol} is ${phase}`).join(", ");
  const { order_id: id, status, reason } = answer;
  if (!id || !status) return "done";
  return `order ${id} is ${words(status)}${reason ? `. ${reason.text}` : ""}`;
}

export function perform(name, given) {
  if (!applies(name)) {
    notice(`${CONTROLS[name].name ?? "That"} does not apply now.`, "dim");
    return;
  }
  const control = CONTROLS[name].make(given);
  const send = async (values) => {
    const answer = await post(...(control.call?.(values) ?? [control.path, { ...control.body, ...values }]));
    notice(`${control.title}: ${outcome(answer)}`);
    state.tradeRounds = 0;
    hurryDetail();
    refresh();
  };
  if (control.verb) ask({ ...control, send });
  else send().catch((error) => notice(`${control.title}: ${error.message}`, "bad"));
}

const buttons = [...document.querySelectorAll("[data-action]")].filter((node) => node.dataset.action in CONTROLS);

for (const node of buttons) {
  const { key, name } = CONTROLS[node.dataset.action];
  if (key) Object.assign(node, { title: `${name} (${key.toUpperCase()})`, ariaKeyShortcuts: key });
  node.onclick = () => perform(node.dataset.action);
}

export function enableButtons() {
  for (const node of buttons) node.disabled = !applies(node.dataset.action);
}
