// Calls the control API, with the token if it needs one.

const PATIENCE = 10_000;

// Its status is 0 when there was no answer.
export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

// It lasts as long as the tab, and is never put in a URL.
export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (value) => sessionStorage.setItem("token", value),
};

function unanswered() {
  throw new Refusal(0, "the exchange did not answer");
}

async function call(path, options) {
  const headers = token.get() ? { Authorization: `Bearer ${token.get()}` } : {};
  const response = await fetch(path, { headers, cache: "no-store", ...options }).catch(unanswered);
  if (response.ok) return response.json().catch(unanswered);
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? `the exchange answered ${response.status}`);
}

export function get(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return call(`api/${path}?${new URLSearchParams(given)}`, { signal: AbortSignal.timeout(PATIENCE) });
}

export const post = (path, body = {}) => call(`api/${path}`, { method: "POST", body: JSON.stringify(body) });

// Where a FIX client connects. A port that listens everywhere is on the page's own host.
export async function fixAddress() {
  const { fix_host: bound, fix_port: port, comp_id } = await call("health", { signal: AbortSignal.timeout(PATIENCE) });
  const host = ["0.0.0.0", "::"].includes(bound) ? location.hostname : bound.includes(":") ? `[${bound}]` : bound;
  return { address: `${host}:${port}`, comp_id };
}

export const segment = encodeURIComponent;
