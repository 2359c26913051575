// The one dialog: a small form, which stays open with the reason if the exchange refuses it.

import { $, button, el, fill, setText } from "./dom.js";

const dialog = $("dialog");

export const isOpen = () => dialog.open;

// A field has a name and a label; and perhaps a value, a hint, a type or its choices.
function control({ name, value, hint, type, choices }) {
  if (choices) {
    const options = Object.entries(choices).map(([key, text]) => Object.assign(el("option", text), { value: key }));
    return Object.assign(el("select", options), { name, value: value in choices ? value : options[0].value });
  }
  if (typeof value === "boolean") return Object.assign(el("input"), { name, type: "checkbox", checked: value });
  const text = { type: type === "password" ? type : "text", value: value ?? "", placeholder: hint ?? "" };
  return Object.assign(el("input"), { name, autocomplete: "off", spellcheck: false, ...text });
}

// A blank is left out. What is not a number is sent as typed, for the exchange to say so.
function read(input, { type }) {
  if (input.type === "checkbox") return input.checked;
  const text = input.tagName === "SELECT" ? input.value : input.value.trim();
  if (!text) return undefined;
  return type === "number" && /^\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : text;
}

export function ask({ title, about, fields = [], verb, send }) {
  const inputs = fields.map(control);
  const refusal = el("p");
  refusal.setAttribute("role", "alert");
  const submit = send && el("button.primary", verb);
  const form = el(
    "form",
    Object.assign(el("h2", title), { id: "dialog-title" }),
    about instanceof Node ? about : about && el("p.dim", about),
    fields.map((field, n) => el("label", el("span", field.label), inputs[n])),
    refusal,
    el("div.buttons", button(send ? "Back" : "Done", () => dialog.close()), submit),
  );
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    try {
      await send(Object.fromEntries(fields.map((field, n) => [field.name, read(inputs[n], field)])));
      if (form.isConnected) dialog.close();
    } catch (error) {
      // The API names the key that it could not take, which the form knows by its label.
      const [, key, problem] = error.message.match(/^([a-z_]+): (.*)/s) ?? [];
      const at = fields.findIndex((field) => field.name === key);
      setText(refusal, at >= 0 ? `${fields[at].label}: ${problem}` : key === "body" ? problem : error.message);
      inputs[at]?.focus();
    } finally {
      form.ariaBusy = null;
    }
  };
  // Browsers submit on Enter only from a text box.
  form.onkeydown = (event) => {
    if (event.key !== "Enter" || event.target.tagName !== "SELECT") return;
    event.preventDefault();
    form.requestSubmit();
  };
  fill(dialog, form);
  if (!dialog.open) dialog.showModal();
  (inputs[0] ?? submit)?.focus();
  inputs[0]?.select?.();
}
