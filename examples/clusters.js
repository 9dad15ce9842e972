// Spectral clustering (Ng, Jordan and Weiss, 2002) of a graph of three rings, which a few stray edges join.
import { eigs, fromTriplets, graphLaplacian } from 'lowmode';

const [k, size] = [3, 400];
const n = k * size;
const ringOf = (v) => Math.floor(v / size);
const edges = [];
for (let v = 0; v < n; v++) {
  for (const step of [1, 2, 7, 31, 90]) edges.push([v, size * ringOf(v) + ((v + step) % size)]);
  if (v % 50 === 0) edges.push([v, (v + size + 13) % n]);
}
const [from, to] = [0, 1].map((end) => edges.map((edge) => edge[end]));
const W = fromTriplets(n, from, to, new Array(edges.length).fill(1));

const { vectors } = await eigs(graphLaplacian(W, { normalized: true }), { k });

// Each vertex becomes a point on the unit sphere, where the clusters lie nearly at right angles.
const dot = (x, y) => x.reduce((sum, entry, j) => sum + entry * y[j], 0);
const unit = (x) => x.map((entry) => entry / Math.hypot(...x));
const points = Array.from({ length: n }, (_, v) => unit(vectors.map((x) => x[v])));

// k-means, from centres that are each as far as possible from those before.
let centres = [points[0]];
const closeness = (point) => Math.max(...centres.map((centre) => dot(point, centre)));
while (centres.length < k) centres.push(points.reduce((a, b) => (closeness(b) < closeness(a) ? b : a)));
const membersOf = (centre) => [...points.keys()].filter((v) => dot(points[v], centre) === closeness(points[v]));
for (let round = 0; round < 10; round++) {
  centres = centres
    .map(membersOf)
    .map((members) => unit(vectors.map((_, j) => members.reduce((sum, v) => sum + points[v][j], 0))));
}

for (const members of centres.map(membersOf)) {
  const ring = ringOf(members[0]);
  console.log(
    `${members.length} vertices, ${members.filter((v) => ringOf(v) === ring).length} of them on ring ${ring + 1}`,
  );
}
