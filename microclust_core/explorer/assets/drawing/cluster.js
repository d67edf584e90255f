// A cluster's members on a ring, between the clusters that it overlaps and its outside partners.

import { data, nameOf } from "../data/data.js";
import { fitted, svg } from "../page/dom.js";
import { edgesByKind } from "../data/evidence.js";
import { label, segments, shortened, tooltip, whileOn } from "./marks.js";
import { clusterAddress, nodeAddress } from "../page/routes.js";
import { counted } from "../page/words.js";

export const DRAWN_MEMBERS = 60;
export const DRAWN_OUTSIDE = 10;
const WIDE_ENOUGH = 860;
const LINE_HEIGHT = 28;

/** @typedef {[number, number]} Point */

/**
 * Two arcs with even steps in height, so that level labels never collide. Left comes first.
 * @returns {Point[]}
 */
function ringPoints(count, [centreX, centreY], radiusX, radiusY) {
  const left = Math.floor(count / 2);
  return Array.from({ length: count }, (_, at) => {
    const [place, inArc, side] = at < left ? [at, left, -1] : [at - left, count - left, 1];
    const height = (2 * place + 1) / inArc - 1;
    return [centreX + side * radiusX * Math.sqrt(1 - height * height), centreY + radiusY * height];
  });
}

/** Members that other clusters share go to the left, in the order of what they are tied to. */
function aroundTheRing(members, overlaps, partners) {
  const placesIn = (list, node) =>
    list.flatMap((item, at) => (item.members.includes(node) ? [at] : []));
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length || 0;
  const lean = ({ node }) => placesIn(partners, node).length - 3 * placesIn(overlaps, node).length;
  const sorted = [...members].sort((a, b) => lean(a) - lean(b));
  const half = Math.floor(members.length / 2);
  const facing = (some, list) =>
    some.sort((a, b) => mean(placesIn(list, a.node)) - mean(placesIn(list, b.node)));
  return [...facing(sorted.slice(0, half), overlaps), ...facing(sorted.slice(half), partners)];
}

/**
 * Where the ring and the two lists go: beside each other, or in a narrow window one below another.
 * @returns {{
 *   wide?: boolean,
 *   height: number,
 *   ring: [Point, number, number],
 *   edges: number[],
 *   lists: {x: number, y: number, side: number, room: number}[],
 * }}
 */
function stage(width, memberCount, [overlapCount, partnerCount]) {
  const wide = width >= WIDE_ENOUGH;
  const listHeight = (count) => (count ? (count + 1) * LINE_HEIGHT : 0);
  const ringHeight = Math.max(
    Math.ceil(memberCount / 2) * 19,
    wide ? Math.min(200 + memberCount * 14, 380) : 200,
  );
  if (!wide) {
    const radiusX = Math.min(width * 0.22, ringHeight / 2);
    const top = ringHeight + 40;
    return {
      height: top + listHeight(overlapCount) + listHeight(partnerCount),
      ring: [[width / 2, ringHeight / 2 + 10], radiusX, ringHeight / 2],
      edges: [0, width],
      lists: [top, top + listHeight(overlapCount)].map((y) => ({
        x: 10,
        y,
        side: 1,
        room: width - 60,
      })),
    };
  }
  const height = Math.max(ringHeight, listHeight(overlapCount), listHeight(partnerCount)) + 24;
  const room = width * 0.19;
  const list = (x, side, count) => ({
    x,
    y: (height - listHeight(count)) / 2 + 10,
    side,
    room: room - 34,
  });
  return {
    wide,
    height,
    ring: [[width / 2, height / 2], Math.min(width * 0.14, ringHeight / 2), ringHeight / 2],
    edges: [overlapCount ? room + 24 : 0, partnerCount ? width - room - 24 : width],
    lists: [list(room, -1, overlapCount), list(width - room, 1, partnerCount)],
  };
}

function thread([x1, y1], [x2, y2]) {
  const middle = (x1 + x2) / 2;
  return `M${x1} ${y1}C${middle} ${y1} ${middle} ${y2} ${x2} ${y2}`;
}

