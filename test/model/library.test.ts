import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import {
  eigs,
  eigsInHertz,
  fromDense,
  modalProperties,
  readModel,
  readVectors,
  writeReport,
  writeVectors,
} from '../../src/index.js';
import { expectValues, matrixMarket } from '../cli/command.js';
import { folder, save } from '../io/files.js';

/** Three masses of 2 kg along x, joined by springs of 800 N/m. With the first held, λ = 400 (3 ∓ √5) / 2. */
const K = save('1 1 800\n1 2 -800\n2 2 1600\n2 3 -800\n3 3 800\n', 'job.sti');
const M = save('1 1 2\n2 2 2\n3 3 2\n', 'job.mas');
save('5.1\n6.1\n7.1\n', 'job.dof');
const HELD = [200 * (3 - Math.sqrt(5)), 200 * (3 + Math.sqrt(5))];
const hertz = (value) => Math.sqrt(value) / (2 * Math.PI);

test('the library goes from an export to frequencies, vectors and a report', async () => {
  const model = await readModel(pathToFileURL(K), { mass: pathToFileURL(M), fixed: save('5\n', 'held.txt') });
  expect(model.notes).toEqual(['Fixed 1 freedom; 2 are left.']);
  const result = await eigs(model.A, { M: model.M, k: 2 });
  const { frequencies, rigid, effectiveMasses } = modalProperties(model, result);
  expectValues(frequencies, HELD.map(hertz));
  expect(rigid).toEqual([false, false]);
  expectValues(effectiveMasses[0].masses, [2 + 4 / Math.sqrt(5), 2 - 4 / Math.sqrt(5)]);

  const [vectors, report] = [join(folder, 'modes.csv'), join(folder, 'modes.html')];
  await writeVectors(vectors, model, result);
  expect(readFileSync(vectors, 'utf8')).toMatch(/^node,freedom,mode_1,mode_2\n5,1,0,0\n6,1,/);
  expect(await readVectors(vectors, model)).toEqual(result.vectors);
  await writeReport(report, model, result, { frequencies: true });
  expect(readFileSync(report, 'utf8')).toContain(hertz(HELD[0]).toPrecision(9));

  const band = await eigsInHertz(model.A, { M: model.M, interval: [3, 6] });
  expectValues(band.values, [HELD[1]]);
});

test('bare matrices serve as a model, and the result of another problem is refused', async () => {
  const A = fromDense([
    [2, -1],
    [-1, 2],
  ]);
  const result = await eigs(A);
  expectValues(modalProperties({ A }, result).frequencies, [hertz(1)]);
  const path = join(folder, 'other.npy');
  await expect(writeVectors(path, { A: fromDense([[1]]) }, result)).rejects.toThrow(/vectors of 1 entries/);
  const plain = { ...result, vectors: result.vectors.map((x) => [...x]) };
  await expect(writeVectors(path, { A }, plain)).rejects.toThrow(/each a Float64Array/);
  await expect(writeReport(path, { A }, { ...result, stats: {} })).rejects.toThrow(/the whole result/);
  await expect(writeVectors(path, A, result)).rejects.toThrow(/A model is what readModel gives/);
  await expect(readModel(K, { masss: M })).rejects.toThrow(/unknown option 'masss'/);
  expect(existsSync(path)).toBe(false);
});

test('rows that share a label stay apart', async () => {
  save('5.1\n5.1\n7.1\n', 'shell.dof');
  const stiffness = save(readFileSync(K), 'shell.sti');
  const { A, M: mass } = await readModel(stiffness, { mass: save(readFileSync(M), 'shell.mas') });
  expectValues((await eigs(A, { M: mass, k: 3 })).values, [0, 400, 1200]);
  await expect(readModel(stiffness, { mass: M })).rejects.toThrow(/repeat freedom 1 of node 5 unequally often/);
  await expect(readModel(K, { mass: join(folder, 'shell.mas') })).rejects.toThrow(/node 5 unequally often/);
});

test('symmetrize refuses a pattern that is neither symmetric nor one triangle, but for a graph', async () => {
  const path = save(
    matrixMarket([
      [2, 1, 0],
      [1, 2, 1],
      [0, 0, 2],
    ]),
  );
  await expect(readModel(path, { symmetrize: true })).rejects.toThrow(/Row 2, column 3 .* averaging would halve it/);
  const { A } = await readModel(path, { symmetrize: true, laplacian: true });
  expect([...A.values]).toEqual([1, -1, -1, 1.5, -0.5, -0.5, 0.5]);
});
