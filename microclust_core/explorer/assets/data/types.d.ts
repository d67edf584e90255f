// The shape of `data`: what packing.py writes, once data.js has opened it. Only the type check reads this.

import type { Rows } from "./rows.js";

export interface Data {
  title: string;
  madeAt: string;
  label: string[];
  keyName: string;
  keys: string[];
  integerKeys: boolean;
  displays: (string | null)[];
  clusters: { ids: string[]; names: string[]; sizes: number[]; densities: number[] };
  groups: Data["clusters"] & { levels: number[] };
  described: {
    hasTraits: boolean;
    titles: string[];
    traits: [property: string, value: string][];
    values: string[];
  } | null;
  decisions: (Record<"title" | "by" | "reason" | "at", string | null> & {
    id: string;
    kind: string;
    keys: string[];
  })[];
  marks: Record<number, { decisions: string[]; members: string[]; drift: number | null }>;
  blocks: number[][];
  holdings: { name: string; kind: "values" | "items" | "edges"; texts: string[] | null }[];
  unlinked: [key: string, name: string][];
  hasNear: boolean;
  weights: number[] | null;
  shared: string[][] | null;
  sharedAre: "partners" | "items";
  edgeCounts: { source: number; kept: number; added: number };
  linkedNodes: number;
  signals: {
    signal: string;
    nodes: number;
    edges: number;
    importance: number;
    role: string;
    adds: number;
    share: number;
  }[];
  method: Method;
  history: {
    current: string;
    runs: Run[];
    changes: Change[];
    looseChanges: Change[];
    sums: (Pick<Change, "id" | "run" | "kind" | "joined" | "left"> & { since: string })[];
    change_count: number;
  } | null;
  partitions: { rows: Partition[]; ofCluster: string[] } | null;
  hasPolished: boolean;
  reasons: string[];
  warnings: string[];
  cypher: {
    job: string;
    statements: Record<string, string>;
    bounds: Record<string, string>;
    lookups: string[] | null;
    jobFile: string | null;
  };

  members: Rows;
  ties: Rows;
  clustersOf: Rows;
  source: Rows;
  kept: Rows;
  added: Rows;
  hasAllEdges: Uint32Array;
  isItem: Uint32Array | undefined;
  answers: Record<string, Uint32Array>;
  held: Record<string, Uint32Array>;
  outward: Uint32Array | undefined;
  around: Record<"parents" | "home" | "via" | "nearTies" | "billionths", Uint32Array>;
  profiles: Record<
    | "traitCounts"
    | "traits"
    | "having"
    | "known"
    | "liftTenths"
    | "significant"
    | `odd${"Parts" | "Nodes" | "Traits" | "Values"}`,
    Uint32Array
  >;
  namesByMembers: string[] | undefined;
}

interface Choice {
  threshold: number | null;
  min_common: number | null;
}

interface Settings extends Choice {
  measure: string;
  min_size: number;
  max_rounds: number;
  max_degree: number | null;
  consolidate: boolean;
}

interface Candidate extends Choice {
  score: number | null;
  cliques: number;
  clusters: number;
  coverage: number;
  largest: number;
  density: number;
}

interface Method extends Settings {
  polishing: "converged" | "cycle" | "round_limit";
  edges_by_round: number[];
  candidates: Candidate[] | null;
}

type Kind = "born" | "split" | "changed" | "merged" | "dissolved";
type Size = "source_nodes" | "source_edges" | "clusters" | "memberships" | "polished_edges";
type Count = "members_joined" | "members_left" | "polished_added" | "polished_removed";
type Time = `${"extract" | "cluster" | "plan" | "publish"}_seconds`;

export interface Run extends Settings, Record<Kind | Size | Count | Time, number> {
  run_id: string;
  as_of: string;
  status: string;
  reason: string | null;
  overridden: string | null;
  notices: string | null;
  dated: boolean;
  generation: number | null;
}

export interface Change {
  run: string;
  id: string;
  kind: Kind;
  name: string;
  size: number;
  joined: string[];
  left: string[];
  related: string[];
  level: 0 | null;
}

interface Partition extends Choice {
  name: string;
  status: string;
  reason: string | null;
  source_nodes: number | null;
  source_edges: number | null;
  clusters: number | null;
}