export function clusterDrawing(allMembers, allOverlaps, allPartners) {
  const [overlaps, partners] = [allOverlaps, allPartners].map((all) => all.slice(0, DRAWN_OUTSIDE));
  const members = aroundTheRing(allMembers.slice(0, DRAWN_MEMBERS), overlaps, partners);
  const nodes = members.map(({ node }) => node);
  const edges = Object.entries(edgesByKind(nodes));
  const mostTies = Math.max(...members.map(({ ties }) => ties), 1);
  const placesOfMembers = (item) =>
    item.members.map((node) => nodes.indexOf(node)).filter((at) => at >= 0);

  return fitted((width) => {
    const {
      wide,
      height,
      ring,
      edges: bounds,
      lists,
    } = stage(width, nodes.length, [overlaps.length, partners.length]);
    const points = ringPoints(nodes.length, ...ring);
    const spotlight = svg("g", { class: "spotlight" });
    const edgePaths = (keep) =>
      edges.map(([kind, some]) =>
        svg("path", { class: `edges ${kind}`, d: segments(some.filter(keep), points) }),
      );

    function light(places, paths) {
      picture.classList.toggle("singled", places.length > 0);
      memberMarks.forEach((mark, at) => mark.classList.toggle("lit", places.includes(at)));
      spotlight.replaceChildren(...paths);
    }
    const unlight = () => light([], []);

    const memberMarks = members.map(({ node, ties }, at) => {
      const [x, y] = points[at];
      const onLeft = at < Math.floor(nodes.length / 2);
      const room = (onLeft ? x - bounds[0] : bounds[1] - x) - 14;
      const own = (edge) => edge.includes(at);
      const show = () =>
        light([at, ...edges.flatMap(([, some]) => some.filter(own).flat())], edgePaths(own));
      return svg(
        "a",
        { href: nodeAddress(node), class: "dot member", ...whileOn(show, unlight) },
        svg("title", null, `${tooltip(node)}: ${counted(ties, "tie")}`),
        svg("circle", { cx: x, cy: y, r: 4 + (4 * ties) / mostTies }),
        label(x + (onLeft ? -13 : 13), y, onLeft ? "end" : "start", shortened(nameOf(node), room)),
      );
    });

    const threads = [];
    function outside(kind, title, items, { x, y: top, side, room }, describe) {
      const anchor = side < 0 ? "end" : "start";
      const marks = items.map((item, at) => {
        const y = top + (at + 1) * LINE_HEIGHT;
        const { href, name, tip, shape } = describe(item, y);
        const places = placesOfMembers(item);
        const path = () =>
          svg("path", {
            class: `threads ${kind}`,
            d: places.map((place) => thread(points[place], [x, y])).join(""),
          });
        if (wide) threads.push(path());
        return svg(
          "a",
          { href, class: `outside ${kind}`, ...whileOn(() => light(places, [path()]), unlight) },
          svg("title", null, tip),
          shape,
          label(x + side * 12, y, anchor, `${shortened(name, room)} · ${item.members.length}`),
        );
      });
      const caption = svg(
        "text",
        { class: "caption", x: x - side * 6, y: top + 4, "text-anchor": anchor },
        title,
      );
      return items.length ? [caption, marks] : [];
    }

    const around = [
      outside(
        "overlap",
        "Overlapping clusters",
        overlaps,
        lists[0],
        ({ other, members: shared }, y) => ({
          href: clusterAddress(other),
          name: data.clusters.names[other],
          tip: `${data.clusters.names[other]}: shares ${counted(shared.length, "member")}`,
          shape: svg("rect", { x: lists[0].x - 5.5, y: y - 5.5, width: 11, height: 11, rx: 3 }),
        }),
      ),
      outside(
        "partner",
        "Shared partners outside",
        partners,
        lists[1],
        ({ node, members: tied }, y) => ({
          href: nodeAddress(node),
          name: nameOf(node),
          tip: `${tooltip(node)}: a partner of ${counted(tied.length, "member")}`,
          shape: svg("circle", { cx: lists[1].x, cy: y, r: 5 }),
        }),
      ),
    ];
    const picture = svg(
      "svg",
      {
        class: `network ring${nodes.length > 24 ? " crowded" : ""}`,
        width,
        height,
        role: "group",
        "aria-label": "The cluster",
      },
      svg(
        "g",
        { class: "backdrop" },
        threads,
        edgePaths(() => true),
      ),
      spotlight,
      memberMarks,
      around,
    );
    return picture;
  });
}
