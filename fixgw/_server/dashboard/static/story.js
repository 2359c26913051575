// One order's whole story, with the reason for each step.

import { perform } from "./actions.js";
import { Refusal, get } from "./api.js";
import { watch } from "./detail.js";
import { button, el } from "./dom.js";
import { count, milliseconds, words } from "./format.js";
import { scopeMessages } from "./message-view.js";
import { state } from "./state.js";

export function openStory(id) {
  const source = () =>
    get(`orders/${id}/story`).catch((error) => {
      if (error instanceof Refusal && error.status === 404) return { gone: error.message };
      throw error;
    });
  watch(source, (story) => {
    state.order = story.order ?? null;
    return { title: `Order ${id}`, ...(story.gone ? { body: el("p.empty", story.gone) } : draw(story)) };
  });
}

function draw({ order, steps, complete }) {
  const scope = { label: `Order ${order.order_id}`, order: order.order_id };
  const prices = order.ranked ? `, ranked at ${order.ranked}, displayed at ${order.displayed ?? "no price"}` : "";
  return {
    buttons: [
      order.leaves > 0 && [button("Fill…", () => perform("fill")), button("Cancel…", () => perform("cancel"))],
      button("Messages", () => scopeMessages(scope)),
    ],
    body: [
      el(
        "p",
        el("bdi.client", order.session),
        " ",
        el("bdi.mono", order.cl_ord_id),
        ": ",
        el(`b.${order.status}`, words(order.status)),
        `, ${count(order.filled)} of ${count(order.quantity)} filled${prices}`,
      ),
      !complete && el("p.dim", "Some of its steps are no longer kept."),
      el("ol.story", steps.map(drawStep)),
    ],
  };
}

function drawStep(step) {
  return el(
    step.reported ? "li" : "li.silent",
    el(
      "p",
      step.time && el("span.dim.mono", `${milliseconds(step.time)} `),
      el("b", step.what),
      !step.reported && step.time && el("span.dim", " · no report"),
      step.exec_id && [button("Bust…", () => perform("bust", step)), button("Correct…", () => perform("correct", step))],
    ),
    el(step.reason ? "p.note" : "p.dim", step.why),
  );
}
