import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { beam, laplacian } from '../src/gallery/index.js';
import { eigs, writeMatrix } from '../src/index.js';
import { METHODS } from '../src/methods/index.js';
import { PRECONDITIONERS } from '../src/preconditioners/index.js';

const read = (path) => readFileSync(path, 'utf8');
const DOCS = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = ['README.md', ...DOCS];

const FENCE = /^ *```(\w*)\n([\s\S]*?)^ *```$/gm;
const proseOf = (page) => read(page).replace(FENCE, '');
const examplesOf = (page) =>
  [...read(page).matchAll(FENCE)].filter(([, language]) => language === 'js').map(([, , code]) => code);

describe('the examples', () => {
  let folder = '';

  /** A user's project: the built package, and the files that the examples name. */
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'lowmode-manual-'));
    const inFolder = (name) => join(folder, name);
    mkdirSync(inFolder('node_modules'));
    symlinkSync(resolve('.'), inFolder('node_modules/lowmode'), 'junction');
    symlinkSync(resolve('node_modules/graphology'), inFolder('node_modules/graphology'), 'junction');
    const { A, M } = beam(6, 2, 2);
    // The content tells the format, so Matrix Market serves under any name.
    for (const name of ['K.mtx', 'K.npz', 'stiffness.mtx.gz'])
      await writeMatrix(inFolder(name), A, { format: 'matrix-market' });
    for (const name of ['M.mtx', 'M.npz']) await writeMatrix(inFolder(name), M, { format: 'matrix-market' });
    writeFileSync(inFolder('model.pch'), 'DMIG,MAAX,0,6,2,0\nDMIG,MAAX,1,1,,1,1,2.5\n');
    writeFileSync(inFolder('spot.obj'), 'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n');
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  /** As a reader would: in order, each seeing the names of those before it, and free to declare them again. */
  function run(examples) {
    const scopes = examples.map(
      (code) => `{\n${code.replace(/import (\{[^}]*\}) from ('[^']*');/g, 'const $1 = await import($2);')}`,
    );
    writeFileSync(join(folder, 'page.mjs'), scopes.join('') + '}'.repeat(scopes.length));
    return spawnSync(process.execPath, ['page.mjs'], { cwd: folder, encoding: 'utf8', timeout: 100_000 });
  }

  test.each(PAGES.filter((page) => examplesOf(page).length > 0))('of %s run', (page) => {
    const { status, stderr } = run(examplesOf(page));
    expect(status, stderr).toBe(0);
  });

  test('fail when a later one throws', () => {
    const { status, stderr } = run([...examplesOf('README.md'), 'await eigs(K, { k: 0 });']);
    expect(status).toBe(1);
    expect(stderr).toContain('k must be');
  });
});

describe('the links', () => {
  const linksOf = (page) =>
    [...proseOf(page).matchAll(/\]\(([^)]+)\)/g)].map(([, link]) => link).filter((link) => !/^https?:/.test(link));
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, '')
        .replaceAll(' ', '-'),
    );

  test.each(PAGES)('of %s resolve', (page) => {
    const broken = linksOf(page).filter((link) => {
      const [path, anchor] = link.split('#');
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    });
    expect(broken).toEqual([]);
  });

  test('of the README reach every page', () => {
    expect(linksOf('README.md')).toEqual(expect.arrayContaining(DOCS));
  });
});

describe('the API page', () => {
  const page = proseOf('docs/api.md');
  const words = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, code]) => code.match(/\w+/)?.[0]);
  const mentioned = words(page);
  /** The names in the first column of the tables under a heading. */
  const rowsUnder = (heading) =>
    words(
      (
        page
          .split(`# ${heading}\n`)[1]
          .split('\n#')[0]
          .match(/^\|[^|]*/gm) ?? []
      ).join(''),
    );

  function expectAll(names, documented) {
    expect(names.length).toBeGreaterThan(0);
    expect(names.filter((name) => !documented.includes(name))).toEqual([]);
  }

  /** From the source, since types leave no trace at run time. */
  function exportsOf(file) {
    const source = read(file);
    const listed = [...source.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, names]) =>
      names.match(/\w+(?=\s*(,|$))/g),
    );
    const declared = [...source.matchAll(/^export (?:async )?(?:interface|type|function|class|const) (\w+)/gm)].map(
      ([, name]) => name,
    );
    const starred = [...source.matchAll(/^export (?:type )?\* from '(.*)\.js'/gm)].flatMap(([, path]) =>
      exportsOf(join(dirname(file), `${path}.ts`)),
    );
    return [...listed, ...declared, ...starred];
  }

  const entries = Object.values(JSON.parse(read('package.json')).exports).flatMap(
    (entry) => entry.default?.replace(/^\.\/dist\/(.*)\.js$/, '$1.ts') ?? [],
  );
  test.each(entries)('names every export of %s', (file) => expectAll(exportsOf(file), mentioned));

  test('has a row for every option of eigs and every setting of a preconditioner', async () => {
    const refusal = await eigs(laplacian(3).A, { nothingLikeIt: 1 }).catch((error) => error.message);
    expectAll(refusal.split('Known are:')[1].match(/\w+/g), rowsUnder('Options'));
    expectAll(
      Object.values(PRECONDITIONERS).flatMap(({ settings }) => settings),
      rowsUnder('Options'),
    );
  });

  test('names every method and preconditioner', () => {
    expectAll([...Object.keys(METHODS), ...Object.keys(PRECONDITIONERS)], mentioned);
  });

  test('has a row for every field of a result', async () => {
    const result = await eigs(laplacian(20).A);
    expectAll(Object.keys(result), rowsUnder('The result'));
    expectAll(Object.keys(result.history[0]), rowsUnder('Steps'));
    expectAll(Object.keys(result.stats), rowsUnder('Statistics'));
  });

  test('has a row for every error code', () => {
    expectAll(read('threads/error.ts').match(/(?<=')[A-Z_]+(?=')/g), rowsUnder('Errors'));
  });
});
