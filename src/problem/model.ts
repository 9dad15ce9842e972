import { type Chunks, rowChunks } from '../../threads/chunks.js';
import type { Job } from '../../threads/job.js';
import { type IndefiniteMass, indefiniteMass, MASS_ROUNDING } from '../linalg/mass.js';
import type { Pencil } from '../linalg/pencil.js';
import { SlicedMatrix } from '../linalg/sliced.js';
import { invalidMatrix } from '../linalg/values.js';
import { Factors } from './factors.js';
import { levelLooseRows, typicalOf } from './loose.js';
import { type Massless, weighMass } from './massless.js';
import { loadOperand, type Matrix, type Operand, sizeOf } from './operand.js';
import { type Loaded, rowSizesBeside } from './probe.js';
import { allocateWeights, fillEmptyRows, type RowFacts, readDiagonal, surveyRows } from './survey.js';

/** The user's problem: the pencil that methods work on, and the entries and facts that preconditioners are built from. */
export interface Model {
  pencil: Pencil;
  A: Operand;
  M?: Operand;
  massless: Massless;
  /** Of the rows of A. Both matrices are cut by them. */
  chunks: Chunks;
  facts: RowFacts;
  factors: Factors;
  /** The lowest eigenvalue is known to have a vector without negative entries. */
  positiveMode: boolean;
  /** On a smooth vector M is about this multiple of its diagonal. */
  lumping: number;
  /** Gershgorin's discs show M to be definite. */
  dominantMass: boolean;
  /** Set once a test has shown M to be singular. */
  singularMass?: boolean;
  /** Set once a test has shown M to be indefinite. */
  indefiniteMass?: IndefiniteMass;
  /** The user's eigenvalues are this times the pencil's. It is negative where A is held negated. */
  valueUnit: number;
  /** The user's eigenvectors are this times the pencil's. */
  vectorUnit: number;
}

/** The model of a problem whose M must be semidefinite. */
export async function loadModel(job: Job, A: Matrix, M?: Matrix, names = ['A', 'M']): Promise<Model> {
  const { complex } = sizeOf(A, M, names);
  const a = await loadOperand(job, A, names[0], complex);
  const model = await buildModel(job, a, M && (await loadOperand(job, M, names[1], complex)), new Factors(job));
  if (model.indefiniteMass) throw model.indefiniteMass;
  return model;
}

export async function buildModel(job: Job, a: Loaded, m: Loaded | undefined, factors: Factors): Promise<Model> {
  const { n, complex } = a.csr;
  const valueUnit = a.unit / (m?.unit ?? 1);
  if (valueUnit === 0 || !Number.isFinite(valueUnit)) throw outOfRange();
  const chunks = rowChunks(job, a.csr.rowPtr);
  const [A, M] = [withDiagonal(job, a, chunks), m && withDiagonal(job, m, chunks)];
  await job.pause();

  const shape = { n, complex };
  const { mass, massless } = weighMass(job, A, M);
  const massFacts = M && surveyRows(job, M.csr, chunks, M.diagonal, mass);
  const regularMass = !massFacts || (!M.free && massless.count === 0 && massFacts.disc > (M.isDiagonal ? 0 : 1e-12));
  const stiffness = allocateWeights(job, shape);
  const width = complex ? 2 : 1;
  const facts = surveyRows(job, A.csr, chunks, A.diagonal, mass, stiffness);
  if (a.free) {
    // The stand-in shows nothing of the entries off the diagonal.
    facts.disc = -Infinity;
    const sizes = mass && a.free.hasDiagonal ? rowSizesBeside(job, a.free.operator, shape, mass) : a.free.rowSizes;
    for (let p = 0; p < width * n; p++) stiffness[p] = Math.max(stiffness[p], sizes[complex ? p >> 1 : p]);
  }
  if (facts.emptyRows > 0) fillEmptyRows(job, stiffness, mass, facts.softest);
  facts.softest = Math.max(facts.softest, levelLooseRows(A.csr, stiffness, mass, facts));
  const typical = typicalOf(n, (i) => stiffness[width * i] / (mass?.[width * i] ?? 1), facts.softest);
  await job.pause();

  const operatorOf = ({ csr, free }: Loaded) => free?.operator ?? new SlicedMatrix(job, csr, chunks);
  const operators = { A: operatorOf(A), M: M && operatorOf(M) };
  await job.pause();
  return {
    pencil: { ...shape, ...operators, mass, stiffness, typical, regularMass },
    A,
    M,
    massless,
    dominantMass: regularMass,
    chunks,
    facts,
    factors,
    positiveMode:
      !a.free &&
      !m?.free &&
      facts.nonPositive &&
      (!M || M.isDiagonal || (massFacts?.nonNegative === true && facts.disc >= 0)),
    lumping: massFacts?.nonNegative && massFacts.smoothness > 1 ? massFacts.smoothness : 1,
    indefiniteMass: massFacts && screenMass(massFacts, M),
    valueUnit,
    vectorUnit: 1 / Math.sqrt(M?.unit ?? 1),
  };
}

export function outOfRange() {
  return invalidMatrix('the eigenvalues lie outside the range of double precision. Scale A or M by a constant.');
}

function withDiagonal(job: Job, loaded: Loaded, chunks: Chunks): Operand {
  const diagonal = readDiagonal(job, loaded.csr, chunks);
  return { ...loaded, ...diagonal, isDiagonal: diagonal.isDiagonal && !loaded.free };
}

/** The error for an M whose diagonal or 2 x 2 minors show it indefinite. */
function screenMass({ disc, leastDiagonal, indefiniteRow }: RowFacts, { diagonal, unit }: Operand) {
  // Rounding in an export may leave a massless row with a trace of either sign.
  if (leastDiagonal < -MASS_ROUNDING) {
    const row = diagonal.indexOf(diagonal.reduce((least, entry) => Math.min(least, entry)));
    return indefiniteMass(`M[${row}, ${row}] is ${unit * diagonal[row]}`);
  }
  if (indefiniteRow >= 0 && disc < -MASS_ROUNDING) {
    return indefiniteMass(`an entry in row ${indefiniteRow} outweighs the diagonal entries of its row and column`);
  }
  return undefined;
}
