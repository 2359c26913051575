// Asks for one round of views at a time, and for none while the tab is hidden. The server keeps
// nothing for a page, so neither side has anything that could pile up.

const PERIOD = 500;
const RETRY = 1000;
// A busy exchange answers slowly, and is then asked less often.
const REST_FOR_EACH_MS = 8;
const LONGEST_REST = 3000;

let round = null;
let timer = null;
let running = false;
let wanted = false;

async function run() {
  clearTimeout(timer);
  if (document.hidden) return;
  if (running) {
    wanted = true;
    return;
  }
  running = true;
  const started = performance.now();
  let rest = RETRY;
  try {
    if (await round()) {
      rest = Math.min(Math.max((performance.now() - started) * REST_FOR_EACH_MS, PERIOD), LONGEST_REST);
    }
  } finally {
    timer = setTimeout(run, wanted ? 0 : rest);
    running = wanted = false;
  }
}

// `work` resolves to whether the exchange answered.
export function start(work) {
  round = work;
  document.addEventListener("visibilitychange", run);
  run();
}

export const refresh = () => void run();
