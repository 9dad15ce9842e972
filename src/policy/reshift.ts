// When the shift of the preconditioner should move, and where to.
import type { Measure } from '../linalg/residual.js';
import type { Progress } from '../methods/method.js';
import { ROUNDING } from '../methods/stopping.js';
import type { Rate } from './rate.js';

export interface Situation {
  shift: number;
  /** T is a factor. */
  exact: boolean;
  multigrid: boolean;
  /** The lowest Ritz value so far. */
  lowest: number;
  progress: Progress;
  rate: Rate;
}

export interface Move {
  shift: number;
  /** The share of the remaining steps that the move is expected to save. */
  saving: number;
  reason: string;
}

/**
 * T blows the rounding of the residual up along a null space by energy / (value - shift). With one null vector the
 * method takes that out again; with many it stalls at the square root of that factor times eps. This distance, as a
 * share of the energy, keeps the stall under the rounding level.
 */
const NULL_SPACE_DISTANCE = 2e-4;

/**
 * A block follows several null vectors at once, and needs less. With multigrid the distance above would lie fifty
 * times as far from a free body's rigid modes as its elastic ones do, and cost seven times the steps.
 */
const BLOCK_DISTANCE = 1e-6;

/** Nearer the spectrum than this share of the energy, an approximate T gains nothing: its own error dominates. */
const APPROXIMATE_REACH = 3e-3;

/** Multigrid resolves a positive eigenvalue however small it is, to about this share of it. */
const MULTIGRID_REACH = 0.03;

/** Most runs with multigrid end within so many steps a vector, after a pause that a new set-up would not repay. */
const MULTIGRID_STEPS = 32;

/** A pair that takes more steps after a retreat lies in a cluster of distinct values, and the shift may come back. */
const RETREAT_STEPS = 30;

/** Proposes moves, and remembers what earlier ones have shown. */
export class Reshifter {
  /** Doubles with each move that had to be taken back in part, so that failures do not repeat. */
  caution = 1;
  /** The repeated eigenvalue that the shift had to keep away from. */
  private spot?: Measure;
  /** A shift that is known to lie above the lowest eigenvalue. */
  private ceiling = Infinity;

  /** A move that must be made. */
  forced(situation: Situation): Move | undefined {
    const move = this.atSpot(situation) ? undefined : retreat(situation);
    if (move) this.spot = situation.progress.measure;
    return move;
  }

  /** A move that may pay. */
  nearer(situation: Situation): Move | undefined {
    if (situation.rate.steps > RETREAT_STEPS && !situation.progress.dampings) this.spot = undefined;
    const move = this.atSpot(situation) ? undefined : approach(situation);
    return move && move.shift >= this.ceiling ? undefined : move;
  }

  /** Notes where a move to `target` has ended. One that gained nothing has failed for most of the way back, too. */
  ended(situation: Situation, target: number, reached: number): void {
    if (reached !== target) this.caution *= 2;
    if (reached <= situation.shift && situation.shift < target) this.ceiling = (target + reached) / 2;
  }

  private atSpot({ progress: { measure } }: Situation): boolean {
    const { spot } = this;
    return spot !== undefined && Math.abs(measure.value - spot.value) <= 1e-9 * Math.min(spot.energy, measure.energy);
  }
}

/** The move that a run stalled on a large null space needs, whatever it costs. */
function retreat({ shift, exact, multigrid, progress, rate }: Situation): Move | undefined {
  const { value, backward, energy } = progress.measure;
  const distance = Math.abs(value - shift) / energy;
  const stagnant = rate.stagnant && backward < 1e-7 && backward > ROUNDING / 2 && rate.recentFall < 1e-3 * energy;
  // A stiff problem stagnates at small distances too, and needs them. So further out it takes the method's word.
  const misled = (progress.dampings ?? 0) >= (exact ? 1 : 2) && distance < NULL_SPACE_DISTANCE / 2;
  if (!(misled || (stagnant && distance < 1e3 * ROUNDING))) return undefined;
  const to = Math.min(shift, value) - (multigrid && progress.width > 1 ? BLOCK_DISTANCE : NULL_SPACE_DISTANCE) * energy;
  return { shift: to, saving: 1, reason: 'it lay on a repeated eigenvalue' };
}

/** A shift nearer the wanted values. The steps of a Krylov method go with the square root of its distance from them. */
function approach({ shift, exact, multigrid, lowest: value, progress, rate }: Situation): Move | undefined {
  const { measure, values, width } = progress;
  const distance = value - shift;
  const spacing = width > 1 ? values[Math.min(width, values.length - 1)] - values[0] : 0;
  const margin = Math.max(2 * rate.recentFall, spacing / 2, Math.abs(distance) / 1e3, 1e4 * ROUNDING * measure.energy);
  if (!exact && distance < -1e-6 * measure.energy) {
    return {
      shift: value - Math.max(margin, -distance / 10),
      saving: 0.5,
      reason: 'it lay above the lowest eigenvalue',
    };
  }
  const fine = multigrid && shift >= 0 && rate.steps > MULTIGRID_STEPS * width;
  const reach = Math.min(APPROXIMATE_REACH * measure.energy, fine ? MULTIGRID_REACH * value : Infinity);
  if (!(margin < distance / 4) || (!exact && distance < reach)) return undefined;
  const reached = exact ? margin : Math.max(margin, reach);
  return {
    shift: value - reached,
    saving: 1 - Math.sqrt(reached / distance),
    reason: 'the gaps are small beside its distance',
  };
}
