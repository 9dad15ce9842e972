// A user's project that bundles its server, with the built package linked into it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { build } from 'vite';
import { afterAll, expect, test } from 'vitest';
import { lowestOfBox } from './box.js';

const project = mkdtempSync(join(tmpdir(), 'lowmode-bundle-'));
afterAll(() => rmSync(project, { recursive: true }));
mkdirSync(join(project, 'node_modules'));
symlinkSync(fileURLToPath(new URL('../..', import.meta.url)), join(project, 'node_modules/lowmode'), 'junction');
writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
const entry = join(project, 'server.js');
writeFileSync(
  entry,
  `import { eigs } from 'lowmode';
  import { laplacian } from 'lowmode/gallery';
  eigs(laplacian(9, 8).A).then(({ values }) => console.log(values[0]));`,
);

const run = (file) => spawnSync(process.execPath, [file], { encoding: 'utf8' });

function withEsbuild(name, options) {
  const outfile = join(project, name);
  buildSync({ entryPoints: [entry], bundle: true, platform: 'node', outfile, logLevel: 'error', ...options });
  return run(outfile);
}

async function withVite(ssr) {
  await build({ root: project, configFile: false, logLevel: 'error', ssr, build: { ssr: entry } });
  return run(join(project, 'dist/server.js'));
}

test.each([
  ['esbuild, as a module', () => withEsbuild('inlined.mjs', { format: 'esm' }), '--external:lowmode'],
  ['esbuild, as CommonJS', () => withEsbuild('inlined.cjs', { format: 'cjs' }), '--external:lowmode'],
  ['Vite', () => withVite({ noExternal: ['lowmode'] }), "ssr.external: ['lowmode']"],
])('inlined by %s, lowmode names the setting that cures it', async (_, bundle, setting) => {
  const { status, stderr } = await bundle();
  expect(status).toBe(1);
  expect(stderr.match(/^Error: .*/m)[0]).toContain(setting);
});

test.each([
  ['esbuild', () => withEsbuild('external.mjs', { format: 'esm', external: ['lowmode'] })],
  ['Vite', () => withVite({ external: ['lowmode'] })],
])('with that setting, the bundle of %s works', async (_, bundle) => {
  const { stdout, stderr } = await bundle();
  expect(Number(stdout) / lowestOfBox(9, 8), stderr).toBeCloseTo(1, 9);
});
