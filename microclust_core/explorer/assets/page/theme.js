// Light or dark: as the page around this one has it, or else the system, until the reader chooses.

import { outerWindow } from "./embedding.js";

const STORED_THEME = "microclust-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const outerRoot = outerWindow?.document.documentElement;

/** A browser may deny a page its storage. The choice then lasts until the page is closed. */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

let chosenTheme = withStorage((storage) => storage.getItem(STORED_THEME));

const usualTheme = () =>
  ["dark", "light"].find((name) => outerRoot?.classList.contains(name)) ??
  (systemIsDark.matches ? "dark" : "light");

function applyTheme() {
  document.documentElement.dataset.theme = chosenTheme || usualTheme();
}

/** Switching back to the usual theme lets the page follow its surroundings again. */
export function switchTheme() {
  const other = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  chosenTheme = other === usualTheme() ? "" : other;
  withStorage((storage) => storage.setItem(STORED_THEME, chosenTheme));
  applyTheme();
}

export function followTheme() {
  systemIsDark.addEventListener("change", applyTheme);
  if (outerRoot)
    new MutationObserver(applyTheme).observe(outerRoot, { attributeFilter: ["class"] });
  applyTheme();
}
