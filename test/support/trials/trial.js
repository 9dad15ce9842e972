// A trial is a problem and a request, both fixed by a family's name and a seed.
import { disguise } from './disguise.js';
import { drawing } from './draw.js';
import { FAMILIES } from './families.js';
import { faultOf } from './judge.js';
import { drawRequest } from './requests.js';

export const NAMES = Object.keys(FAMILIES);

/** Far past the slowest trial, so that only a hang meets it. */
const LIMIT_MS = 60_000;

/** The families take turns. */
export const familyOf = (seed) => NAMES[seed % NAMES.length];

/** Without `rows`, it has 3,000 to 30,000, and seven problems in ten have under 4,000. */
export function drawProblem(family, seed, rows) {
  const draw = drawing([...family].reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) % 1_000_003, 0) + seed);
  const n = rows ?? Math.round(3000 * 9 ** (draw.real(0, 1) ** 8));
  return { draw, problem: disguise(FAMILIES[family](draw, n), draw) };
}

function describe({ A, notes }, request) {
  const { M, constraints, ...options } = request.options;
  const forms = Object.entries({ A: request.A, M })
    .filter(([, S]) => S?.apply)
    .map(([name, S]) => `${name} an operator${S.diagonal ? ' with its diagonal' : ''}`);
  const shown = JSON.stringify(options, (_, value) => {
    if (value === 'auto') return undefined;
    return typeof value === 'function' ? 'function' : value;
  });
  return `n ${A.n}, ${[...notes, ...forms].join(', ')} ${shown.replaceAll('"', '')}`;
}

/** Gives { outcome, fault, description, seconds }. The outcome is 'right', 'wrong', or 'failed' if `eigs` rejects. */
export async function runTrial(eigs, family, seed, { threads } = {}) {
  const { draw, problem } = drawProblem(family, seed);
  const request = drawRequest(problem, draw);
  const began = performance.now();
  const { result, error } = await eigs(request.A, {
    ...request.options,
    threads,
    signal: AbortSignal.timeout(LIMIT_MS),
  }).then(
    (result) => ({ result }),
    (error) => ({ error }),
  );
  const facts = { description: describe(problem, request), seconds: (performance.now() - began) / 1000 };
  if (!result) return { outcome: 'failed', fault: `${error.name} ${error.code ?? ''}: ${error.message}`, ...facts };
  const fault = faultOf(problem, request.options, result);
  return { outcome: fault ? 'wrong' : 'right', fault, ...facts };
}
