// A message in place of the explorer. Where it offers jobs, the address around it may name one.

import { outerWindow } from "./embedding.js";
import { followTheme } from "./theme.js";

followTheme();
const wanted = outerWindow?.location.search;
const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
if (wanted && !location.search && !cameBack && document.querySelector("main a"))
  location.replace(wanted);
