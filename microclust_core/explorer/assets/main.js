// Open the data, and show the view that the address names.

import { changesView } from "./views/changes.js";
import { clusterView } from "./views/cluster.js";
import { clustersView } from "./views/clusters.js";
import { data, load } from "./data/data.js";
import { fitAll, html } from "./page/dom.js";
import { followOuterView, showViewOutside } from "./page/embedding.js";
import { buildFrame, markTab } from "./views/frame.js";
import { notFound } from "./views/gaps.js";
import { groupView } from "./views/group.js";
import { mapView } from "./views/map.js";
import { nodeView } from "./views/node.js";
import { overviewView } from "./views/overview.js";
import { heading, typed } from "./page/parts.js";
import { currentRoute } from "./page/routes.js";
import { searchView } from "./views/search.js";
import { followTheme } from "./page/theme.js";
import { trendsView } from "./views/trends.js";
import { unpack } from "./data/unpack.js";

const main = document.getElementById("view");
/** How far each entry of the browser's history was scrolled, for the back button. */
const scrolled = new Map();
let visit = {};

function contentOf(route) {
  const views = {
    "": overviewView,
    clusters: clustersView,
    cluster: clusterView,
    group: groupView,
    map: mapView,
    node: nodeView,
    search: searchView,
  };
  if (data.history) Object.assign(views, { changes: changesView, trends: trendsView });
  return Object.hasOwn(views, route.view) ? views[route.view](route) : notFound("view", route.view);
}

function showView() {
  const [route, before, focused] = [currentRoute(), visit, document.activeElement?.id];
  scrolled.set(before.entry, scrollY);
  if (!history.state) history.replaceState({ entry: Math.random() }, "");
  visit = { entry: history.state.entry, view: route.view };

  const warnings = data.warnings.map((text) =>
    html("p", { class: "warning", role: "note" }, typed(text)),
  );
  main.replaceChildren(html("div", { class: "stack" }, warnings, contentOf(route)));
  fitAll();
  markTab(route.view);
  showViewOutside();
  const title = main.querySelector("h1");
  document.title = [...new Set([title.textContent, data.title, "microclust"])].join(" · ");

  // Sorting or turning a page leaves the reader on the control that did it.
  const control = before.view === route.view && focused && document.getElementById(focused);
  if (before.entry) (control || title).focus({ preventScroll: true });
  scrollTo(0, scrolled.get(visit.entry) ?? (control ? scrollY : 0));
}

followTheme();
try {
  load(await unpack());
  history.scrollRestoration = "manual";
  buildFrame();
  followOuterView();
  showView();
  addEventListener("hashchange", showView);
  addEventListener("resize", fitAll);
} catch (error) {
  const remedy =
    "Its file may be damaged, or the browser may be from before 2023. Write the page again, or use a newer browser.";
  main.replaceChildren(heading("Error", "This page cannot be opened", `${remedy} (${error})`));
  throw error;
}
