// A force layout without randomness: edges are springs, nodes repel, and all drift to the middle.

const STEPS = 160;
const SPRING_LENGTH = 22;
const REPULSION = 34;
const GRAVITY = 0.075;
const FRICTION = 0.6;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

function onSpiral(at, spacing) {
  const radius = spacing * Math.sqrt(at + 0.5);
  return [radius * Math.cos(at * GOLDEN_ANGLE), radius * Math.sin(at * GOLDEN_ANGLE)];
}

/** Nodes of one group start side by side, or the springs would knot them into other groups. */
function startingPoints(groups) {
  const seen = new Map();
  return groups.map((group, at) => {
    if (!seen.has(group)) seen.set(group, { centre: onSpiral(at, 14), count: 0 });
    const home = seen.get(group);
    const [dx, dy] = onSpiral(home.count++, 4);
    return [home.centre[0] + dx, home.centre[1] + dy];
  });
}

function repel(x, y, vx, vy, strength) {
  for (let a = 0; a < x.length; a++) {
    for (let b = 0; b < a; b++) {
      const dx = x[a] - x[b];
      const dy = y[a] - y[b];
      const push = strength / (dx * dx + dy * dy + 4);
      vx[a] += dx * push;
      vy[a] += dy * push;
      vx[b] -= dx * push;
      vy[b] -= dy * push;
    }
  }
}

function pull(x, y, vx, vy, edges, degrees, heat) {
  for (let at = 0; at < edges.length; at++) {
    const a = edges[at][0];
    const b = edges[at][1];
    const dx = x[b] + vx[b] - x[a] - vx[a];
    const dy = y[b] + vy[b] - y[a] - vy[a];
    const length = Math.sqrt(dx * dx + dy * dy) || 1;
    const force = (heat * (length - SPRING_LENGTH)) / length / Math.min(degrees[a], degrees[b]);
    const share = degrees[b] / (degrees[a] + degrees[b]);
    vx[a] += dx * force * share;
    vy[a] += dy * force * share;
    vx[b] -= dx * force * (1 - share);
    vy[b] -= dy * force * (1 - share);
  }
}

/** A point in the unit square for each node. `aspect` is the width over the height to aim for. */
export function forceLayout(groups, edges, aspect) {
  const start = startingPoints(groups);
  const [x, y] = [0, 1].map((axis) => Float64Array.from(start, (point) => point[axis]));
  const [vx, vy, degrees] = [0, 1, 2].map(() => new Float64Array(groups.length));
  for (const edge of edges) for (const end of edge) degrees[end]++;
  for (let step = 0; step < STEPS; step++) {
    const heat = 0.01 ** (step / STEPS);
    pull(x, y, vx, vy, edges, degrees, heat);
    repel(x, y, vx, vy, REPULSION * heat);
    for (let at = 0; at < x.length; at++) {
      vx[at] = (vx[at] - (x[at] * GRAVITY * heat) / Math.sqrt(aspect)) * FRICTION;
      vy[at] = (vy[at] - y[at] * GRAVITY * heat * Math.sqrt(aspect)) * FRICTION;
      x[at] += vx[at];
      y[at] += vy[at];
    }
  }
  const [across, down] = [x, y].map((values) => {
    const low = Math.min(...values);
    const span = Math.max(...values) - low;
    return values.map((value) => (span ? (value - low) / span : 0.5));
  });
  return groups.map((_, at) => [across[at], down[at]]);
}
