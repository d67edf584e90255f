// Any two nodes side by side, and why they are together or apart.

import { isAnswered, rankingOf } from "../data/answers.js";
import { data, nameOf, nodeWithKey } from "../data/data.js";
import { hasHoldings, holdingsOf, sharedInSignals } from "../data/holdings.js";
import { pairOf, partsAround } from "../data/pair.js";
import { partAt, placeOf } from "../data/places.js";
import { findNodes } from "../data/search.js";
import { html } from "../page/dom.js";
import { card, columns, heading, listed, nodeCell, nodeLink, note, typed } from "../page/parts.js";
import { pairAddress } from "../page/routes.js";
import { table } from "../page/table.js";
import { capital, counted, noun, nouns, number } from "../page/words.js";
import { scoreText } from "./cards/answers.js";
import { copyable, keyLiteral } from "./cards/cypher.js";
import { command, curatePanel, decidedTag, decisionsCard, isDecidedMember } from "./cards/decisions.js";
import { kindField, partLink, sizeField } from "./cards/places.js";
import { HOLDINGS_LEFT_OUT, valueLinks } from "./cards/profile.js";
import { notFound } from "./gaps.js";
import { nodeSuggestion, suggestingBox, SUGGESTIONS } from "./search_box.js";

const partnerNoun = () => (data.isItem ? "item" : "partner");

function choicesCard(one, other) {
  const box = (id, prompt, taken, addressOf) =>
    suggestingBox(id, prompt, (text) =>
      findNodes(text)
        .filter((node) => node !== taken)
        .slice(0, SUGGESTIONS)
        .map((node) => nodeSuggestion(node, addressOf(node))),
    );
  const prompt = (place, node) =>
    node === undefined ? `Choose the ${place} ${noun()}` : `Replace ${nameOf(node)}`;
  const boxes = [
    box("first", prompt("first", one), other, (node) => pairAddress(node, other)),
    one !== undefined && box("second", prompt("second", other), one, (n) => pairAddress(one, n)),
  ];
  return html("div", { class: "choices" }, boxes);
}

function verdict({ together, parts, groups }) {
  if (together) return `They are together in ${counted(parts.length, "cluster")}.`;
  if (parts[0]?.level === 0) return "They share no cluster, but are in the same loose group.";
  if (parts.length) return "They share no cluster, but each is in or near the same one.";
  return groups.length
    ? `They share no cluster, and first meet in a group at level ${groups[0].level}.`
    : "They share no cluster.";
}

function polishingSentence({ together, edges: { polished } }) {
  const cause = `a later step of the method${data.decisions.length ? ", or a decision," : ""}`;
  const verb = polished ? "joined" : "did not join";
  const first = `Polishing, which joins ${nouns()} whose neighbourhoods are alike, ${verb} them`;
  if (polished === together) return `${first}.`;
  return `${first}. But ${cause} ${together ? "put them in one cluster" : "left them in no common cluster"}.`;
}

function reasonsCard(ends, pair) {
  const { decisions, edges } = pair;
  const kinds = {
    together: "A decision keeps them together.",
    apart: "A decision keeps them apart.",
    exclude: "A decision excludes one of them from all clusters.",
    freeze: "A decision has frozen a cluster that holds both.",
  };
  const inSignal = ({ name, texts }) => [
    "By ",
    typed(name),
    texts.length ? [", they share ", listed(texts, typed, 5), "."] : ", they are linked.",
  ];
  const shared = edges?.partners.length
    ? counted(edges.partners.length, partnerNoun())
    : `no ${partnerNoun()}`;
  const reasons = [
    ...new Set(decisions.map(({ kind }) => kinds[kind])),
    ...(ends.every(hasHoldings) ? sharedInSignals(ends[0], ends[1]).map(inSignal) : [HOLDINGS_LEFT_OUT]),
    edges
      ? `They have ${edges.linked ? "an" : "no"} edge, and share ${shared}.`
      : "The graph has too many edges for one page, and theirs are left out.",
    ...ends
      .filter((node) => edges && !data.source.count(node))
      .map((node) => [nodeLink(node), " has no edge to be compared by."]),
    edges && data.hasPolished && polishingSentence(pair),
  ];
  const items = reasons.filter(Boolean).map((reason) => html("li", null, reason));
  return card("Why", html("ul", { class: "reasons" }, items));
}

