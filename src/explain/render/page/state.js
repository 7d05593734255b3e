// The state beside a table of steps, put together from what each row so far has changed.

/** @typedef {[string, {set?: string, add?: string}][]} Changes */

/**
 * The steps up to `last` whose blocks are still open, one list for each of those blocks.
 * @param {HTMLElement[]} rows
 * @param {HTMLElement} last
 * @returns {HTMLElement[][]}
 */
function collectOpenScopes(rows, last) {
  /** @type {HTMLElement[][]} */
  const scopes = [[]];
  for (const row of rows.slice(0, rows.indexOf(last) + 1)) {
    if (row.dataset.kind === "enter") scopes.push([]);
    if (row.dataset.kind === "leave") scopes.pop();
    else scopes[scopes.length - 1].push(row);
  }
  return scopes;
}

/**
 * @param {HTMLElement[]} rows
 * @param {HTMLElement[]} open
 * @param {HTMLElement} current
 * @returns {HTMLElement[]}
 */
function describeStacks(rows, open, current) {
  /** @type {Map<string, {counter: string, stack: (Node | string)[]}>} */
  const variables = new Map();
  const done = rows.indexOf(current);
  rows.forEach(({ dataset: { variable, counter = "" } }, index) => {
    if (variable === undefined) return;
    if (index <= done) variables.set(variable, { counter, stack: [] });
    else if (!variables.has(variable)) variables.set(variable, { counter: "0", stack: [] });
  });
  for (const row of open) {
    const stack = variables.get(row.dataset.variable ?? "")?.stack;
    stack?.push(findFirst("dfn", row).cloneNode(true), " ");
  }
  const lines = [...variables].map(([variable, { counter, stack }]) => {
    const className = variable === current.dataset.variable ? "stack changed" : "stack";
    const cells = [[variable], [counter], stack].map((content) => createElement("td", "", ...content));
    return createElement("tr", className, ...cells);
  });
  return lines.length ? [createElement("h4", "", "Counters and stacks"), createElement("table", "", ...lines)] : [];
}

/**
 * @param {HTMLElement[]} rows
 * @param {HTMLElement[]} open
 * @param {HTMLElement} current
 * @returns {HTMLElement[]}
 */
function describeTable(rows, open, current) {
  if (!rows.some((row) => row.hasAttribute("data-entry"))) return [];
  const start = open.map((row) => "emptyTable" in row.dataset).lastIndexOf(true);
  const entries = open.slice(Math.max(start, 0)).filter((row) => "entry" in row.dataset);
  return createList(
    "The table in scope",
    entries.map((row) => createEntry(row.dataset.entry, row.dataset.entryValue, row === current)),
  );
}

/**
 * @param {string | undefined} key
 * @param {string | undefined} value
 * @param {boolean} isNew
 * @returns {HTMLElement}
 */
function createEntry(key, value, isNew) {
  const sides = [key, value].map((text) => createElement("span", "", text ?? ""));
  return createElement("div", isNew ? "entry changed" : "entry", ...sides);
}

/**
 * @param {string} title
 * @param {HTMLElement[]} lines
 * @returns {HTMLElement[]}
 */
function createList(title, lines) {
  return [createElement("h4", "", title), ...(lines.length ? lines : [createElement("p", "", "Empty")])];
}

/**
 * The lines that the steps have set, added to or dropped.
 * @param {string} title
 * @param {HTMLElement[]} done
 * @returns {HTMLElement[]}
 */
function describeLines(title, done) {
  if (!title) return [];
  /** @type {Map<string, Set<string>>} */
  const lines = new Map();
  /** @type {Changes} */
  let changes = [];
  for (const row of done) {
    changes = JSON.parse(row.dataset.state ?? "[]");
    for (const [key, { set, add }] of changes) {
      if (set !== undefined) lines.set(key, new Set([set]));
      else if (add !== undefined) lines.set(key, (lines.get(key) ?? new Set()).add(add));
      else lines.delete(key);
    }
  }
  const changed = new Set(changes.map(([key]) => key));
  return createList(
    title,
    [...lines].map(([key, members]) => createEntry(key, [...members].join(", "), changed.has(key))),
  );
}

/**
 * @param {HTMLElement} walk
 * @param {HTMLElement} current
 * @returns {HTMLElement[]} The steps so far whose blocks are still open.
 */
function showState(walk, current) {
  const rows = findAll("[data-kind]", walk);
  const open = collectOpenScopes(rows, current).flat();
  const lines = [
    ...describeStacks(rows, open, current),
    ...describeTable(rows, open, current),
    ...describeLines(walk.dataset.stateTitle ?? "", open),
  ];
  const state = findFirst(".state", walk);
  state.replaceChildren(...(lines.length ? lines : createList("State", [])));
  const latest = findAll(".changed", state).pop() ?? findAll(".entry", state).pop();
  if (latest) scrollToCentre(latest, state);
  return open;
}

/** @param {HTMLElement} walk */
function clearState(walk) {
  const hint = createElement("p", "", "Press → or choose a row to see the state at that step.");
  findFirst(".state", walk).replaceChildren(...createList("State", [hint]));
}
