// Builds the page from text nodes alone, so nothing that a client sends is ever markup.

// Controls and direction marks would hide or reorder what stands beside them.
const UNSEEN = /[\u0000-\u001f\u007f-\u009f\u061c\u200b-\u200f\u2028-\u202e\u2066-\u2069]/g;

export const $ = (id) => document.getElementById(id);

export function plain(value) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return String(value ?? "").replace(UNSEEN, escape);
}

// `name` is a tag and its classes, such as "span.dim". Absent children are left out.
export function el(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  fill(node, ...children);
  return node;
}

export function fill(node, ...children) {
  const present = children.flat(Infinity).filter((child) => child || child === 0);
  node.replaceChildren(...present.map((child) => (child instanceof Node ? child : plain(child))));
}

export function button(label, onclick) {
  return Object.assign(el("button", label), { type: "button", onclick });
}

export function setText(node, value) {
  if (node.textContent !== plain(value)) node.textContent = plain(value);
}

const drawn = new WeakMap();

// Redrawing what has not changed would lose the focus, and text that is being selected.
export function changed(node, data) {
  const signature = JSON.stringify(data);
  if (drawn.get(node) === signature) return false;
  drawn.set(node, signature);
  return true;
}
