// Fails when a layer imports from one that stands above it, or when files import each other in a circle.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

const BASE = ['linalg', 'threads'];
const SOLVER = ['problem', 'methods', 'preconditioners', ...BASE];
const DATA = ['io', 'geometry', 'gallery'];
const DRIVER = ['solve', 'transforms', 'completeness', 'policy', 'engines', 'svd'];

/** What each layer may import besides itself. `eigs` is the files directly in src/ and the folders of the driver. */
const ALLOWED = {
  threads: [],
  linalg: ['threads'],
  geometry: BASE,
  gallery: ['geometry', ...BASE],
  io: ['geometry', ...BASE],
  methods: BASE,
  preconditioners: BASE,
  problem: BASE,
  eigs: ['io', 'geometry', ...SOLVER],
  model: ['eigs', 'problem', ...DATA, ...BASE],
  index: ['report', 'model', 'eigs', ...DATA, ...SOLVER],
  study: ['eigs', ...SOLVER],
  report: ['study', 'model', 'eigs', ...DATA, ...BASE],
  cli: ['report', 'model', 'study', 'index', 'eigs', ...DATA, ...SOLVER],
};

function layerOf(path) {
  const [top, folder, ...rest] = path.split('/');
  if (top !== 'src') return top;
  if (rest.length === 0) return folder.startsWith('index.') ? 'index' : 'eigs';
  return DRIVER.includes(folder) ? 'eigs' : folder;
}

const files = ['src', 'threads'].flatMap((top) =>
  readdirSync(top, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${top}/${name.replaceAll('\\', '/')}`),
);
const imports = new Map(files.map((file) => [file, []]));
for (const file of files) {
  const from = layerOf(file);
  for (const [, target] of readFileSync(file, 'utf8').matchAll(/(?:from |import\(?\s*)'(\.[^']+)'/g)) {
    const path = posix.join(posix.dirname(file), target);
    imports.get(file).push(path.endsWith('.js') ? path.replace(/js$/, 'ts') : `${path}.ts`);
    const to = layerOf(path);
    if (to === from || ALLOWED[from]?.includes(to)) continue;
    console.error(`${file}: the layer ${from} may not import ${target}, which is in ${to}`);
    process.exitCode = 1;
  }
}

const cleared = new Set();
function visit(file, trail) {
  if (trail.includes(file)) {
    console.error(`these import each other in a circle: ${trail.slice(trail.indexOf(file)).join(', ')}`);
    process.exitCode = 1;
  } else if (!cleared.has(file)) {
    for (const target of new Set(imports.get(file))) visit(target, [...trail, file]);
    cleared.add(file);
  }
}
for (const file of files) visit(file, []);
