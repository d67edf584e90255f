// Light or dark: as the page around this one has it, or else the system, until the reader chooses.

import { outerWindow } from "./embedding.js";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
let chosenTheme = null;
const outerRoot = outerWindow?.document.documentElement;

function applyTheme() {
  const outer = ["dark", "light"].find((name) => outerRoot?.classList.contains(name));
  document.documentElement.dataset.theme =
    chosenTheme ?? outer ?? (systemIsDark.matches ? "dark" : "light");
}

export function switchTheme() {
  chosenTheme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  applyTheme();
}

export function followTheme() {
  systemIsDark.addEventListener("change", applyTheme);
  if (outerRoot)
    new MutationObserver(applyTheme).observe(outerRoot, { attributeFilter: ["class"] });
  applyTheme();
}
