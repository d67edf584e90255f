// The Cypher behind a view, with its values written in, so that it can be pasted anywhere.

import { data } from "../../data/data.js";
import { html } from "../../page/dom.js";
import { note } from "../../page/parts.js";

const NAME_OR_PARAMETER = /`[^`]*`|\$(\w+)/g;
const ESCAPES = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Text stays as typed, but for what Cypher or a clipboard would take for something else. */
export function textLiteral(text) {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(
    // eslint-disable-next-line no-control-regex -- finding them is the point
    /[\\\x00-\x1f]/g,
    (found) => ESCAPES[found] ?? `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
}

export const keyLiteral = (key) => (data.integerKeys ? key : textLiteral(key));
/** What finds a node. A key of several values has a form of its own for that. */
export const lookupLiteral = (node) => data.cypher.lookups?.[node] ?? keyLiteral(data.keys[node]);
export const keysLiteral = (nodes) =>
  `[${Array.from(nodes, (node) => keyLiteral(data.keys[node])).join(", ")}]`;

/** A statement of cypher/, with `literals` for its parameters. Null if the job has no such one. */
export function statement(name, literals = {}, rewrite = (text) => text) {
  const { statements, bounds, job } = data.cypher;
  const values = { job: textLiteral(job), ...bounds, ...literals };
  const fill = (found, parameter) => (parameter ? values[parameter] : found);
  return name in statements
    ? `${rewrite(statements[name]).replace(NAME_OR_PARAMETER, fill)};`
    : null;
}

/** A cluster gets its id when it is published, so one from a file is known by its members. */
export function clusterStatement(name, cluster) {
  if (data.history) return statement(name, { id: textLiteral(data.clusters.ids[cluster]) });
  const members = keysLiteral(data.members.of(cluster));
  return statement(name, { members }, (text) => text.replace("id: $id", "members: $$members"));
}

export function copyable(title, text) {
  const code = html("pre", { tabindex: 0, "aria-label": title }, text);
  const button = html("button", { "aria-live": "polite", onclick: copy }, "Copy");

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = "Copied";
    } catch {
      // A page served without TLS has no clipboard object.
      getSelection().selectAllChildren(code);
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  }

  return html("div", { class: "code" }, html("div", null, html("h3", null, title), button), code);
}

/** `statements` holds the text of each by its title. */
export function cypherPanel(statements) {
  const offered = Object.entries(statements).filter(([, text]) => text);
  const { jobFile } = data.cypher;
  if (!Object.keys(data.cypher.statements).length) return null;
  return html(
    "details",
    { class: "card cypher" },
    html("summary", null, "Cypher for this view"),
    offered.map(([title, text]) => copyable(title, text)),
    Object.values(statements).includes(null) &&
      note(
        "This job computes its source edges, so Cypher can return only those that polishing kept.",
      ),
    jobFile && [
      note(
        "This page was made from a file. To run these statements, load the same edges with ",
        html("code", null, "microclust load FILE --label Node --key key --type LINKED"),
        " and publish the clusters with ",
        html("code", null, "microclust refresh clusters.yaml"),
        ". They get other ids there.",
      ),
      copyable("clusters.yaml", jobFile),
    ],
  );
}
