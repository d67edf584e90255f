// A message in place of the explorer. Where it offers jobs, the address around it may name one.

import { outerWindow } from "./page/embedding.js";
import { followTheme } from "./page/theme.js";

followTheme();
const wanted = outerWindow?.location.search;
const [visit] = /** @type {PerformanceNavigationTiming[]} */ (
  performance.getEntriesByType("navigation")
);
const cameBack = visit?.type === "back_forward";
if (wanted && !location.search && !cameBack && document.querySelector("main a"))
  location.replace(wanted);
