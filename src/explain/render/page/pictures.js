// The pictures of one stage at a time, and the source.

/**
 * @typedef {object} BlockFacts
 * @property {string} name
 * @property {boolean} reachable
 * @property {string | null} idom
 * @property {string[] | null} frontier
 */

/** Below this scale a picture's names can no longer be read. */
const MIN_SCALE = 0.75;
const MAX_SCALE = 1.2;
/** The most of the width that one picture can have beside the other. */
const MAX_WIDTH_SHARE = 0.6;
/** The pixels that the pictures cannot have. */
const SCROLL_BARS = 30;
const CAPTIONS = 80;
/** The most characters that a box has room for, as in svg.rs. */
const LABEL_LIMIT = 22;

const graphs = findFirst("#graphs");
/** One for each stage. All but the one that is shown are outside the document. */
const pictureSets = findAll("#graphs > :is(.pictures, template)").map((it) =>
  it instanceof HTMLTemplateElement ? findFirst(".pictures", document.adoptNode(it.content)) : it,
);

/** @returns {{total: number, blocks: BlockFacts[]}} */
function getDominance() {
  return JSON.parse(findFirst(".pictures").dataset.dominance ?? "");
}

/**
 * @param {HTMLElement} section
 * @returns {boolean} Whether its pictures have replaced others.
 */
function showPicturesOf(section) {
  const pictures = pictureSets[Number(section.dataset.picture)];
  if (pictures.isConnected) return false;
  findFirst(".pictures").replaceWith(pictures);
  fitPictures();
  return true;
}

/** @param {string} name */
function revealBlock(name) {
  for (const canvas of findAll(".canvas", graphs)) {
    const node = findAll(".node", canvas).find((it) => it.dataset.block === name);
    if (node) scrollToCentre(node, canvas);
  }
}

/**
 * Keeps the middle of the view where it is.
 * @param {HTMLElement} canvas
 * @param {number} factor
 */
function zoom(canvas, factor) {
  canvas.classList.remove("whole");
  const picture = findFirst("svg", canvas);
  const middleX = canvas.scrollLeft + canvas.clientWidth / 2;
  const middleY = canvas.scrollTop + canvas.clientHeight / 2;
  for (const side of ["width", "height"]) {
    picture.setAttribute(side, String(Number(picture.getAttribute(side)) * factor));
  }
  canvas.scrollTo(
    middleX * factor - canvas.clientWidth / 2,
    middleY * factor - canvas.clientHeight / 2,
  );
}

/** Puts the pictures side by side if they can be read so, and larger than one above the other. */
function fitPictures() {
  const figures = findFirst(".figures");
  const sizes = findAll(".canvas svg").map((it) => (it.getAttribute("viewBox") ?? "").split(" "));
  const [widths, heights] = [2, 3].map((side) => sizes.map((size) => Number(size[side])));
  const width = figures.clientWidth - SCROLL_BARS;
  const height = figures.clientHeight - CAPTIONS;
  const beside = width / Math.max(widths[0] + widths[1], Math.max(...widths) / MAX_WIDTH_SHARE);
  const above = Math.min(width / Math.max(...widths), height / (heights[0] + heights[1]));
  const isStacked = beside < Math.max(above, MIN_SCALE);
  const scale = Math.min(Math.max(beside, above, MIN_SCALE), MAX_SCALE);
  figures.classList.toggle("stacked", isStacked);
  findAll("figure").forEach((figure, index) => {
    const share = isStacked ? heights[index] * scale + CAPTIONS / 2 : widths[index];
    figure.style.setProperty("--share", String(share));
    const scaleSoFar = Number(findFirst("svg", figure).getAttribute("width")) / widths[index];
    zoom(findFirst(".canvas", figure), scale / scaleSoFar);
  });
  revealBlock(getDominance().blocks[0].name);
}

/**
 * Draws the φs that these steps have placed, and crosses out the blocks that they have removed.
 * @param {HTMLElement[]} done
 */
function drawProgress(done) {
  const [phis, removals] = ["data-phi", "data-goes"].map((attribute) => {
    const rows = done.filter((row) => row.hasAttribute(attribute));
    return Map.groupBy(rows, (row) => row.dataset.in);
  });
  for (const node of findAll(".node", graphs)) {
    node.classList.toggle("gone", removals.has(node.dataset.block));
  }
  for (const label of findAll(".phis", graphs)) {
    const placed = phis.get(label.parentElement?.dataset.block) ?? [];
    const names = [label.dataset.phis, ...placed.map((row) => row.dataset.phi)].filter(Boolean);
    const text = names.length ? [...`φ ${names.join(" ")}`] : [];
    if (text.length > LABEL_LIMIT) text.splice(LABEL_LIMIT - 1, text.length, "…");
    setText(label, text.join(""));
  }
}

/**
 * Marks the blocks and the edges that these steps refer to, and the current step's line.
 * @param {HTMLElement[]} lasting
 * @param {HTMLElement} current
 */
function markStep(lasting, current) {
  const rows = [...lasting, current];
  const related = JSON.parse(current.dataset.related ?? "[]");
  const open = new Set([...rows.flatMap((row) => [row.dataset.in, row.dataset.to]), ...related]);
  for (const node of findAll(".node", graphs)) {
    node.classList.toggle("open", open.has(node.dataset.block));
    node.classList.toggle("current", node.dataset.block === current.dataset.in);
  }
  const edgeRows = rows.filter((row) => row.hasAttribute("data-to"));
  const taken = Map.groupBy(edgeRows, (row) => row.dataset.in);
  for (const edge of findAll(".edge", findFirst("#cfg"))) {
    const isTaken = taken.get(edge.dataset.from)?.some((row) => row.dataset.to === edge.dataset.to);
    edge.classList.toggle("taken", isTaken ?? false);
  }
  findFirst("#source .current", graphs)?.classList.remove("current");
  revealBlock(current.dataset.in ?? related[0]);
  revealLine(current.dataset.line ?? current.dataset.blockLine)?.classList.add("current");
}

/**
 * @param {string | undefined} number
 * @returns {HTMLElement | null} That line of the source, if the page has it.
 */
function revealLine(number) {
  const line = findFirst(`#source [data-number="${number}"]`, graphs);
  if (line) scrollToCentre(line, findFirst("#source"));
  return line;
}

document.addEventListener("click", ({ target }) => {
  const [button, figure] = [findAncestor(target, "figure button"), findAncestor(target, "figure")];
  if (!button || !figure) return;
  const canvas = findFirst(".canvas", figure);
  if (button.dataset.zoom) return zoom(canvas, Number(button.dataset.zoom));
  canvas.classList.toggle("whole");
  revealBlock(findFirst(".node.selected, .node.current")?.dataset.block ?? getDominance().blocks[0].name);
});

fitPictures();
revealLine(findFirst("#source")?.dataset.start);
