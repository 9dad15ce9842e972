// Builds dist/: the kernels, their typed descriptors, then the TypeScript. Unchanged kernels are not compiled again.
// --quick leaves out the 64-bit kernels; --kernels stops before the TypeScript.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Piscina } from 'piscina';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const ROOT = 'threads/kernels';
const TYPES = { usize: 'Address', i32: 'number', u32: 'number', f32: 'number', f64: 'number', bool: 'boolean' };

function sourcesIn(folder) {
  const names = readdirSync(folder).filter((name) => name.endsWith('.ts'));
  return names.map((name) => readFileSync(`${folder}/${name}`, 'utf8')).join('\n');
}

/** One descriptor for each export of the module, typed from its signature in the source. */
function describe(family, source) {
  const module = new WebAssembly.Module(readFileSync(`dist/wasm/${family}.32.wasm`));
  return WebAssembly.Module.exports(module).map(({ name }) => {
    const signature = source.match(new RegExp(`export function ${name}\\(([^)]*)\\)`));
    if (!signature) throw new Error(`${family}: the export ${name} is not a plain function of that folder`);
    const parameters = [...signature[1].replace(/\/\/.*/g, '').matchAll(/(\w+): (\w+)/g)];
    const onTeam = parameters[0]?.[1] === 'chunk';
    return { family, name, onTeam, parameters: parameters.map(([, label, type]) => ({ label, type })) };
  });
}

function declare({ family, name, onTeam, parameters }, id) {
  const list = parameters.slice(onTeam ? 1 : 0).map(({ label, type }) => {
    if (!TYPES[type]) throw new Error(`${family}.${name}: a kernel cannot take ${label} as ${type}`);
    return `${label}: ${TYPES[type]}`;
  });
  return `  ${name}: { id: ${id} } as ${onTeam ? 'TeamKernel' : 'SerialKernel'}<[${list.join(', ')}]>,`;
}

function writeDescriptors(families) {
  const kernels = families.flatMap((family) => describe(family, sourcesIn(`${ROOT}/${family}`)));
  const entries = kernels.map(({ family, name, parameters }) => ({
    family,
    name,
    addresses: parameters.flatMap(({ type }, i) => (type === 'usize' ? [i] : [])),
  }));
  const lines = [
    '// Written by scripts/build.js from threads/kernels.',
    "import type { Address, KernelEntry, SerialKernel, TeamKernel } from '../kernel.js';",
    `export const KERNEL_TABLE: readonly KernelEntry[] = ${JSON.stringify(entries)};`,
    `export const FUSED_FAMILIES: readonly string[] = ${JSON.stringify(families.filter(fuses))};`,
    ...families.flatMap((family) => [
      `export const ${family}Kernels = {`,
      ...kernels.flatMap((kernel, id) => (kernel.family === family ? [declare(kernel, id)] : [])),
      '};',
    ]),
  ];
  mkdirSync('threads/generated', { recursive: true });
  writeFileSync('threads/generated/kernels.ts', `${lines.join('\n')}\n`);
}

/** Whether a family uses the multiply-adds of simd.ts, and so has a second build for engines with relaxed SIMD. */
function fuses(family) {
  return /\bn?madd(32)?\b/.test(sourcesIn(`${ROOT}/${family}`));
}

async function compile(family, bits, fused) {
  const output = `dist/wasm/${family}.${bits}${fused ? '.fma' : ''}.wasm`;
  const inputs = sourcesIn(ROOT) + sourcesIn(`${ROOT}/${family}`) + readFileSync('scripts/compile-kernels.js', 'utf8');
  const hash = createHash('sha256').update(inputs).digest('hex');
  if (existsSync(`${output}.hash`) && readFileSync(`${output}.hash`, 'utf8') === hash) return;
  await pool.run({ folder: `${ROOT}/${family}`, bits, fused, output });
  writeFileSync(`${output}.hash`, hash);
}

// The compiler takes seconds to load and to warm up, so each thread keeps it for several modules.
const pool = new Piscina({
  filename: new URL('compile-kernels.js', import.meta.url).href,
  minThreads: 0,
  maxThreads: Math.min(4, availableParallelism()),
  idleTimeout: 10_000,
  resourceLimits: { stackSizeMb: 8 },
});
const families = readdirSync(ROOT).filter((name) => existsSync(`${ROOT}/${name}/index.ts`));
const widths = process.argv.includes('--quick') ? ['32'] : ['32', '64'];
const variants = (family) => (fuses(family) ? [false, true] : [false]);
const queue = families.flatMap((family) =>
  widths.flatMap((bits) => variants(family).map((fused) => [family, bits, fused])),
);
mkdirSync('dist/wasm', { recursive: true });
try {
  await Promise.all(queue.map((task) => compile(...task)));
  await pool.destroy();
  writeDescriptors(families);
  if (!process.argv.includes('--kernels')) {
    for (const folder of ['dist/src', 'dist/threads']) rmSync(folder, { recursive: true, force: true });
    execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
    (await import('./bundle-viewer.js')).bundleViewer();
    if (existsSync('dist/src/cli/main.js')) chmodSync('dist/src/cli/main.js', 0o755);
  }
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
