// Lists of numbers end to end, as in model/arrays.py.

export class Rows {
  constructor(counts, items) {
    this.starts = new Uint32Array(counts.length + 1);
    for (let i = 0; i < counts.length; i++) this.starts[i + 1] = this.starts[i] + counts[i];
    this.items = items ?? new Uint32Array(this.starts[counts.length]);
  }

  /** Each vertex's sorted neighbours, from the gaps between its larger ones. */
  static ofGaps(counts, gaps) {
    return Rows.ofPairs(counts.length, (add) => {
      for (let vertex = 0, at = 0; vertex < counts.length; vertex++) {
        for (let other = vertex, end = at + counts[vertex]; at < end; at++) {
          other += gaps[at];
          add(vertex, other);
          add(other, vertex);
        }
      }
    });
  }

  /** `eachPair` is called twice, and hands every (row, item) to its argument. */
  static ofPairs(rowCount, eachPair) {
    const counts = new Uint32Array(rowCount);
    eachPair((row) => counts[row]++);
    const rows = new Rows(counts);
    const next = rows.starts.slice();
    eachPair((row, item) => (rows.items[next[row]++] = item));
    return rows;
  }

  of(row) {
    return this.items.subarray(this.starts[row], this.starts[row + 1]);
  }

  count(row) {
    return this.starts[row + 1] - this.starts[row];
  }

  /** For each item, the rows that hold it. */
  inverted(itemCount) {
    const { starts, items } = this;
    return Rows.ofPairs(itemCount, (add) => {
      for (let row = 0; row + 1 < starts.length; row++) {
        for (let at = starts[row]; at < starts[row + 1]; at++) add(items[at], row);
      }
    });
  }
}
