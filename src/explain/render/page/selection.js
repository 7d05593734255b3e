// Selecting a block or a value.

/** How many names a sentence lists. */
const MAX_LISTED_NAMES = 12;

/** @param {...(Node | string)} sentence */
function setCaption(...sentence) {
  findFirst("#selection").replaceChildren(...sentence);
  findFirst("#selection").classList.remove("hint");
}

function clearSelection() {
  const marks = ["selected", "dominated", "frontier", "to-frontier", "definition", "use"];
  removeClasses(document.body, ...marks, "on-line");
  setCaption("Click a block for its dominance, a value for its uses, or a source line for its steps.");
  findFirst("#selection").classList.add("hint");
}

/**
 * @param {string[]} names
 * @param {string} className
 * @returns {(Node | string)[]}
 */
function listBlocks(names, className) {
  const listed = names.slice(0, MAX_LISTED_NAMES).flatMap((name) => {
    const block = createElement("span", className, name);
    block.dataset.block = name;
    return [", ", block];
  });
  if (names.length > MAX_LISTED_NAMES) listed.push(` and ${names.length - MAX_LISTED_NAMES} more`);
  return listed.slice(1);
}

/**
 * @param {string} name
 * @param {BlockFacts[]} blocks
 * @returns {Set<string>} The block and its descendants in the tree.
 */
function collectSubtree(name, blocks) {
  const found = new Set([name]);
  for (const parent of found) {
    for (const block of blocks) if (block.idom === parent) found.add(block.name);
  }
  return found;
}

/** @param {string} name */
function selectBlock(name) {
  clearSelection();
  const { total, blocks } = getDominance();
  const facts = blocks.find((block) => block.name === name);
  const dominated = facts?.reachable ? collectSubtree(name, blocks) : new Set();
  const frontier = new Set(facts?.frontier);
  for (const element of findAll("[data-block]:not(#final *)")) {
    const block = element.dataset.block ?? "";
    element.classList.toggle("selected", block === name);
    element.classList.toggle("dominated", dominated.has(block));
    element.classList.toggle("frontier", frontier.has(block));
  }
  for (const edge of findAll("#cfg .edge")) {
    const { from = "", to = "" } = edge.dataset;
    edge.classList.toggle("to-frontier", dominated.has(from) && frontier.has(to));
  }
  revealBlock(name);

  const subject = listBlocks([name], "selected");
  if (!facts) return setCaption(...subject, " is not in the pictures.");
  if (!facts.reachable) return setCaption(...subject, " cannot be reached, so it dominates nothing.");
  const others = listBlocks([...dominated].slice(1), "dominated");
  const among = total > blocks.length ? ", among the blocks shown" : "";
  const members = listBlocks([...frontier], "frontier");
  setCaption(
    ...subject,
    ...(others.length ? [" dominates itself and ", ...others] : [" dominates only itself"]),
    `${among}.`,
    createElement("br", ""),
    "Its frontier is ",
    ...(members.length ? members : [facts.frontier ? "empty" : "left out"]),
    ".",
  );
}

/** Scrolls each long table to the selected block's first row. */
function revealRows() {
  for (const box of findAll("section > .box")) {
    const name = box.querySelector("td:first-child > .selected, .label > .selected");
    if (name) scrollToCentre(name, box);
  }
}

/**
 * The nearest line that defines the marked value: in a comparison, on the side that was clicked.
 * @param {HTMLElement} clicked
 * @returns {Element | null | undefined}
 */
function findDefinition(clicked) {
  const side = findAncestor(clicked, ".comparison td:first-child") ? "first" : "last";
  const definition =
    findAncestor(clicked, ".comparison")?.querySelector(`td:${side}-child .definition`) ??
    findAncestor(clicked, "section")?.querySelector(".definition") ??
    findAncestor(clicked, "article")?.querySelector(".definition") ??
    findFirst("main .definition");
  return definition?.closest("div, td");
}

/** @param {HTMLElement} clicked */
function selectValue(clicked) {
  const name = clicked.textContent ?? "";
  clearSelection();
  for (const element of findAll("[data-value]")) {
    if (element.dataset.value !== clicked.dataset.value) continue;
    element.classList.add(element.tagName === "DFN" ? "definition" : "use");
  }
  setCaption(
    "Marked: the ",
    createElement("span", "definition", "definition"),
    " and the ",
    createElement("span", "use", "uses"),
    ` of ${name}.`,
    createElement("br", ""),
    createElement("code", "", findDefinition(clicked)?.textContent ?? ""),
  );
}

/** @param {EventTarget | null} target */
function selectTarget(target) {
  const named = findAncestor(target, "[data-block], [data-value]");
  if (named?.dataset.block !== undefined) selectBlock(named.dataset.block);
  else if (named) selectValue(named);
  else if (findAncestor(target, ".canvas, #selection")) clearSelection();
  if (named instanceof SVGElement) revealRows();
}

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") clearSelection();
  if (event.key === "Enter" && event.target instanceof SVGElement) selectTarget(event.target);
});

clearSelection();
