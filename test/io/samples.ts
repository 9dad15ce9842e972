/** One small file of every format, each built here from its specification. All but the complex ones spell `SAMPLE`. */
import { crc32, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import * as hdf5 from 'h5wasm';
import { SAMPLE } from './files.js';

const POINTERS = [0, 2, 5, 7];
const INDICES = [0, 1, 0, 1, 2, 1, 2];
const ROWS = [0, 0, 1, 1, 1, 2, 2];
const VALUES = [4, -1.5, -1.5, 5, 0.25, 0.25, 6000];
const LOWER = [
  [1, 1, 4],
  [2, 1, -1.5],
  [2, 2, 5],
  [3, 2, 0.25],
  [3, 3, 6000],
];

const bytes = (type, list) => Buffer.from(type.from(list).buffer);
const i32 = (...list) => bytes(Int32Array, list);
const i64 = (...list) => bytes(BigInt64Array, list.map(BigInt));
const f64 = (...list) => bytes(Float64Array, list);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const padded = (data, size) => join(data, Buffer.alloc((size - (data.length % size)) % size));

export function npy(descr, shape, data, fortranOrder = 'False') {
  const dict = `${`{'descr': '${descr}', 'fortran_order': ${fortranOrder}, 'shape': (${shape}), }`.padEnd(117)}\n`;
  return join('\x93NUMPY\x01\0\x76\0', dict, data);
}

export function zip(members, deflate = true) {
  let [body, directory] = [join(), join()];
  for (const [name, content] of Object.entries(members)) {
    const data = deflate ? deflateRawSync(content) : content;
    const common = join(
      `\x14\0\0\0${deflate ? '\x08' : '\0'}\0\0\0\0\0`,
      i32(crc32(content), data.length, content.length, name.length),
    );
    directory = join(directory, 'PK\x01\x02\x14\0', common, Buffer.alloc(10), i32(body.length), name);
    body = join(body, 'PK\x03\x04', common, name, data);
  }
  const count = Object.keys(members).length;
  return join(body, directory, 'PK\x05\x06', i32(0, count * 0x10001, directory.length, body.length), '\0\0');
}

function npz(layout, arrays, deflate = true) {
  const all = { format: npy('|S3', '', layout), shape: npy('<i8', '2,', i64(3, 3)), ...arrays };
  return zip(Object.fromEntries(Object.entries(all).map(([key, array]) => [`${key}.npy`, array])), deflate);
}
const indexArray = (list) => npy('<i4', `${list.length},`, i32(...list));
const data = npy('<f8', '7,', f64(...VALUES));

export function tar(members) {
  const blocks = Object.entries(members).map(([path, content]) => {
    const header = Buffer.alloc(512);
    header.write(path);
    header.write(`${content.length.toString(8).padStart(11, '0')}\0`, 124);
    header.write('        0', 148);
    header.write('ustar\x0000', 257);
    header.write(
      `${header
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    return join(header, padded(content, 512));
  });
  return join(...blocks, Buffer.alloc(1024));
}

const element = (type, content) => join(i32(type, content.length), padded(content, 8));
const array = (kind, side, name, ...parts) =>
  element(14, join(element(6, i32(kind, 0)), element(5, i32(side, side)), element(1, name), ...parts));
export const matSparse = (name, scale = 1) =>
  array(
    5,
    3,
    name,
    element(5, i32(...INDICES)),
    element(5, i32(...POINTERS)),
    element(9, f64(...VALUES.map((x) => scale * x))),
  );
export const matFull = (name) => array(6, 3, name, element(9, f64(...SAMPLE.flat())));
export const matCompressed = (variable) => join(i32(15, deflateSync(variable).length), deflateSync(variable));
export const mat = (...variables) => join('MATLAB 5.0 MAT-file'.padEnd(124), '\0\x01IM', ...variables);
export const matComplex = mat(array(0x806, 2, 'H', element(2, join([2, 1, 1, 5])), element(9, f64(0, 3, -3, 0))));

const { FS } = await hdf5.ready;

/** `fill` gets the open HDF5 file. */
export function matHdf5(fill) {
  const file = new hdf5.File('sample.mat', 'w');
  fill(file);
  file.close();
  return join(padded(join('MATLAB 7.3 MAT-file'.padEnd(124), '\0\x02IM'), 512), FS.readFile('sample.mat'));
}
export function hdf5Full(parent, name) {
  const data = Float64Array.from(SAMPLE.flat());
  parent.create_dataset({ name, data, shape: [3, 3] }).create_attribute('MATLAB_class', 'double');
}
export function hdf5Sparse(parent, name) {
  const group = parent.create_group(name);
  group.create_attribute('MATLAB_sparse', BigUint64Array.of(3n), []);
  group.create_dataset({ name: 'jc', data: BigUint64Array.from(POINTERS, BigInt) });
  group.create_dataset({ name: 'ir', data: BigUint64Array.from(INDICES, BigInt) });
  group.create_dataset({ name: 'data', data: Float64Array.from(VALUES), chunks: [7], compression: 'gzip' });
}

/** The entries of `rows` that `isStored`. */
export function petsc(rows, isStored) {
  const columns = rows.map((row, i) => [...row.keys()].filter((j) => isStored(i, j)));
  const sizes = [1211216, rows.length, rows.length, columns.flat().length, ...columns.map(({ length }) => length)];
  const values = columns.flatMap((list, i) => list.map((j) => rows[i][j]));
  return join(i32(...sizes, ...columns.flat()).swap32(), f64(...values).swap64());
}

/** The columns of `SAMPLE`: the number of each, its first row and its values. */
const COLUMNS = [
  [1, 1, [4, -1.5]],
  [2, 1, [-1.5, 5, 0.25]],
  [3, 2, [0.25, 6000]],
];
const eights = (...list) => list.map((value) => String(value).padStart(8)).join('');

/** `lead` gives the lines before the values of a column. */
export function output4Text(name, rows = 3, lead = (j, i, count) => eights(j, i, count)) {
  const line = (values) => values.map((x) => x.toExponential(9).replace(/e(.)/, 'E$10').padStart(16)).join('');
  const columns = COLUMNS.map(([j, i, values]) => `${lead(j, i, values.length)}\n${line(values)}\n`);
  return `${eights(3, rows, 6, 2)}${name.padEnd(8)}1P,5E16.9\n${columns.join('')}${eights(4, 1, 1)}\n${line([1])}\n`;
}

function output4Binary(integers, name, rows, lead) {
  const record = (...parts) => join(i32(join(...parts).length), ...parts, i32(join(...parts).length));
  const columns = COLUMNS.map(([j, i, values]) => record(integers(...lead(j, i, values.length)), f64(...values)));
  return join(record(integers(3, rows, 6, 2), name), ...columns, record(integers(4, 1, 1), f64(1)));
}

const dmigColumn = (name, j) =>
  `DMIG*   ${name.padEnd(16)}${String(10 * j).padStart(16)}${'3'.padStart(16)}\n${LOWER.filter(([i]) => i === j)
    .map(
      ([, i, x]) =>
        `*       ${String(10 * i).padStart(16)}${'3'.padStart(16)}${x.toExponential(9).replace(/e(.)/, 'D$10').padStart(16)}\n`,
    )
    .join('')}`;
export const dmig = (name) =>
  `DMIG    ${name.padEnd(8)}       0       6       2       0                       3\n${[1, 2, 3].map((j) => dmigColumn(name, j)).join('')}`;

export const MATRIX_MARKET = `%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n${LOWER.map((entry) => `${entry.join(' ')}\n`).join('')}`;

export const harwellBoeing = (valueFormat, values) =>
  `Title\n             3             1             1             1\nRSA                        3             3             5             0\n(4I1)           (5I2)           ${valueFormat}\n1356\n 1 2 2 3 3\n${values}\n`;

/** Formats whose files say where they end, so that every cut shows. */
export const CLOSED = {
  'matrix-market, gzipped': gzipSync(MATRIX_MARKET),
  'matlab, sparse': mat(matSparse('K')),
  'matlab, compressed': mat(matCompressed(matSparse('K'))),
  'matlab, full': mat(matFull('K')),
  'matlab, in a struct': mat(
    array(2, 1, 'Problem', element(5, i32(4)), element(1, 'Z\0\0\0A\0\0\0'), matSparse('', 0), matSparse('')),
  ),
  'matlab, in a cell': mat(array(1, 1, 'C', matSparse(''))),
  'matlab-4, sparse': join(
    i32(2, 8, 3, 0, 2),
    'K\0',
    f64(...ROWS.map((i) => i + 1), 3, ...INDICES.map((j) => j + 1), 3, ...VALUES, 0),
  ),
  'matlab-4, full and big-endian': join(i32(1000, 3, 3, 0, 2).swap32(), 'K\0', f64(...SAMPLE.flat()).swap64()),
  'npy, big-endian singles': npy('>f4', '3, 3', bytes(Float32Array, SAMPLE.flat()).swap32()),
  'npz, csr': npz('csr', { indptr: indexArray(POINTERS), indices: indexArray(INDICES), data }),
  'npz, csc and stored': npz(
    'csc',
    { indptr: npy('<i8', '4,', i64(...POINTERS)), indices: indexArray(INDICES), data },
    false,
  ),
  'npz, coo': npz('coo', { row: indexArray(ROWS), col: indexArray(INDICES), data }),
  'npz, dia': npz('dia', {
    offsets: indexArray([-1, 0, 1]),
    data: npy('<f8', '3, 3', f64(-1.5, 0.25, 9, 4, 5, 6000, 9, -1.5, 0.25)),
  }),
  'npz, bsr': npz('bsr', {
    indptr: indexArray([0, 1]),
    indices: indexArray([0]),
    data: npy('<f8', '1, 3, 3', f64(...SAMPLE.flat())),
  }),
  'matrix-market, zipped': zip({ 'K.mtx': Buffer.from(MATRIX_MARKET) }),
  'matrix-market, in a tar': tar({ 'K/K_b.mtx': 'not this one', 'K/K.mtx': MATRIX_MARKET }),
  'matlab-7.3, sparse in a struct': matHdf5((file) => hdf5Sparse(file.create_group('model'), 'K')),
  'output4-binary, dense': output4Binary(i32, 'K       ', 3, (j, i, count) => [j, i, 2 * count]),
  'output4-binary, sparse': output4Binary(i32, 'K       ', 3, (j, i, count) => [
    j,
    0,
    2 * count + 1,
    i + 65536 * (2 * count + 1),
  ]),
  'petsc, 32-bit': join(i32(1211216, 3, 3, 7, 2, 3, 2, ...INDICES).swap32(), f64(...VALUES).swap64()),
  'petsc, 64-bit': join(i64(1211216, 3, 3, 7, 2, 3, 2, ...INDICES).swap64(), f64(...VALUES).swap64()),
  'petsc, dense': join(i32(1211216, 3, 3, -1).swap32(), f64(...SAMPLE.flat()).swap64()),
};

/** [1.5 0 3; 0 -2 4] in each format that can hold it. */
export const WIDE = (() => {
  const [pointers, rows, values, byColumns] = [
    [0, 1, 2, 4],
    [0, 1, 0, 1],
    [1.5, -2, 3, 4],
    [1.5, 0, 0, -2, 3, 4],
  ];
  const triplets = '1 1 1.5\n2 2 -2\n1 3 3\n2 3 4\n';
  const integers = (...list) => npy('<i4', `${list.length},`, i32(...list));
  const sparse = (layout, members, data = npy('<f8', '4,', f64(...values))) =>
    zip({ 'format.npy': npy('|S3', '', join(layout)), 'shape.npy': integers(2, 3), 'data.npy': data, ...members });
  const variable = (kind, ...parts) =>
    mat(element(14, join(element(6, i32(kind, 0)), element(5, i32(2, 3)), element(1, 'X'), ...parts)));
  const column = (j, i, ...list) =>
    `${eights(j, i, list.length)}\n${list.map((x) => x.toFixed(9).padStart(16)).join('')}\n`;
  return {
    'matrix-market, coordinate': `%%MatrixMarket matrix coordinate real general\n2 3 4\n${triplets}`,
    'matrix-market, array': `%%MatrixMarket matrix array real general\n2 3\n${byColumns.join('\n')}\n`,
    'harwell-boeing': 'title\n 3 1 1 1\nRRA 2 3 4 0\n(4I2) (4I2) (4F5.1)\n 1 2 3 5\n 1 2 1 2\n  1.5 -2.0  3.0  4.0\n',
    'npy, by rows': npy('<f8', '2, 3', f64(1.5, 0, 3, 0, -2, 4)),
    'npy, by columns': npy('<f8', '2, 3', f64(...byColumns), 'True'),
    'npz, dense': zip({ 'X.npy': npy('<f8', '2, 3', f64(...byColumns), 'True'), 'y.npy': integers(0, 1) }),
    'npz, csc': sparse('csc', { 'indptr.npy': integers(...pointers), 'indices.npy': integers(...rows) }),
    'npz, csr': sparse(
      'csr',
      { 'indptr.npy': integers(0, 2, 4), 'indices.npy': integers(0, 2, 1, 2) },
      npy('<f8', '4,', f64(1.5, 3, -2, 4)),
    ),
    'npz, coo': sparse('coo', { 'row.npy': integers(...rows), 'col.npy': integers(0, 1, 2, 2) }),
    'npz, dia': sparse(
      'dia',
      { 'offsets.npy': integers(0, 1, 2) },
      npy('<f8', '3, 3', f64(1.5, -2, 9, 9, 0, 4, 9, 9, 3)),
    ),
    'npz, bsr': sparse(
      'bsr',
      { 'indptr.npy': integers(0, 3), 'indices.npy': integers(0, 1, 2) },
      npy('<f8', '3, 2, 1', f64(...byColumns)),
    ),
    'matlab, full': variable(6, element(9, f64(...byColumns))),
    'matlab, sparse': variable(5, element(5, i32(...rows)), element(5, i32(...pointers)), element(9, f64(...values))),
    'matlab-4, full': join(i32(0, 2, 3, 0, 2), 'X\0', f64(...byColumns)),
    'matlab-4, sparse': join(i32(2, 5, 3, 0, 2), 'X\0', f64(1, 2, 1, 2, 2, 1, 2, 3, 3, 3, ...values, 0)),
    'matlab-7.3': matHdf5((file) =>
      file
        .create_dataset({ name: 'X', data: Float64Array.from(byColumns), shape: [3, 2] })
        .create_attribute('MATLAB_class', 'double'),
    ),
    petsc: join(i32(1211216, 2, 3, 4, 2, 2, 0, 2, 1, 2).swap32(), f64(1.5, 3, -2, 4).swap64()),
    output4: `${eights(3, 2, 2, 2)}X       1P,5E16.9\n${column(1, 1, 1.5)}${column(2, 2, -2)}${column(3, 1, 3, 4)}${column(4, 1, 1)}`,
    nastran: 'DMIG,X,0,9,1,,,,3\nDMIG,X,1,0,,7,1,1.5\nDMIG,X,2,0,,7,2,-2.\nDMIG,X,3,0,,7,1,3.,,\n,7,2,4.\n',
    'octave, sparse': `# name: X\n# type: sparse matrix\n# nnz: 4\n# rows: 2\n# columns: 3\n${triplets}`,
    'octave, full': '# name: X\n# type: matrix\n# rows: 2\n# columns: 3\n 1.5 0 3\n 0 -2 4\n',
    'triplets, with a header': `row col value\n${triplets}`,
    'dense, bare': '1.5,0,3\n0,-2,4\n',
    'dense, with numbered rows and a class': 'Id;a;b;c;class\n1;1,5;0;3;x\n2;0;-2;4;y\n',
    'dense, with numbered columns': '0,1,2\n1.5,0,3\n0,-2,4\n',
  };
})();

export const SAMPLES = {
  ...CLOSED,
  'matrix-market, coordinate': MATRIX_MARKET,
  'matrix-market, array': '%%MatrixMarket matrix array real symmetric\n3 3\n4\n-1.5\n0\n5\n.25\n6000\n',
  'harwell-boeing, fields that touch': harwellBoeing('(3D9.3)', '0.400D+01-.150D+010.500D+01\n0.250D+000.600D 04'),
  'harwell-boeing, scaled': harwellBoeing('(1P,5F8.1)', '    40.0   -15.0  5.0E+0     2.5 60000.0'),
  'harwell-boeing, parted by blanks': harwellBoeing('(5E25.16)', '4.0 -1.5 5.0 0.25 6e3'),
  'matlab-7.3, full': matHdf5((file) => hdf5Full(file, 'K')),
  'output4-binary, BIGMAT in 64 bits': output4Binary(i64, 'K'.padEnd(16), -3, (j, i, count) => [
    j,
    0,
    count + 2,
    count + 1,
    i,
  ]),
  'output4, dense': output4Text('K'),
  'output4, sparse': output4Text(
    'K',
    3,
    (j, i, count) => `${eights(j, 0, 2 * count + 1)}\n${eights(i + 65536 * (2 * count + 1))}`,
  ),
  'output4, BIGMAT': output4Text(
    'K',
    -3,
    (j, i, count) => `${eights(j, 0, 2 * count + 2)}\n${eights(2 * count + 1, i)}`,
  ),
  'octave, sparse': `# name: K\n# type: sparse matrix\n# nnz: 7\n# rows: 3\n# columns: 3\n${ROWS.map((j, k) => `${INDICES[k] + 1} ${j + 1} ${VALUES[k]}\n`).join('')}`,
  'octave, full': `# name: K\n# type: matrix\n# rows: 3\n# columns: 3\n${SAMPLE.map((row) => ` ${row.join(' ')}\n`).join('')}`,
  'nastran, large fields': dmig('KAAX'),
  'nastran, small and free fields': [
    '$ a comment',
    'GRID    1               0.      0.      0.',
    'DMIG    K       1       1               1       1       4.              +A',
    '+A      1       2       -1.5',
    'DMIG,K,0,6,1',
    'DMIG,K,1,2,,1,2,5.,,',
    ',2,1,2.5-1',
    'dmig\tk\t2\t1\t\t2\t1\t6.+3\n',
  ].join('\n'),
  'abaqus, matrix input':
    '7,2, 7,2, 6.0e+03\n7,1, 7,2, 2.5e-01\n-1,1, -1,1, 4.0e+00\n7,1, -1,1, -1.5e+00\n7,1, 7,1, 5.0e+00\n',
  'abaqus-element, two nodes':
    '*USER ELEMENT, NODES= 2, LINEAR\n** ELEMENT NODES\n**  5,  9\n 1, 2\n 2, 6\n*MATRIX,TYPE=STIFFNESS\n4.,\n-1.5, 5.\n0., .25, 6.E3\n',
  'triplets, with a header': `Stiffness\nrow;col;value\n${LOWER.map((entry) => `${entry.join(';').replace('.', ',')}\n`).join('')}`,
  'triplets, bare': ROWS.map((i, k) => `${i} ${INDICES[k]} ${VALUES[k]}\n`).join(''),
  'dense, with names': `"",a,b,c\n${SAMPLE.map((row, i) => `"${'abc'[i]}",${row}\n`).join('')}`,
};
