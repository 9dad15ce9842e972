import { describe, expect, test } from 'vitest';
import { fromDense, readMatrix, writeMatrix } from '../../src/index.js';
import { readMatrixFile } from '../../src/io/read.js';
import { COMPLEX_SAMPLE, read, readDense, SAMPLE, save, toDense } from './files.js';
import {
  CLOSED,
  dmig,
  harwellBoeing,
  hdf5Full,
  hdf5Sparse,
  MATRIX_MARKET,
  mat,
  matComplex,
  matFull,
  matHdf5,
  matSparse,
  npy,
  output4Text,
  petsc,
  SAMPLES,
  tar,
  zip,
} from './samples.js';

const pairs = ({ labels }) => Array.from(labels.node, (node, row) => `${node}.${labels.freedom[row]}`);

test.each(Object.keys(SAMPLES))('%s is told by its content and read', async (name) => {
  const { matrix, format } = await read(SAMPLES[name]);
  expect(format).toBe(name.split(',')[0]);
  expect(toDense(matrix)).toEqual(SAMPLE);
});

test('a banner outranks the option format', async () => {
  expect(await readDense(MATRIX_MARKET, { format: 'triplets' })).toEqual(SAMPLE);
  expect(await readDense(SAMPLES['matrix-market, in a tar'], { format: 'tar' })).toEqual(SAMPLE);
});

test('complex arrays keep their orientation', async () => {
  const parts = (...list) => Buffer.from(Float64Array.from(list).buffer);
  expect(await readDense(matComplex)).toEqual(COMPLEX_SAMPLE);
  expect(await readDense(npy('<c16', '2, 2', parts(2, 0, 1, -3, 1, 3, 5, 0)))).toEqual(COMPLEX_SAMPLE);
  expect(await readDense(npy('<c16', '2, 2', parts(2, 0, 1, 3, 1, -3, 5, 0), 'True'))).toEqual(COMPLEX_SAMPLE);
  const rectangular = 'DMIG,H,0,1,3\nDMIG,H,1,1,,1,1,2.,0.\n,1,2,1.,3.\nDMIG,H,1,2,,1,1,1.,-3.\n,1,2,5.\n';
  expect(await readDense(rectangular)).toEqual(COMPLEX_SAMPLE);
});

