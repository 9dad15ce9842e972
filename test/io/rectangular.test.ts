import { expect, test } from 'vitest';
import { fromDense, readMatrix, writeMatrix } from '../../src/index.js';
import { read, readDense, SAMPLE, save, toDense } from './files.js';
import { MATRIX_MARKET, petsc, WIDE } from './samples.js';

const rectangular = true;

test.each(Object.keys(WIDE))('%s holds a matrix of any shape', async (name) => {
  const { matrix, format } = await read(WIDE[name], { rectangular });
  expect(format).toBe(name.split(',')[0]);
  expect(toDense(matrix)).toEqual([
    [1.5, 0, 3],
    [0, -2, 4],
  ]);
});

test('a triangle is mirrored only where the file says so', async () => {
  const upper = [
    [1, 2],
    [0, 3],
  ];
  expect(await readMatrix(save(MATRIX_MARKET), { rectangular })).toMatchObject({ m: 3, n: 3 });
  expect(await readDense(MATRIX_MARKET, { rectangular })).toEqual(SAMPLE);
  expect(await readDense('i,j,x\n1,1,1\n1,2,2\n2,2,3\n', { rectangular })).toEqual(upper);
  expect(
    await readDense(
      petsc(upper, (i, j) => j >= i),
      { rectangular },
    ),
  ).toEqual(upper);
});

test('bare triplets are told by their positions, with or without a size line', async () => {
  const rows = Array.from({ length: 12 }, (_, i) => [i + 0.5, -1]);
  const lines = rows.flatMap((row, i) => row.map((value, j) => `${i + 1} ${j + 1} ${value}\n`)).join('');
  expect(await readDense(lines, { rectangular })).toEqual(rows);
  expect(await readDense(`12 2 24\n${lines}`, { rectangular })).toEqual(rows);
});

test.each([
  ['31,180,75.5\n45,165,61\n28,172,70\n52,190,88\n33,158,52\n61,177,80\n19,169,64\n', /dense matrix or triplets/],
  ['1,2\n3,4\n5,6\n7,9\n', /a matrix or a list of edges/],
  ['0,1,2,3,4\n5,6,7,8,9\n', /may be a header/],
])('a table that can be read in two ways needs its format: %#', async (content, message) => {
  await expect(read(content, { rectangular })).rejects.toThrow(message);
  const rows = content
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));
  expect(await readDense(content, { rectangular, format: 'dense' })).toEqual(rows);
});

test.each([
  ['symmetric\n2 3 1\n1 1 1\n', /marked symmetric, but has 2 rows and 3 columns/],
  ['general\n3 2 1\n1 3 1\n', /column index 3 is outside 1 to 2/],
  ['general\n3 0 0\n', /no columns/],
  ['general\n3 4000000000 0\n', /too large/],
])('a broken shape is refused: %#', (rest, message) =>
  expect(read(`%%MatrixMarket matrix coordinate real ${rest}`, { rectangular })).rejects.toThrow(message),
);

test.each(['mtx', 'petsc'])('a matrix of any shape is written as .%s, and reads back', async (extension) => {
  // The square part is symmetric, which must not make the whole so.
  const tall = [
    [2, 1],
    [1, 0.1],
    [0, 0],
  ];
  const wide = [
    [2, 0, 1, 1, 0, 0],
    [1, -1, 0, 0, 0, 3],
  ];
  for (const A of [fromDense(tall), fromDense(wide), fromDense(wide, { complex: true })]) {
    const path = save('', `shape.${extension}`);
    await writeMatrix(path, A);
    expect(await readMatrix(path, { rectangular })).toEqual(A);
  }
});

test('a table may be far wider than a square one, up to its limit', async () => {
  const rowsOf = (n) => [1, 2].map((i) => Array.from({ length: n }, (_, j) => i + (j % 7) + 0.5));
  const rows = rowsOf(33_000);
  expect(await readDense(`${rows.join('\n')}\n`, { rectangular })).toEqual(rows);
  await expect(read(`${'1,'.repeat(250_000)}1\n`, { rectangular })).rejects.toThrow(/250,000 columns/);
});

const SAMPLES = [
  [1.5, 2, 3, 4],
  [0.5, 1, 7, 2],
  [2.5, 9, 1, 1],
];

test.each([
  ['of a subset', '"a" "b" "c" "d"', (row, i) => `"${2 * i + 3}" ${row.join(' ')}`],
  ['without quotes', 'a,b,c,d', (row, i) => `${i + 1},${row}`],
])("R's row numbers %s are no data", async (_, header, line) => {
  expect(await readDense(`${[header, ...SAMPLES.map(line)].join('\n')}\n`, { rectangular })).toEqual(SAMPLES);
});

test('samples with two labels are not taken for a graph, and columns of text are named', async () => {
  const content = `name,group,height,weight,age,score\n${SAMPLES.map((row, i) => `p${i},g${i % 2},${row}\n`).join('')}`;
  await expect(read(content, { rectangular })).rejects.toThrow(/a matrix or a list of edges/);
  const { matrix, notes } = await read(content, { rectangular, format: 'dense' });
  expect(toDense(matrix)).toEqual(SAMPLES);
  expect(notes).toEqual([expect.stringMatching(/left out.*name, group/)]);
});
