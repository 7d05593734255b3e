// Stepping through the rows that stepper.rs writes. The URL's fragment names a step, a chapter or
// a stage.

const main = findFirst("main");
const steps = findAll("[data-kind]");
const sections = findAll("section");
const walks = findAll(".walk");
/** The index of the current step. Between two steps, as at the top of a chapter, it ends in .5. */
let position = -0.5;
/** Where the last navigation left `main`. Any other offset means that the reader has scrolled. */
let navigatedScrollTop = 0;

/**
 * @param {Element} element
 * @returns {number} The number of steps before it, by binary search.
 */
function countStepsBefore(element) {
  let [low, high] = [0, steps.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (element.compareDocumentPosition(steps[middle]) & Node.DOCUMENT_POSITION_FOLLOWING) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

/**
 * @param {Element} element
 * @returns {HTMLElement} The section that contains it or, for a chapter, its first one.
 */
function getSection(element) {
  return findAncestor(element, "section") ?? findFirst("section", element);
}

/**
 * @param {HTMLElement[]} candidates Sections or tables of steps.
 * @returns {HTMLElement | undefined} The first that the reader has not scrolled past.
 */
function findUnread(candidates) {
  const { top, height } = main.getBoundingClientRect();
  return candidates.find(
    (it) =>
      it.getBoundingClientRect().bottom > top + height / 3 ||
      getSection(it).getBoundingClientRect().top > top - 1,
  );
}

/** @returns {number} `position`, unless the reader has scrolled to another table. */
function getReadingPosition() {
  if (main.scrollTop === navigatedScrollTop) return position;
  const [walk, step] = [findUnread(walks), steps[position]];
  const [pane, row] = [main, step].map((it) => it?.getBoundingClientRect());
  if (step && (walk?.contains(step) || (row.top >= pane.top && row.bottom <= pane.bottom))) {
    return position;
  }
  return (walk ? countStepsBefore(walk) : steps.length) - 0.5;
}

/** @param {number} index The position that the label and the buttons of the toolbar refer to. */
function updateToolbar(index) {
  for (const button of findAll("button", findFirst("#stepper"))) {
    const isForward = button.id.startsWith("next");
    button.toggleAttribute("disabled", isForward ? index >= steps.length - 1 : index < 0);
  }
  const step = steps[Math.ceil(index)];
  let label = "No further steps";
  if (step) {
    const title = findFirst("h3", getSection(step)).textContent;
    const { sectionRowIndex, parentElement } = /** @type {HTMLTableRowElement} */ (step);
    label = steps[index]
      ? `${title}: step ${sectionRowIndex + 1} of ${parentElement?.childElementCount}`
      : `Next: ${title}`;
  }
  setText(findFirst("#position"), label);
}

/**
 * Shows the section's pictures in their state after the first `stepCount` steps of the page.
 * @param {HTMLElement} section
 * @param {number} stepCount
 */
function showPictures(section, stepCount) {
  if (showPicturesOf(section)) clearSelection();
  const first = sections.find((it) => it.dataset.picture === section.dataset.picture) ?? section;
  drawProgress(steps.slice(countStepsBefore(first), stepCount));
}

/**
 * The same, with no step marked.
 * @param {HTMLElement} section
 * @param {number} stepCount
 */
function showUnmarkedPictures(section, stepCount) {
  showPictures(section, stepCount);
  removeClasses(graphs, "open", "taken", "current");
}

/** @param {number} index */
function setPosition(index) {
  const walk = findAncestor(steps[position], ".walk");
  steps[position]?.classList.remove("current");
  if (walk && !walk.contains(steps[index] ?? null)) clearState(walk);
  position = index;
  updateToolbar(index);
}

/** @param {HTMLElement} target A chapter or a section. */
function showHeading(target) {
  setPosition(countStepsBefore(target) - 0.5);
  showUnmarkedPictures(getSection(target), Math.ceil(position));
  target.scrollIntoView();
  navigatedScrollTop = main.scrollTop;
}

/** @param {number} index */
function showStep(index) {
  setPosition(index);
  const step = steps[index];
  const [walk, section] = [findAncestor(step, ".walk") ?? step, getSection(step)];
  step.classList.add("current");
  // Tab stops at one row of each table, and the arrow keys lead to the others.
  findFirst("[tabindex='0']", walk).tabIndex = -1;
  step.tabIndex = 0;
  if (findAncestor(document.activeElement, "[data-kind]")) step.focus({ preventScroll: true });
  markPictures(step);
  (section.offsetHeight < main.clientHeight ? section : walk).scrollIntoView({ block: "nearest" });
  scrollToCentre(step, findFirst(".box", walk));
  navigatedScrollTop = main.scrollTop;
}

/** @param {HTMLElement} step The current one. */
function markPictures(step) {
  showPictures(getSection(step), position + 1);
  const open = showState(findAncestor(step, ".walk") ?? step, step);
  markStep(
    open.filter((row) => row.hasAttribute("data-lasts")),
    step,
  );
}

function followFragment() {
  const step = Number(location.hash.match(/^#step-(\d+)$/)?.[1]) - 1;
  const headings = findAll("article, section[id]", main);
  if (steps[step]) showStep(step);
  else showHeading(headings.find((it) => `#${it.id}` === location.hash) ?? headings[0]);
}

/** @param {number} index Negative for the top of the page. */
function goToStep(index) {
  if (index >= steps.length) return;
  if (index < 0) showHeading(findFirst("article"));
  else showStep(index);
  const fragment = index < 0 ? "#chapter-0" : `#step-${index + 1}`;
  // Last, since a browser may throw when a key is held down.
  if (location.hash !== fragment) history.pushState(null, "", fragment);
}

/**
 * @param {1 | -1} direction
 * @param {boolean} byGroup Whether to go on to the next step that starts a block or a round.
 */
function moveStep(direction, byGroup) {
  const from = getReadingPosition();
  let index = direction > 0 ? Math.floor(from) + 1 : Math.ceil(from) - 1;
  while (byGroup && steps[index + direction] && !steps[index].classList.contains("first")) {
    index += direction;
  }
  goToStep(index);
}

/**
 * Goes to the next step on a source line or, if it has none, on a block that starts there.
 * @param {string | undefined} line
 */
function goToLine(line) {
  let matches = steps.filter((step) => step.dataset.line === line);
  if (!matches.length) matches = steps.filter((step) => step.dataset.blockLine === line);
  if (!matches.length) return setCaption(`Line ${line} has no step.`);
  const from = getReadingPosition();
  const next = matches.find((step) => countStepsBefore(step) - 1 > from) ?? matches[0];
  clearSelection();
  goToStep(steps.indexOf(next));
  for (const step of matches) step.classList.add("on-line");
  const hint = matches.length > 1 ? " Click it again for the next." : "";
  setCaption(`Line ${line}: step ${matches.indexOf(next) + 1} of ${matches.length}.${hint}`);
  // On a phone, the caption has made `main` shorter.
  showStep(position);
}

/** Makes the toolbar and the pictures follow the reader's scrolling. */
function followScrolling() {
  const index = getReadingPosition();
  updateToolbar(index);
  if (steps[index] && getSection(steps[index]).getBoundingClientRect().top < innerHeight) {
    if (!findFirst(".open", graphs)) markPictures(steps[index]);
  } else if (main.scrollTop !== navigatedScrollTop) {
    const section = findUnread(sections) ?? sections[0];
    const stepCount = countStepsBefore(section) + findAll("[data-kind]", section).length;
    showUnmarkedPictures(section, stepCount);
  }
}

document.addEventListener("click", ({ target }) => {
  const [step, line] = [findAncestor(target, "[data-kind]"), findAncestor(target, "#source div")];
  if (line) return goToLine(line.dataset.number);
  if (step) goToStep(steps.indexOf(step));
  if (!findAncestor(target, "a")) findAncestor(target, ".stages tr")?.querySelector("a")?.click();
  selectTarget(target);
});

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const row = findAncestor(event.target, "[data-kind]");
  if (event.key === "ArrowRight" || event.key === "ArrowLeft") {
    moveStep(event.key === "ArrowRight" ? 1 : -1, event.shiftKey);
  } else if (row && (event.key === "ArrowDown" || event.key === "ArrowUp")) {
    goToStep(steps.indexOf(row) + (event.key === "ArrowDown" ? 1 : -1));
  } else if (row && (event.key === "Enter" || event.key === " ")) {
    goToStep(steps.indexOf(row));
  } else {
    return;
  }
  event.preventDefault();
});

findFirst("#previous-block").onclick = () => moveStep(-1, true);
findFirst("#previous").onclick = () => moveStep(-1, false);
findFirst("#next").onclick = () => moveStep(1, false);
findFirst("#next-block").onclick = () => moveStep(1, true);
main.onscroll = followScrolling;
window.addEventListener("popstate", followFragment);
window.addEventListener("resize", () => {
  fitPictures();
  if (steps[position]) showStep(position);
});

history.scrollRestoration = "manual";
for (const walk of walks) {
  findFirst("[data-kind]", walk).tabIndex = 0;
  clearState(walk);
}
followFragment();
