import type { CsrMatrix } from '../linalg/matrix.js';

/** The connected components of a symmetric pattern. */
export class Components {
  /** The vertices, component after component and ascending in each. Larger components come first. */
  private readonly vertices: Int32Array;
  private readonly starts: Int32Array;

  constructor(pattern: CsrMatrix) {
    const { labels, sizes } = labelComponents(pattern);
    const bySize = Int32Array.from(sizes.keys()).sort((a, b) => sizes[b] - sizes[a] || a - b);
    const next = new Int32Array(sizes.length);
    this.starts = new Int32Array(sizes.length + 1);
    bySize.forEach((label, rank) => {
      next[label] = this.starts[rank];
      this.starts[rank + 1] = this.starts[rank] + sizes[label];
    });
    this.vertices = new Int32Array(pattern.n);
    for (let v = 0; v < pattern.n; v++) this.vertices[next[labels[v]]++] = v;
  }

  get count(): number {
    return this.starts.length - 1;
  }

  /** The vertices of a component, ascending. Component 0 is the largest. */
  members(component: number): Int32Array {
    return this.vertices.subarray(this.starts[component], this.starts[component + 1]);
  }
}

/** A breadth-first search from every vertex not yet reached. */
function labelComponents({ n, rowPtr, colIdx }: CsrMatrix): { labels: Int32Array; sizes: number[] } {
  const labels = new Int32Array(n).fill(-1);
  const queue = new Int32Array(n);
  const sizes: number[] = [];
  for (let root = 0; root < n; root++) {
    if (labels[root] >= 0) continue;
    labels[root] = sizes.length;
    queue[0] = root;
    let reached = 1;
    for (let head = 0; head < reached; head++) {
      for (let p = rowPtr[queue[head]]; p < rowPtr[queue[head] + 1]; p++) {
        if (labels[colIdx[p]] >= 0) continue;
        labels[colIdx[p]] = sizes.length;
        queue[reached++] = colIdx[p];
      }
    }
    sizes.push(reached);
  }
  return { labels, sizes };
}
