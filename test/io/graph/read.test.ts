import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LowmodeError } from '../../../src/index.js';
import { readGraph } from '../../../src/io/read.js';
import { Source } from '../../../src/io/source.js';
import { read, toDense } from '../files.js';
import { mutationsOf } from '../mutations.js';

const parse = async (text, name = 'input') => readGraph(await Source.of(name, Buffer.from(text)), {});

/** A triangle with a tail. */
const WEIGHTED = [
  [0, 2, 3, 0],
  [2, 0, 1.5, 0],
  [3, 1.5, 0, 7],
  [0, 0, 7, 0],
];
const PLAIN = WEIGHTED.map((row) => row.map(Math.sign));

const SAMPLES = [
  ['% METIS\n4 4\n2 3\n1 3\n% a comment\n1 2 4\n3\n', PLAIN],
  ['4 4 1\n2 2 3 3\n1 2 3 1.5\n1 3 2 1.5 4 7\n3 7\n', WEIGHTED],
  ['4 4 111 2\n1 5 5 2 2 3 3\n1 5 5 1 2 3 1.5\n1 5 5 1 3 2 1.5 4 7\n1 5 5 3 7\n', WEIGHTED],
  ['# Nodes: 4 Edges: 4\n0\t1\n0\t2\n1\t2\n2\t3\n', PLAIN, ['0', '1', '2', '3']],
  ['900 30\n30 7\n7 30\n7 900\n900 9007199254740993\n7 7\n7 30', PLAIN, ['7', '30', '900', '9007199254740993']],
  ['10 20 2\n10 30 3\n20 30 1.5 # a comment\n30 40 7\n', WEIGHTED, ['10', '20', '30', '40']],
  ['1 2 2\n1 3 3\n2 3 1,5\n3 4 7\n', WEIGHTED],
  ['% KONECT\n1 2 2 1100\n1 3 3 1101\n2 3 1.5 1102\n3 4 7 1103\n', WEIGHTED],
  ['1.0e+00 2.0e+00\n1.0e+00 3.0e+00\n2.0e+00 3.0e+00\n3.0e+00 4.0e+00\n', PLAIN, ['1', '2', '3', '4']],
  ["a b {'weight': 2}\na c {'weight': 3, 'colour': 'red'}\nb c {'weight': 1.5}\nc d {'weight': 7}\n", WEIGHTED],
  ['a b {}\na c {}\nb c {}\nc d {}\n', PLAIN, ['a', 'b', 'c', 'd']],
  ['source,target\nann,bo\nann,cy\nbo,cy\ncy,di\n', PLAIN, ['ann', 'bo', 'cy', 'di']],
  [
    '\ufeffSource,Target,Type,Weight\r\n"A, ""x""",São Paulo,U,2\r\n"A, ""x""",c,U,3\r\n\r\nSão Paulo,c,U,1.5\r\nc,d,U,7\r\n',
    WEIGHTED,
    ['A, "x"', 'São Paulo', 'c', 'd'],
  ],
  ['von;nach;Gewicht\na;b;2\na;c;3\nb;c;1,5\nc;d;7\n', WEIGHTED],
  ['Roads, from 2026\n\nWeight (km),Target,Source\n2,b,a\n3,c,a\n1.5,c,b\n7,d,c\n', WEIGHTED],
  ['sep=;\nfrom;to;weight\n1;2;2\n1;3;3\n;;\n2;3;1,5\n3;4;7\n', WEIGHTED],
  ['Links from one town to another\n1 2\n1 3\n2 3\n3 4\n', PLAIN],
  [',a,b,time\n0,1,2,50\n1,1,3,51\n2,2,3,52\n3,3,4,53\n', PLAIN],
  ['Distance,City1,City2\n2,1,2\n3,1,3\n1.5,2,3\n7,3,4\n', WEIGHTED],
  ['score,parent,child\n2,a,b\n3,a,c\n1.5,b,c\n7,c,d\n', WEIGHTED],
  ['id,friend,km\na,b,2\na,c,3\nb,c,1.5\nc,d,7\n', WEIGHTED],
  ['edge,to_stop,from_stop\n1,2,1\n2,3,1\n3,3,2\n4,4,3\n', PLAIN],
  ['Roads\n# weight source target\n2 1 2\n3 1 3\n1.5 2 3\n7 3 4\n', WEIGHTED],
  ['"from" "to"\n"1" 1 2\n"2" 1 3\n"3" 2 3\n"4" 3 4\n', PLAIN],
  ['from to\n1 2 2\n1 3 3\n2 3 1.5\n3 4 7\n', WEIGHTED],
  ['(0, 0)\t(0, 1)\n(0, 0)\t(1, 0)\n(0, 1)\t(1, 0)\n(1, 0)\t(1, 1)\n', PLAIN],
  ['New York,Le Havre\nNew York,San Juan\nLe Havre,San Juan\nSan Juan,La Paz\n', PLAIN],
  ['%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 1\n3 2\n4 3\n', PLAIN],
];

test.each(SAMPLES.map(([text, matrix, names]) => ({ text, matrix, names })))(
  '$text is the triangle with a tail',
  async ({ text, matrix, names }) => {
    const file = await parse(text);
    expect(toDense(file.matrix)).toEqual(matrix);
    if (names) expect(file.names).toEqual(names);
  },
);

