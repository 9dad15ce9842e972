// A transformed problem has residuals of its own. This holds it to those of the user's.
import type { Block } from '../linalg/block.js';
import type { Failure } from '../methods/method.js';
import { passes, WORST_ROUNDING } from '../methods/stopping.js';
import type { Pairs } from './export.js';
import type { Answer, Course } from './monitor.js';

/** Each round is a whole search. Pairs that are still short after so many are held up by rounding. */
const MAX_ROUNDS = 4;

/** The share of the tolerance that a round aims at. */
const MARGIN = 0.3;

export interface Round extends Answer {
  /** The transformed problem's vectors, for the next round to start from. */
  start: Block;
}

export function allPass({ measures, order }: Pairs, tol: number, rounding?: number): boolean {
  return order.every((place) => passes(measures[place], tol, rounding));
}

/** Repeats `round` with ever tighter tolerances until its pairs, measured on the user's problem, meet the user's. */
export async function refine(course: Course, round: (tol: number, start?: Block) => Promise<Round>): Promise<Answer> {
  let tol = MARGIN * course.tol;
  let start: Block | undefined;
  for (let rounds = 1; ; rounds++) {
    const answer = await round(tol, start);
    const { measures, order } = answer.pairs;
    if (answer.failure || allPass(answer.pairs, course.tol)) return answer;
    if (rounds === MAX_ROUNDS) {
      const failure: Failure | undefined = allPass(answer.pairs, course.tol, WORST_ROUNDING) ? undefined : 'stalled';
      return { ...answer, failure };
    }
    const short = order.map((place) => measures[place]).filter((measure) => !passes(measure, course.tol));
    const worst = Math.max(...short.map(({ residual }) => residual));
    tol *= Math.max(1e-4, (MARGIN ** rounds * course.tol) / worst);
    start = answer.start;
  }
}
