// What stays around every view: the bar at the top and the footer.

import { data } from "../data/data.js";
import { html, svg } from "../page/dom.js";
import { leftOut } from "./gaps.js";
import { address } from "../page/routes.js";
import { searchBox } from "./search_box.js";
import { switchTheme } from "../page/theme.js";
import { moment } from "../page/words.js";

const icon = (...shapes) =>
  svg("svg", { viewBox: "0 0 20 20", width: 20, height: 20, "aria-hidden": "true" }, shapes);

export function buildFrame() {
  const tabs = {
    "": "Overview",
    clusters: "Clusters",
    compare: "Compare",
    ...(data.history && { changes: "Changes", trends: "Trends" }),
  };
  const logo = icon(
    [
      [7, 7],
      [13, 8],
      [9, 13],
    ].map(([cx, cy], at) => svg("circle", { class: `hue${at}`, cx, cy, r: 5.5 })),
  );
  const halfMoon = icon(
    svg("circle", {
      cx: 10,
      cy: 10,
      r: 7,
      fill: "none",
      stroke: "currentColor",
      "stroke-width": 1.5,
    }),
    svg("path", { d: "M10 3a7 7 0 0 1 0 14z", fill: "currentColor" }),
  );
  document.getElementById("bar").append(
    html(
      "div",
      null,
      html("span", { class: "brand" }, logo, "microclust"),
      html(
        "nav",
        { "aria-label": "Views" },
        Object.entries(tabs).map(([view, text]) => html("a", { href: address(view) }, text)),
      ),
      searchBox(),
      html(
        "button",
        {
          id: "theme",
          onclick: switchTheme,
          title: "Light or dark",
          "aria-label": "Switch between light and dark",
        },
        halfMoon,
      ),
    ),
  );
  document
    .getElementById("foot")
    .append(`Made by microclust on ${moment(data.madeAt)}. ${leftOut()}`);
  document
    .getElementById("skip")
    .addEventListener("click", () => document.querySelector("h1").focus());
}

export function markTab(view) {
  const current = address({ cluster: "clusters", map: "" }[view] ?? view);
  for (const tab of document.querySelectorAll("#bar nav a")) {
    tab.setAttribute("aria-current", tab.getAttribute("href") === current ? "page" : "false");
  }
}
