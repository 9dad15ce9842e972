// export.js NAME K REFERENCE FOLDER writes a problem's arrays, so that both sides solve the very same matrices, and prints
// its known values. It is a process of its own because a child's peak of memory starts from the size of its parent.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beamRigidModes } from '../../dist/src/gallery/beam.js';
import { writeArrays } from '../support/arrays.js';
import { loadProblem, sizesOf } from '../support/problems.js';

const [name, k, reference, folder] = process.argv.slice(2);
const { A, M, expected } = await loadProblem(name, Number(k), reference);
writeArrays(folder, { A, M });
// The multigrid peers get the beam's rigid-body modes; lowmode does not.
for (const mode of name.startsWith('beam:') ? beamRigidModes(...sizesOf(name)) : []) {
  writeFileSync(join(folder, 'rigid'), mode, { flag: 'a' });
}
console.log(JSON.stringify({ n: A.n, expected }));