function sideBySideCard(ends) {
  const rankIn = (kind) => (node) => {
    if (!isAnswered(node)) return "left out of this page";
    const ranking = rankingOf(kind, node);
    const at = ranking.findIndex((row) => ends.includes(row.node));
    return at < 0 ? "not in the first ten" : `rank ${at + 1}, score ${scoreText(ranking[at].score)}`;
  };
  const where = (node) => {
    const parts = partsAround(node).map(partAt);
    const word = placeOf(node) && (parts[0].level === null ? "Near " : "In the loose group ");
    return parts.length ? [word, listed(parts, partLink, 3)] : "no place";
  };
  const held = (at) => (node) => hasHoldings(node) && valueLinks(holdingsOf(node)[at]);
  const rows = [
    [capital(noun()), nodeCell],
    ["Its clusters or place", where],
    ["The other as its peer", rankIn("peers")],
    ["The other as its likely link", rankIn("links")],
    ["Source edges", (node) => data.hasAllEdges[node] > 0 && number(data.source.count(node))],
    ...holdingsOf(ends[0]).map(({ name }, at) => [name, held(at)]),
  ];
  const fields = [
    { name: "Of", cell: ([name]) => typed(name) },
    ...ends.map((node) => ({ name: nameOf(node), cell: ([, cell]) => cell(node) })),
  ];
  const grid = table(fields, rows, { first: rows.length });
  return card("Side by side", html("div", { class: "even" }, grid));
}

function sharedCards(ends, { parts, groups, edges }) {
  const isDecided = ({ part }) => ends.some((node) => isDecidedMember(part, node));
  const title = (part) => [partLink(part), isDecided(part) && [" ", decidedTag()]];
  const partner = [
    { name: data.isItem ? "Item" : capital(noun()), cell: nodeCell },
    {
      name: "Its edges",
      hint: "The fewer it has, the more it says of the two",
      numeric: true,
      cell: (node) => data.hasAllEdges[node] > 0 && number(data.source.count(node)),
    },
  ];
  const shared = [...parts, ...groups];
  const cards = [
    shared.length > 0 &&
      card("Where they meet", table([{ name: "Title", cell: title }, kindField, sizeField], shared)),
    edges?.partners.length > 0 && card(`Shared ${partnerNoun()}s`, table(partner, edges.partners)),
  ];
  return cards.some(Boolean) && columns(cards);
}

/** Only a second run of the method knows each round and step. */
function explainCard(keys) {
  const text = data.history
    ? command("explain", keys)
    : `print(result.explain(${keys.map(keyLiteral).join(", ")}))`;
  return (
    !data.partitions &&
    card(
      "Step by step",
      note("This runs the method again, and names the round or the step that decided."),
      copyable(data.history ? "In a shell" : "In Python", text),
    )
  );
}

export function pairView({ subject, options }) {
  const keys = [subject, options.get("with")];
  const lacking = keys.find((key) => key && nodeWithKey(key) === undefined);
  if (lacking) return notFound(noun(), lacking, "Try the search.");
  const ends = keys.map(nodeWithKey);
  const [one, other] = ends;
  if (one === undefined || other === undefined || one === other) {
    const title = one === undefined ? `Any two ${nouns()}` : `${nameOf(one)} and another`;
    const lead = "See what the two share, and why they are together or apart.";
    return [heading("Compare", title, lead), choicesCard(one, undefined)];
  }
  const pair = pairOf(one, other);
  return [
    heading("Compare", ends.map(nameOf).join(" and "), verdict(pair)),
    choicesCard(one, other),
    reasonsCard(ends, pair),
    decisionsCard(pair.decisions),
    sideBySideCard(ends),
    sharedCards(ends, pair),
    !ends.some((node) => data.isItem?.[node]) && explainCard(keys),
    curatePanel({
      "Keep them together": ["together", ...keys],
      "Keep them apart": ["apart", ...keys],
    }),
  ];
}
