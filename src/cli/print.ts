import { type EffectiveMass, effectiveMasses, modalProperties } from '../model/modal.js';
import { describeModel, type Model } from '../model/model.js';
import type { Outcome } from '../outcome.js';
import { massTables } from '../report/masses.js';
import { verdict } from '../report/verdict.js';
import { count, counted, facts, json, precise, rough, seconds, table } from './text.js';

/** All that `solve` prints. */
export interface Solution extends Outcome {
  problem: { n: number; description: string; components?: number };
  frequencies?: Float64Array;
  rigid?: boolean[];
  effectiveMasses: EffectiveMass[];
}

export function describeSolution(input: Model, outcome: Outcome, flags: { frequencies?: boolean }): Solution {
  const { result } = outcome;
  const problem = { n: input.A.n, description: describeModel(input), components: input.laplacian?.components.count };
  if (flags.frequencies) return { ...outcome, problem, ...modalProperties(input, result) };
  return { ...outcome, problem, effectiveMasses: effectiveMasses(input, result.vectors) };
}

export function asJson({ problem, result, failure, frequencies, rigid, effectiveMasses }: Solution): string {
  const { vectors, ...rest } = result;
  return json({
    converged: !failure,
    n: problem.n,
    components: problem.components,
    frequencies,
    rigid,
    effectiveMasses: effectiveMasses.length > 0 ? effectiveMasses : undefined,
    ...rest,
  });
}

export function asCsv({ result, frequencies, rigid, effectiveMasses }: Solution): string {
  const columns: [string, ArrayLike<number | boolean> | undefined][] = [
    ['mode', result.values.map((_, i) => i + 1)],
    ['value', result.values],
    ['hertz', frequencies],
    ['residual', result.residuals],
    ['error_bound', result.errorBounds],
    ['rigid', rigid],
    ...effectiveMasses.map(({ direction, masses }): [string, number[]] => [`mass_${direction}`, masses]),
    ...effectiveMasses.map(({ direction, participation }): [string, number[]] => [
      `participation_${direction}`,
      participation,
    ]),
  ];
  const present = columns.filter(([, cells]) => cells);
  const rows = Array.from(result.values, (_, i) => present.map(([, cells]) => cells?.[i]));
  return [present.map(([name]) => name), ...rows].map((row) => `${row.join(',')}\n`).join('');
}

export function asText(solution: Solution): string {
  const { effectiveMasses, result } = solution;
  const parts = [summary(solution), result.values.length > 0 ? pairTable(solution) : 'No eigenvalue was found.\n'];
  for (const { title, columns, rows } of massTables(effectiveMasses))
    parts.push(`${title.toLowerCase()}\n${table([columns, ...rows])}`);
  return parts.join('\n');
}

function summary({ problem, result, failure }: Solution): string {
  const { method, preconditioner, reasons, steps, threads, setupSeconds, solveSeconds } = result.stats;
  const work = `${counted(steps, 'step')} on ${counted(threads, result.stats.engine === 'slepc' ? 'rank' : 'thread')}`;
  return facts([
    ['problem', problem.description],
    ['method', method],
    ['preconditioner', preconditioner],
    ...reasons.map((reason, i): [string, string] => [i === 0 ? 'why' : '', reason]),
    ['work', `${work}, ${seconds(setupSeconds)} to set up and ${seconds(solveSeconds)} to solve`],
    ...verdict(result, Boolean(failure)),
  ]);
}

function pairTable({ result: { values, residuals, errorBounds }, frequencies, rigid }: Solution): string {
  const rows = Array.from(values, (value, i) => [
    count(i + 1),
    ...(frequencies ? [precise(frequencies[i])] : []),
    precise(value),
    rough(residuals[i]),
    rough(errorBounds[i]),
    rigid?.[i] ? 'rigid body' : '',
  ]);
  return table([['mode', ...(frequencies ? ['hertz'] : []), 'eigenvalue', 'residual', 'error bound', ''], ...rows]);
}
