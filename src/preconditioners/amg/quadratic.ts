// The linear elements inside a mesh of quadratic ones. threads/kernels/amgSetup/quadratic.ts tells how they are found.
import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { spreadPlace } from '../../linalg/sample.js';
import { Candidates } from './candidates.js';
import { cut, type LevelMatrix, type Sparse } from './sparse.js';

const MOST_PARENTS = 8;
const SAMPLES = 48;

/** A level is worth making if it leaves out this share of the nodes. A solid mesh has 85%, and a plane one 75%. */
const LEAST_SHARE = 0.35;

/** Whether most nodes of a sample share all their neighbours with two other nodes, as the middle of an edge does. */
export function seemsQuadratic(job: Job, { rows, first, end, index, keys = index }: LevelMatrix): boolean {
  let covered = 0;
  for (let k = 1; k <= SAMPLES; k++) {
    if (job.call(kernels.cellSize, first, end, index, keys, spreadPlace(k, rows), null) >= 3) covered++;
  }
  return 2 * covered >= SAMPLES;
}

/**
 * P from the vertices to all nodes, in `forP`, and the candidates on the vertices, in `forV`. Undefined if too few nodes
 * lie between vertices. `unit` is a typical scale.
 */
export async function interpolation(
  [forP, forV]: [Job, Job],
  A: LevelMatrix,
  V: Candidates,
  unit: number,
): Promise<{ P: Sparse<Float32Array>; V: Candidates } | undefined> {
  const { rows, height: b } = A;
  const scratch = forP.scope();
  const mesh = scratch.u8(scratch.call(kernels.meshBytes));
  const cells = [scratch.u8(A.entries), scratch.i32(rows), scratch.u8(rows)] as const;
  const parents = [scratch.i32(MOST_PARENTS * rows), scratch.i32(rows)] as const;
  scratch.call(
    kernels.bindMesh,
    mesh,
    rows,
    b,
    A.first,
    A.end,
    A.index,
    A.keys ?? A.index,
    A.scale,
    ...cells,
    ...parents,
  );
  const chunks = cut(rows, 8 * A.entries);
  scratch.run(kernels.findCells, ...chunks, mesh);
  await scratch.pause();
  for (const dimension of [1, 2, 3]) scratch.run(kernels.resolveCells, ...chunks, mesh, dimension);
  const [first, numbers] = [forP.i32(rows + 1), scratch.i32(rows + 1)];
  scratch.run(kernels.countInterpolation, ...cut(rows), mesh, first, numbers);
  const [entries, columns] = [scratch.countsToStarts(first), scratch.countsToStarts(numbers)];
  if (rows - columns < LEAST_SHARE * rows) return undefined;
  const [index, values] = [forP.i32(entries), forP.f32(entries * b * b)];
  const coarse = new Candidates(forV, columns * b, V.kind);
  const to = [index, values, ...V.arrays, coarse.data, coarse.stride] as const;
  scratch.run(kernels.writeInterpolation, ...cut(rows, values.length), mesh, first, numbers, unit, ...to);
  scratch.close();
  return {
    P: { rows, columns, height: b, width: b, entries, first, end: first.subarray(1), index, values },
    V: coarse,
  };
}
