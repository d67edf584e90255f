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
import { pairView } from "./views/pair.js";
import { heading, typed } from "./page/parts.js";
import { currentRoute } from "./page/routes.js";
import { searchView, traitView } from "./views/search.js";
import { followTheme } from "./page/theme.js";
import { trendsView } from "./views/trends.js";
import { unpack } from "./data/unpack.js";

const main = document.getElementById("view");
const KEPT_VISITS = 30;
/** For each entry of the browser's history, its view as the reader left it, for the back button. */
const visits = new Map();
let visit = null;

function contentOf(route) {
  const views = {
    "": overviewView,
    clusters: clustersView,
    cluster: clusterView,
    group: groupView,
    map: mapView,
    node: nodeView,
    compare: pairView,
    search: searchView,
    trait: traitView,
  };
  if (data.history) Object.assign(views, { changes: changesView, trends: trendsView });
  return Object.hasOwn(views, route.view) ? views[route.view](route) : notFound("view", route.view);
}

function visitOf(route) {
  if (!history.state) history.replaceState({ entry: Math.random() }, "");
  const entry = `${history.state.entry}${location.hash}`;
  const warning = (text) => html("p", { class: "warning", role: "note" }, typed(text));
  const found = visits.get(entry) ?? {
    view: route.view,
    content: html("div", { class: "stack" }, data.warnings.map(warning), contentOf(route)),
  };
  // The reader may have left by changing one of these.
  for (const input of found.content.querySelectorAll("input")) input.value = input.defaultValue;
  for (const each of found.content.querySelectorAll("option")) each.selected = each.defaultSelected;
  visits.delete(entry);
  visits.set(entry, found);
  if (visits.size > KEPT_VISITS) visits.delete(visits.keys().next().value);
  return found;
}

function showView() {
  const [route, before] = [currentRoute(), visit];
  if (before) Object.assign(before, { scrolled: scrollY, focused: document.activeElement });
  visit = visitOf(route);
  main.replaceChildren(visit.content);
  fitAll();
  markTab(route.view);
  showViewOutside();
  const title = main.querySelector("h1");
  document.title = [...new Set([title.textContent, data.title, "microclust"])].join(" · ");

  // Sorting or turning a page leaves the reader on the control that did it.
  const control = before?.view === route.view && document.getElementById(before.focused.id);
  const focused = main.contains(visit.focused) ? visit.focused : control || title;
  if (before) focused.focus({ preventScroll: true });
  scrollTo(0, visit.scrolled ?? (control ? scrollY : 0));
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
