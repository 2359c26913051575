// One FIX message, field by field.

import { Refusal, get } from "./api.js";
import { watch } from "./detail.js";
import { button, el } from "./dom.js";
import { openStory } from "./story.js";

export function openMessage(id) {
  let answer = null;
  const source = async () =>
    (answer ??= await get("dashboard/message", { number: id }).catch((error) => {
      if (error instanceof Refusal && error.status === 410) return { gone: error.message };
      throw error;
    }));
  watch(source, (message) => (message.gone ? { title: "Message", body: el("p.empty", message.gone) } : draw(message)));
}

function draw(message) {
  const field = ({ tag, name, value, meaning, envelope }) => [
    el("span", tag),
    el(envelope ? "span.dim" : "span", name ?? "(unknown)"),
    el(envelope ? "span.dim" : tag === "58" ? "span.note" : "span", el("bdi", value), meaning && el("span.client", ` ${meaning}`)),
  ];
  // What the message says comes before the header and trailer that every one has.
  const { fields } = message;
  const sorted = [...fields.filter((f) => !f.envelope), ...fields.filter((f) => f.envelope)];
  return {
    title: `${message.name} ${message.inbound ? "from" : "to"} ${message.session}`,
    buttons: [message.order_id && button("Order's story", () => openStory(message.order_id))],
    body: [message.trouble && message.why && el("p.bad", message.why), el("div.fields", sorted.map(field)), el("p.dim.mono", message.text)],
  };
}
