/** Files that hold any number of named arrays, of which some may be the matrix that is meant. */
import { quote } from './decimal.js';
import { type Content, checkShape, pickByName } from './format.js';
import type { Source } from './source.js';

export interface Variable {
  name: string;
  rows: number;
  cols: number;
  /** Called only if it is square. */
  build(place: string): Content;
}

/** Without a name: SuiteSparse's `Problem.A`, or else the only square matrix that is more than a scalar. */
export function buildVariable(source: Source, variables: Variable[], name: string | undefined): Content {
  const candidates = [
    variables.filter((variable) => variable.name === 'Problem.A'),
    variables.filter(({ rows, cols }) => rows === cols && rows > 1),
    variables.filter(({ rows, cols }) => rows > 1 && cols > 1),
  ].find((list) => list.length > 0);
  const variable = pickByName(source, name === undefined ? (candidates ?? variables) : variables, name);
  const place = `${source.name}(${quote(variable.name)})`;
  checkShape(place, variable.rows, variable.cols, 0);
  return variable.build(place);
}