test('readMatrix gives the adjacency matrix of a METIS file or of pairs', async () => {
  for (const index of [0, 1, 3, 11]) expect(toDense((await read(SAMPLES[index][0])).matrix)).toEqual(SAMPLES[index][1]);
});

test('a cycle is told from an edge list, although every line has two numbers', async () => {
  expect(await parse('4 4\n2 4\n1 3\n2 4\n1 3\n')).toMatchObject({ format: 'metis' });
  expect(await parse('4 1\n1 2\n2 3\n3 4\n')).toMatchObject({ format: 'edges' });
});

test('lines that only could be a METIS header are not taken for one', async () => {
  const descending = Array.from({ length: 200 }, (_, i) => `${9000 - i} ${5000 - i}\n`).join('');
  expect(await read(descending)).toMatchObject({ format: 'edges' });
  expect(await read('1 1 1\n')).toMatchObject({ format: 'triplets' });
});

test('the two sides of a bipartite graph of KONECT are numbered apart', async () => {
  expect((await parse('% a remark\n% bip unweighted\n1 1\n1 2\n2 2\n')).names).toEqual([
    'left 1',
    'right 1',
    'right 2',
    'left 2',
  ]);
});

test('an empty line of a METIS file is an isolated vertex', async () => {
  expect([...(await parse('4 1\n\n3\n2\n\n')).matrix.rowPtr]).toEqual([0, 0, 1, 2, 2]);
});

test('directed edges, loops and repeats are each noted', async () => {
  const { matrix, notes } = await parse('a b 1\na b 2\nb a 1\nb c 5\nc c 9\n');
  expect(toDense(matrix)).toEqual([
    [0, 3, 0],
    [3, 0, 5],
    [0, 5, 0],
  ]);
  expect(notes.join(' ')).toMatch(/summed: 1 in all.*2 of 2 edges.*made undirected.*itself were left out: 1/);
});

test.each([
  ['4 4\n2 3\n1 3\n', /promises 4 vertices and 4 edges.*truncated/],
  ['3 2\n2\n1 3\n0\n', /:4: '0' is not a vertex; METIS numbers them from 1 to 3/],
  ['3 2\n2 3\n1\n2\n', /vertex 1 lists 3, which does not list it back/],
  ['2000000000 1\n2\n1\n', /too large/],
  ['# Nodes: 4 Edges: 5\n0 1\n1 2\n2 3\n', /truncated: it has 3 of the 5 edges/],
  ['a b\nb c\nc\n', /:3: an edge needs two vertices/],
  ['a b 1\nb c\n', /:2: 'b c' has 2 cells, and most lines have 3/],
  ['a b c d\nb c d\nc d\nd e\n', /:1: 'a b c d' has 4 cells/],
  ['a knows b\nb knows c\n', /:1: .*other columns need a header/],
  ['1 2\n2 3\n3 4\nTotal 3\n', /:4: the vertices are whole numbers, and 'Total' is none/],
  ['9 4\n1 2\n2 3\n3 4\n1 3\n', /:1: this may count 9 vertices and the 4 edges/],
  ['Person,Friend\na,b\nb,c\nc,d\n', /:1: this may be a header/],
  ['cat,dog\nhead,tail\ndog,tail\n', /:2: 'head,tail' may be a header/],
  ['from,to,cost,length\n1,2,3,4\n', /Pick one of 'cost', 'length'/],
  ['% sym unweighted\n% 4 4 4\n1 2\n2 3\n', /truncated: it has 2 of the 4 edges/],
  ['from;to;weight\n1;2;1.250\n', /decimal mark or a thousands separator/],
  ['from,weight\na,1.5\nb,2\n', /:2: .*only one vertex/],
  ['1 -> 2\n2 -> 3\n', /:1: .*brackets or signs/],
  ['(1, 2)\n(2, 3)\n', /:1: .*brackets or signs/],
  ['a: b\nb: c\n', /:1: .*brackets or signs/],
  ['1 binds 2\n2 binds 3\n', /:1: .*two vertices and a keyword/],
  ['a 1 2 5\na 2 3 5\n', /:1: .*two vertices and a keyword/],
  ['Gewicht;Von;Nach\n9;1;2\n9;2;3\n8;3;1\n', /:2: .*vertices in the later columns/],
  ['id,parent,child\n1,1,2\n2,2,3\n3,3,4\n', /:2: .*vertices in the later columns/],
  ['source,target\na,b\nsource,target\nb,c\n', /:3: this repeats the header/],
  ['P\tEDGE\t3\t2\nE\t1\t2\n', /DIMACS/],
  ['nodedef>name VARCHAR,label VARCHAR\na,b\n', /GDF/],
  ['a b 1\nb c -2\n', /:2: the weight is -2/],
])('%j is refused with its place and cause', async (text, cause) => {
  await expect(parse(text, 'input.graph')).rejects.toThrow(cause);
});

test.each(SAMPLES.map(([text]) => text))('a damaged %j gives a finite matrix or a LowmodeError', async (text) => {
  await fc.assert(
    fc.asyncProperty(mutationsOf(text), (bytes) =>
      parse(bytes).then(
        ({ matrix }) => matrix.values.every(Number.isFinite) && matrix.colIdx.every((j) => j >= 0 && j < matrix.n),
        (error) => error instanceof LowmodeError,
      ),
    ),
    { seed: 5, numRuns: 200 },
  );
});
