// The map of the levels. Its zoom and colours are in the address.

import { data, once } from "../data/data.js";
import { propertiesIn } from "../data/holdings.js";
import { groupDensity } from "../data/places.js";
import { leadingValue } from "../data/profiles.js";
import { shownParts, wholeTree } from "../data/tree.js";
import { hue } from "../drawing/marks.js";
import { treemap } from "../drawing/treemap.js";
import { fitted, html } from "../page/dom.js";
import { card, controls, heading, legend, link, note, typed } from "../page/parts.js";
import { address } from "../page/routes.js";
import { countedNodes } from "../page/words.js";
import { notFound } from "./gaps.js";
import { partAddress } from "./cards/places.js";

const NAMED_VALUES = 9;
const DENSITIES = ["under 25%", "25 to 50%", "50 to 75%", "75% or more"];

/** Null if no value stands out, and empty if no member has one. */
function valueIn(part, property) {
  const lacks = ({ name, isKnown }) => name === property && !isKnown;
  return leadingValue(part, property) ?? (propertiesIn(part).some(lacks) ? "" : null);
}

/** For each choice, the function that gives a leaf its value. Properties come first. */
const colourings = once(() => {
  const properties = new Set(data.described?.traits.map(([property]) => property));
  const all = new Map(
    Array.from(properties, (name) => [name, ({ part }) => valueIn(part, name)]),
  );
  const add = (name, valueOf) => all.set(all.has(name) ? `${name} ` : name, valueOf);
  if (data.partitions) add("partition", ({ part }) => data.partitions.ofCluster[part]);
  add("density", ({ part, level }) => {
    const density = level === null ? data.clusters.densities[part] : groupDensity(part);
    return DENSITIES[Math.min(Math.floor(4 * density), 3)];
  });
  // A property with many rare values, such as the investors, would give most tiles one colour.
  const tells = (name) => {
    const weights = [...weightsOf(all.get(name)).values()].sort((a, b) => b - a);
    const sum = (some) => some.reduce((total, weight) => total + weight, 0);
    return !properties.has(name) || 2 * sum(weights.slice(0, NAMED_VALUES)) > sum(weights);
  };
  return { all, usual: [...all.keys()].find(tells) };
});

/** For each value, the members of the leaves that have it. */
function weightsOf(valueOf) {
  const weights = new Map();
  const add = (branch) => {
    if (branch.parts) return branch.parts.forEach(add);
    const value = valueOf(branch);
    if (value) weights.set(value, (weights.get(value) ?? 0) + branch.weight);
  };
  add(wholeTree());
  return weights;
}

/** The hue of the values with the most members. It is the same at every zoom. */
function huesOf(valueOf) {
  const weights = weightsOf(valueOf);
  const named = [...weights.keys()].sort((a, b) => weights.get(b) - weights.get(a));
  if (named.every((value) => DENSITIES.includes(value)))
    return new Map(DENSITIES.map((value, at) => [value, `shade${at}`]));
  return new Map(named.map((value, at) => [value, hue(Math.min(at, NAMED_VALUES))]));
}

function mapLegend(hues, hasBlanks) {
  const entries = Array.from(hues, ([value, kind]) => [`tile ${kind}`, typed(value)]);
  return legend(
    ...entries.slice(0, NAMED_VALUES),
    entries.length > NAMED_VALUES && [`tile ${hue(NAMED_VALUES)}`, "Others"],
    !hues.has(DENSITIES[0]) && ["tile loose", "None stands out"],
    hasBlanks && ["tile blank", "No member has a value"],
    data.groups.levels.includes(0) && ["tile pale hue0", "Pale: a loose group, not a cluster"],
  );
}

/** Null if the address leads nowhere. */
export function mapCard({ view, subject, options }) {
  const { all, usual } = colourings();
  const colour = all.has(options.get("colour")) ? options.get("colour") : usual;
  const [valueOf, trail] = [all.get(colour), [wholeTree()]];
  const headingOf = (leaf) => {
    const value = valueOf(leaf);
    if (DENSITIES.includes(value)) return `Density ${value}`;
    return value || (value === null ? "None stands out" : `Without ${colour}`);
  };
  for (const step of subject.split(".").filter(Boolean)) {
    const found = shownParts(trail.at(-1), headingOf).find((part) => part.step === step);
    // Bundles come and go, so an old link to one leads to what held it.
    if (!found && /^b\d+$/.test(step)) break;
    if (!found?.parts) return null;
    trail.push(found);
  }
  const [hues, shown] = [huesOf(valueOf), trail.at(-1)];
  const to = (branches, chosen = colour) => {
    const steps = branches.slice(1).map(({ step }) => step);
    const given = { colour: chosen === usual ? null : chosen };
    return steps.length || view
      ? address("map", steps.join(".") || null, given)
      : address("", null, given);
  };
  const colourOf = (value) => hues.get(value) ?? (value === "" ? "blank" : "loose");
  const hasBlanks = (branch) => branch.parts?.some(hasBlanks) ?? valueOf(branch) === "";
  const marks = {
    classOf: (leaf) => `${colourOf(valueOf(leaf))}${leaf.level === 0 ? " pale" : ""}`,
    hrefOf: (part) => (part.parts ? to([...trail, part]) : partAddress(part)),
    hintOf: (part) => `${part.name}: ${countedNodes(part.size ?? part.weight)}`,
  };
  // What is in a bundle depends on the colours.
  const firstBundle = trail.findIndex(({ isBundle }) => isBundle);
  const lasting = firstBundle < 0 ? trail : trail.slice(0, firstBundle);
  const choice = (name, at) =>
    html(
      "a",
      {
        id: `colour-${at}`,
        class: "button",
        href: to(lasting, name),
        "aria-current": name === colour && "true",
      },
      typed(name),
    );
  const crumb = (branch, at) => [link(to(trail.slice(0, at + 1)), typed(branch.name)), "›"];
  const hint = shown.id
    ? link(partAddress(shown), "About this group.")
    : "A tile's area is its size.";
  const parts = shownParts(shown, headingOf);
  return {
    shown,
    content: card(
      "Map",
      controls(
        [
          trail.slice(0, -1).map(crumb),
          html("span", { class: "quiet" }, hint, " Choose a tile to zoom in or open it."),
        ],
        html("nav", { "aria-label": "Colours" }, "Colour by", Array.from(all.keys(), choice)),
      ),
      parts.length
        ? fitted((width) => treemap(parts, [width, Math.max(380, Math.round(width * 0.42))], marks))
        : note("There is nothing to draw."),
      mapLegend(hues, hasBlanks(shown)),
    ),
  };
}

export function mapView(route) {
  const map = mapCard(route);
  if (!map) return notFound("part of the map", route.subject, "The groups may have changed since.");
  return [heading("Map", map.shown === wholeTree() ? data.title : map.shown.name), map.content];
}
