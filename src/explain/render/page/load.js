// Restores the saved theme, and decompresses the body of a large page.

const THEME_KEY = "ssa-llvm-theme";
const rootStyle = document.documentElement.style;

/** @param {(storage: Storage) => void} access Skipped where the browser forbids storage. */
function accessStorage(access) {
  try {
    access(localStorage);
  } catch {}
}

accessStorage((storage) => {
  rootStyle.colorScheme = storage.getItem(THEME_KEY) ?? "";
});

findFirst("#theme").onclick = () => {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  rootStyle.colorScheme = (rootStyle.colorScheme || preferred) === "dark" ? "light" : "dark";
  accessStorage((storage) => storage.setItem(THEME_KEY, rootStyle.colorScheme));
};

for (const placeholder of findAll("[data-deflated]")) {
  const bytes = Uint8Array.from(atob(placeholder.dataset.deflated ?? ""), (it) => it.charCodeAt(0));
  const markup = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  // html.rs has escaped this markup like the rest of the page.
  placeholder.outerHTML = await new Response(markup).text();
}
