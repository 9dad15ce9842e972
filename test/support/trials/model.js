// A real pencil under construction, with its finite eigenvalues.
import { fromTriplets } from '#built/src/index.js';

/**
 * Relative changes of ε in the entries move a value by up to ε times its energy, |x|*|A||x| over x*Mx. Building an entry
 * and summing a row each round several times: the manual's error bound allows 32 ε for rows of four entries.
 */
export const ROUNDING = 32 * Number.EPSILON;

/** The lower triangle of a symmetric matrix. Repeated entries are summed. */
export class Triangle {
  rows = [];
  cols = [];
  values = [];

  add(i, j, value) {
    this.rows.push(Math.max(i, j));
    this.cols.push(Math.min(i, j));
    this.values.push(value);
  }

  spring(i, j, stiffness) {
    this.add(i, i, stiffness);
    this.add(j, j, stiffness);
    this.add(i, j, -stiffness);
  }

  /** Entries that `visit` adds are not visited. */
  each(visit) {
    for (let e = 0, end = this.values.length; e < end; e++) visit(this.rows[e], this.cols[e], this.values[e]);
  }

  /** The entries of row i beside the diagonal, as [column, value]. */
  neighbours(i) {
    const found = [];
    this.each((row, col, value) => row !== col && (row === i || col === i) && found.push([row + col - i, value]));
    return found;
  }

  diagonalAt(i) {
    return this.values.reduce((sum, value, e) => (this.rows[e] === i && this.cols[e] === i ? sum + value : sum), 0);
  }

  matrix(n) {
    return fromTriplets(n, this.rows, this.cols, this.values, { mirror: true });
  }
}

export class Model {
  n = 0;
  A = new Triangle();
  M = new Triangle();
  /** { value, blur, spread }: `blur` bounds the error from rounding A and from the formula; `spread` is |x|*|M||x|. */
  modes = [];
  /** Rows that a change of basis must leave alone, because rounding would lose what it mixes with them. */
  apart = new Set();
  constraints = [];
  notes = [];
  /** What the manual asks of a request for this pencil; see `requests.js`. */
  traits = {};

  /** Adds an unknown with these diagonal entries, and gives its row. */
  node(stiffness, mass) {
    if (stiffness) this.A.add(this.n, this.n, stiffness);
    if (mass) this.M.add(this.n, this.n, mass);
    return this.n++;
  }

  nodeApart(stiffness, mass) {
    this.apart.add(this.n);
    return this.node(stiffness, mass);
  }

  mode(value, energy, spread = 1) {
    this.modes.push({ value, blur: ROUNDING * energy, spread });
  }

  ascending() {
    return Float64Array.from(this.modes, ({ value }) => value).sort();
  }

  with(traits) {
    Object.assign(this.traits, traits);
    return this;
  }

  pencil() {
    return { A: this.A.matrix(this.n), M: this.M.matrix(this.n) };
  }
}
