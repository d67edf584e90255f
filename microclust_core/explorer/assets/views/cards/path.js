// A node's path through clusters and loose groups, as bars over the runs that are kept.

import { data } from "../../data/data.js";
import { publishedRuns, staysOf } from "../../data/time.js";
import { html } from "../../page/dom.js";
import { card, tag } from "../../page/parts.js";
import { table } from "../../page/table.js";
import { day } from "../../page/words.js";
import { partLink } from "./places.js";

export function pathCard(key, node) {
  if (!data.history || publishedRuns().length < 2) return null;
  const [runs, stays] = [publishedRuns().toReversed(), staysOf(key, node)];
  const bar = ({ from, until, level }) => {
    const [start, end] = [Math.max(from, 0), until].map((at) => (100 * at) / runs.length);
    const style = `margin-left:${start}%;width:${end - start}%`;
    return html(
      "span",
      { class: "lane" },
      html("span", { class: level === 0 ? "loose" : "member", style }),
    );
  };
  const fields = [
    { name: "In", cell: (stay) => [partLink(stay), stay.level === 0 && [" ", tag("loose")]] },
    { name: "From", cell: ({ from }) => (from < 0 ? "earlier" : day(runs[from].as_of)) },
    { name: "Until", cell: ({ until }) => (runs[until] ? day(runs[until].as_of) : "now") },
    {
      name: `${day(runs[0].as_of)} to ${day(runs.at(-1).as_of)}`,
      drawn: true,
      cell: bar,
    },
  ];
  return stays.length > 0 && card("Its path", table(fields, stays));
}
