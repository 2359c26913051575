// What the panels share: the latest frame, and what the user has chosen.

export const state = {
  frame: null,
  symbol: new URLSearchParams(location.hash.slice(1)).get("symbol"),
  session: null,
  // The order whose story is showing.
  order: null,
};

export function chooseSymbol(symbol) {
  state.symbol = symbol;
  history.replaceState(null, "", `#${new URLSearchParams({ symbol })}`);
}
