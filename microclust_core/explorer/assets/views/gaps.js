// Say what the page does not hold.

import { data, isDrawable, upTo } from "../data/data.js";
import { heading, keyText, link } from "../page/parts.js";
import { address } from "../page/routes.js";
import { counted, number } from "../page/words.js";

export const EDGES_LEFT_OUT =
  "The graph has too many edges for one page, and these are left out. The Cypher below returns them.";

export function notFound(kind, subject, hint = "") {
  const back = link(address(), "Go to the overview");
  return [
    heading(
      "Not found",
      `No such ${kind}`,
      `This page has no ${kind} `,
      keyText(subject),
      `. ${hint} `,
      back,
      ".",
    ),
  ];
}

export function leftOut() {
  const count = data.clusters.ids.length;
  const { changes = [], change_count: total = 0 } = data.history ?? {};
  const gaps = [];
  if (data.hasAllEdges.includes(0)) {
    const drawable = upTo(count).filter(isDrawable).length;
    gaps.push(
      `Edges are left out to keep the page quick: ${number(drawable)} of the ${counted(count, "cluster")} can be drawn, and all are listed.`,
    );
  }
  if (total > changes.length) {
    gaps.push(
      `Of ${counted(total, "change")}, all but the newest ${number(changes.length)} are left out.`,
    );
  }
  return (
    gaps.join(" ") ||
    "No cluster, member or edge is left out of this page; a drawing or table that shows a part says so."
  );
}
