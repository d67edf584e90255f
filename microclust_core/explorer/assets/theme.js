// Light or dark: as the page around this one has it, or else the system, until the reader chooses.

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
let chosenTheme = null;

/** The root of the page that embeds this one. Null if there is none, or it is of another origin. */
const outerRoot = window.frameElement?.ownerDocument.documentElement;

function applyTheme() {
  const outer = ["dark", "light"].find((name) => outerRoot?.classList.contains(name));
  document.documentElement.dataset.theme = chosenTheme ?? outer ?? (systemIsDark.matches ? "dark" : "light");
}

export function switchTheme() {
  chosenTheme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  applyTheme();
}

systemIsDark.addEventListener("change", applyTheme);
if (outerRoot) new MutationObserver(applyTheme).observe(outerRoot, { attributeFilter: ["class"] });
applyTheme();
