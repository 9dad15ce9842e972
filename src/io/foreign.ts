import type { Source } from './source.js';

/** Files that people pass by mistake, each with the way out. Patterns see one character a byte. */
const FOREIGN: [RegExp, string][] = [
  [/^BZh[1-9]/, 'it is packed with bzip2. Unpack it first, or pipe it in: bzip2 -dc FILE | lowmode solve -'],
  [/^\xfd7zXZ/, 'it is packed with xz. Unpack it first, or pipe it in: xz -dc FILE | lowmode solve -'],
  [/^\(\xb5\/\xfd/, 'it is packed with zstd. Unpack it first, or pipe it in: zstd -dc FILE | lowmode solve -'],
  [/^(7z\xbc\xaf|Rar!)/, 'it is a 7z or RAR archive. Unpack it first'],
  [/^\x89HDF/, 'it is an HDF5 file. Export the matrix as Matrix Market, for example with scipy.io.mmwrite'],
  [/^\xd0\xcf.\xe0/s, 'it is an Excel workbook. Save the sheet as CSV'],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer, not the matrix. Fetch the file with: git lfs pull'],
  [/^\s*<(!doctype html|html)/i, 'it is a web page, not a matrix. Download the raw file'],
  [
    /^ply\s+format |^C?N?OFF\s+\d|^v +\S+ +\S+ +\S+\s+^[vf] |^solid\b.*\s+facet /m,
    'it is a mesh, not a matrix. Read it with readMesh',
  ],
  [
    /^(\s*\d+\.\d\r?\n){4,}(\s*\d*\.?\d?\s*)$/,
    'it lists node.direction for each row, as a CalculiX .dof file does, and is not a matrix. Pass the .sti or .mas file',
  ],
];

const AS_MATRIX_MARKET = 'Save the matrix as Matrix Market';
const AS_EDGES = 'Write one edge a line, from, to and perhaps a weight, as networkx.write_weighted_edgelist does';

/** Text that has no banner of ours, and whose lines could pass for edges or for a table. By its head, or its name. */
const LOOKALIKES: [head: RegExp, cause: string, name?: RegExp][] = [
  [
    /^\*(NODE|ELEMENT|HEADING|INCLUDE|PART|STEP)\s*(,|$)/im,
    'it is an input deck, not a matrix. For CalculiX, give it a step with *FREQUENCY, SOLVER=MATRIXSTORAGE, run it, and then: lowmode solve JOB.sti --mass JOB.mas --mesh JOB.inp. For Abaqus, the step is *MATRIX GENERATE, STIFFNESS, MASS and *MATRIX OUTPUT, STIFFNESS, MASS, FORMAT=MATRIX INPUT, which write JOB_STIF1.mtx and JOB_MASS1.mtx',
  ],
  [
    /^(\/PREP7|NBLOCK,)/im,
    'it is an ANSYS input file, not a matrix. Export K and M from JOB.full with HBMAT, or with *SMAT and *EXPORT',
  ],
  [
    /^\$MeshFormat/m,
    'it is a gmsh mesh, not a matrix. Pass the matrices that were assembled on it, and this file as --mesh',
  ],
  [
    /^%?Mat Object:|^row \d+: *\(\d+,/m,
    "it is PETSc's text view of a matrix, which is rounded. Write it with a binary viewer: -mat_view binary:A.petsc",
  ],
  [
    /^ *\(\d+, ?\d+\)\s+[-+.\d]/m,
    `it is a matrix as deal.II, SciPy or MATLAB print it, which is rounded. ${AS_MATRIX_MARKET}`,
  ],
  [/^\S+( \d+:[-+.\de]+){2}/m, `it is in the format of LIBSVM. ${AS_MATRIX_MARKET}`],
  [/^p[ \t]+[a-z]+([ \t]+\d+){2}\s*$|^(e \d+ \d+\r?\n){3}/im, `it is a DIMACS graph. ${AS_EDGES}`],
  [/^\*(vertices|network)\b/im, `it is a Pajek network. ${AS_EDGES}`],
  [/^\s{0,80}graph\s*\[/m, `it is a GML graph. ${AS_EDGES}`],
  [/^(strict )?(di)?graph\b.*\{\s*$/m, `it is a Graphviz graph. ${AS_EDGES}`],
  [/<(graphml|gexf)\b/, `it is a GraphML or GEXF graph. ${AS_EDGES}`],
  [/^(\S+[ \t](pp|pd)[ \t].*\r?\n){3}/m, `it is a Cytoscape SIF network. ${AS_EDGES}`, /\.sif(\.gz)?$/i],
  [/^nodedef>/im, `it is a GDF graph. ${AS_EDGES}`],
  [/^# GMT .*\r?\n# .*\r?\n|^\S+ \{[}']/m, `it is an adjacency list. ${AS_EDGES}`, /(adjlist|\.lgl)(\.gz)?$/i],
  [/^# vtk DataFile|<VTKFile\b/, 'it is a VTK file, not a matrix'],
  [/^\s*(<\?xml|\{\s*"|\[\s*[[{])/, `it is XML or JSON. ${AS_MATRIX_MARKET}`],
];

export function refuseLookalike(source: Source): void {
  const head = source.head.toString('latin1');
  const known = LOOKALIKES.find(([pattern, , name]) => pattern.test(head) || name?.test(source.name));
  if (known) throw source.error(known[1]);
}

/** Refuses a file that is known to be no matrix. `text` is `bytes` after `asText`. */
export function refuseForeign(bytes: Source, text: Source): void {
  const head = text.head.toString('latin1', 0, 1024);
  if (text.isShort && text.head.toString('latin1').trim() === '') throw text.error('it is empty');
  const raw = bytes.head.toString('latin1', 0, 1024);
  const known = FOREIGN.find(([pattern]) => pattern.test(raw));
  if (known) throw text.error(known[1]);
  if (head.includes('\0'))
    throw text.error('it is a binary file in no format that lowmode knows. Export the matrix as Matrix Market');
}