describe('a file of several matrices', () => {
  const other = MATRIX_MARKET.replace('6000', '1');
  test.each([
    ['matlab', mat(matSparse('K', 2), matSparse('M'))],
    ['nastran', dmig('K').replace('6.0', '7.0') + dmig('M')],
    ['tar', tar({ 'K.mtx': other, 'M.mtx': MATRIX_MARKET })],
    ['matlab-7.3', matHdf5((file) => [hdf5Full(file, 'K'), hdf5Sparse(file, 'M')])],
    ['output4', output4Text('K').replace('6.0', '7.0') + output4Text('M')],
    ['matlab, a full and a sparse one', mat(matFull('K'), matSparse('M'))],
    ['a table', 'row,col,K,M\n1,1,1,4\n2,1,1,-1.5\n2,2,1,5\n3,2,1,.25\n3,3,1,6000\n'],
  ])('%s lists them, and gives the one named', async (_, content) => {
    await expect(read(content)).rejects.toThrow(/several matrices. Pick one of 'K', 'M' with --name/);
    await expect(read(content, { name: 'X' })).rejects.toThrow(/no matrix named 'X'/);
    expect(await readDense(content, { name: 'm' })).toEqual(SAMPLE);
  });

  test('a name is refused where there is no choice', async () => {
    for (const content of [MATRIX_MARKET, CLOSED['npz, csr'], SAMPLES['triplets, bare']]) {
      await expect(read(content, { name: 'M' })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    }
  });
});

describe('PETSc', () => {
  /** Two nodes of two freedoms, and the blocks that SBAIJ keeps of it. */
  const whole = [
    [9, 1, 2, 0],
    [1, 8, 3, 4],
    [2, 3, 7, 5],
    [0, 4, 5, 6],
  ];
  const stored = (size) => petsc(whole, (i, j) => Math.floor(j / size) >= Math.floor(i / size));

  test.each([1, 2, 4])('upper blocks of size %i give the whole matrix', async (size) => {
    expect(await readDense(stored(size))).toEqual(whole);
  });

  test('a triangle that writeMatrix wrote comes back from readMatrix unchanged', async () => {
    const upper = whole.map((row, i) => row.map((entry, j) => (j >= i ? entry : 0)));
    const path = save('', 'triangle.petsc');
    await writeMatrix(path, fromDense(upper));
    expect(toDense(await readMatrix(path))).toEqual(upper);
  });

  test('an unsymmetric matrix is left as it is', async () => {
    const hessenberg = whole.map((row, i) => row.map((entry, j) => (j >= i - 1 ? entry : 0)));
    expect(await readDense(petsc(hessenberg, (i, j) => j >= i - 1))).toEqual(hessenberg);
  });

  test('matrices are named by their places, also among vectors', async () => {
    const vector = Buffer.concat([Buffer.from(Int32Array.of(1211214, 2).buffer).swap32(), Buffer.alloc(16)]);
    const file = Buffer.concat([vector, stored(2), vector, CLOSED['petsc, 32-bit']]);
    await expect(read(file)).rejects.toThrow(/Pick one of '1', '2'/);
    expect([await readDense(file, { name: '1' }), await readDense(file, { name: '2' })]).toEqual([whole, SAMPLE]);
    await expect(read(file.subarray(0, -8), { name: '1' })).rejects.toThrow(/truncated/);
  });
});

describe('NASTRAN', () => {
  const lines = dmig('K').split('\n');

  test('INCLUDE is followed, also over two lines, and nothing after ENDDATA is read', async () => {
    save(`${lines.slice(4).join('\n')}`, 'Rest.pch');
    const deck = `${lines.slice(0, 4).join('\n')}\ninclude 'Re\n  st.pch'\nENDDATA\nDMIG,K,10,3,,10,3,1.\n`;
    expect(await readDense(deck)).toEqual(SAMPLE);
    await expect(read(deck.replace('st.pch', 'al.pch'))).rejects.toThrow(/input:6: it includes 'Real.pch'/);
    save("INCLUDE 'input'\n", 'Rest.pch');
    await expect(read(deck)).rejects.toThrow(/includes itself/);
  });

  test.each(['GRID    7               0.      0.      0.\n', '$ a comment\n', 'SPOINT  7\n', 'FORCE,1,7,0,1.,1.\n'])(
    'a matrix is found after 100 kB of %j',
    async (line) => {
      expect(await readDense(line.repeat(1e5 / line.length) + dmig('K'))).toEqual(SAMPLE);
    },
  );
});

describe('labels', () => {
  test.each([
    ['abaqus, matrix input', ['-1.1', '7.1', '7.2']],
    ['abaqus-element, two nodes', ['5.1', '5.2', '9.6']],
    ['nastran, large fields', ['10.3', '20.3', '30.3']],
  ])('of %s', async (name, expected) => {
    expect(pairs(await read(SAMPLES[name]))).toEqual(expected);
  });

  test('a lumped NASTRAN mass gets the empty rows that the stiffness names', async () => {
    const file = await read(`${dmig('K')}DMIG,M,0,6,2,0,,,3\nDMIG,M,20,3,,20,3,7.\n`, { name: 'M' });
    expect(toDense(file.matrix).flat()).toEqual([0, 0, 0, 0, 7, 0, 0, 0, 0]);
    expect(pairs(file)).toEqual(['10.3', '20.3', '30.3']);
  });

  test('CalculiX takes them from the .dof file, which also shows a truncation', async () => {
    const upper = '1 1 4\n1 2 -1.5\n2 2 5\n';
    save('8.1\n8.2\n9.1\n', 'job.dof');
    const file = await readMatrixFile(save(`${upper}2 3 .25\n3 3 6e3\n`, 'job.sti'));
    expect([file.format, toDense(file.matrix), pairs(file)]).toEqual(['calculix', SAMPLE, ['8.1', '8.2', '9.1']]);
    await expect(readMatrixFile(save(upper, 'job.sti'))).rejects.toThrow(/2 rows, but .*job.dof lists 3/);
    await expect(readMatrixFile(save(`${upper}2 3 .25\n`, 'job.sti'))).rejects.toThrow(/truncated/);
  });
});

const flipped = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);

