import type { UndirectedGraph } from '../../geometry/undirected.js';

/** What was changed to make a graph undirected, as sentences for the user. */
export function describeChanges({ weights, directedEdges, loops }: UndirectedGraph): string[] {
  const notes: string[] = [];
  if (directedEdges > 0) {
    notes.push(
      `${directedEdges} of ${weights.values.length / 2} edges were given in one direction only, or with two weights. They were made undirected, with the larger weight.`,
    );
  }
  if (loops > 0) notes.push(`Edges from a vertex to itself were left out: ${loops} in all.`);
  return notes;
}