test.each([
  [Buffer.from(`${'MATLAB 7.3'.padEnd(124)}\0\x02IM`), /HDF5 data cannot be read/],
  [npy('|O', '', 'pickle'), /scipy.sparse.save_npz/],
  [npy('<f8', '2, 3', Buffer.alloc(48)), /not square: it has 2 rows and 3 columns/],
  [npy('<f8', '1, 1', Buffer.alloc(8, 0xff)), /row 1, column 1 .* not a finite number/],
  [zip({ '[Content_Types].xml': Buffer.from('x') }), /Save the sheet as CSV/],
  [flipped(zip({ 'K.mtx': Buffer.from(MATRIX_MARKET) }, false), 90), /checksum/],
  [harwellBoeing('(3E9.3)', '0.400D+01-.150D+010.500D+01'), /input:7: the file ends after 3 of its 5 values/],
  [harwellBoeing('(5F4.1)', ' 4.0-1.5 5.0 abc 6.0'), /input:7: among the values, 'abc' is not a number/],
  [harwellBoeing('(5F4.1)', '').replace('RSA', 'RSE'), /unassembled/],
  [dmig('K').split('\n').slice(0, 6).join('\n').concat('\n'), /2 of the 3 columns.*truncated/],
  [`${SAMPLES['abaqus, matrix input'].repeat(3)}7,1, 7\n`, /input:16: '7,1, 7' is not five numbers/],
  [SAMPLES['abaqus-element, two nodes'].replace('0., .25, 6.E3\n', ''), /truncated/],
  [SAMPLES['octave, sparse'].replace('3 3 6000\n', ''), /6 entries, and its header states 7/],
  [SAMPLES['octave, full'].replaceAll(': 3', ': 4'), /3 of the 4 rows that its header states/],
  [output4Text('K').replace(/ +3 +2 +2\n.*\n/, '       3       2       2\n 1.0\n'), /'K' is truncated or damaged/],
  [SAMPLES['octave, sparse'].replace('3 3 6000\n', '').replaceAll('#', '%'), /its header states 7/],
  ['DMIG,K,0,6,2\nDMIG,K,1,1,,1,1,2.\n=,=,*1,=,=,*1,=,=\n', /input:3: replication/],
  [
    'DMIG,K,0,6,2\nDMIG,K,1,1,,1,1,2.,,+A\nDMIG,K,2,1,,2,1,2.\n+A,3,1,1.\n',
    /input:4: this continues a card further up/,
  ],
  ['** a job\n*Heading\n*Node\n1, 0., 0., 0.\n', /input deck.*SOLVER=MATRIXSTORAGE.*MATRIX GENERATE/],
  ['SOL 103\nCEND\nBEGIN BULK\nGRID,1,,0.,0.,0.\n', /without a DMIG matrix.*DMIGPCH/],
  ['$MeshFormat\n4.1 0 8\n$EndMeshFormat\n', /gmsh mesh.*--mesh/],
  ['(0,0) 2.0\n(0,1) -1.0\n(1,0) -1.0\n', /deal.II/],
  ['Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 2.)  (1, -1.)\n', /PETSc's text view/],
  ['c a graph\np edge 3 2\ne 1 2\ne 2 3\n', /DIMACS/],
  ['*Vertices 3\n*Edges\n1 2\n2 3\n1 3\n', /Pajek/],
  [`${'a line of a log\n'.repeat(30)}1 1 4\n2 2 5\n`, /input:1: .*too many for a title/],
  ['BZh91AY&SY', /bzip2 -dc/],
  ['version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
  ['<!DOCTYPE html>\n<p>1 2 3', /web page/],
  [Buffer.from([1, 2, 0, 0, 0, 200, 0]), /binary file in no format/],
])('a file that cannot be read is told why: %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
