/** Files that hold any number of named arrays, of which some may be the matrix that is meant. */
import { quote } from './decimal.js';
import { type Content, checkShape, pickByName, type ReadOptions } from './format.js';
import type { Source } from './source.js';

export interface Variable {
  name: string;
  rows: number;
  cols: number;
  /** Called only if its shape is accepted. */
  build(place: string): Content;
}

/** Without a name: SuiteSparse's `Problem.A`, or else the only matrix of the wanted shape that is more than a vector. */
export function buildVariable(source: Source, variables: Variable[], options: ReadOptions): Content {
  const { name, rectangular } = options;
  const candidates = [
    variables.filter((variable) => variable.name === 'Problem.A'),
    variables.filter(({ rows, cols }) => !rectangular && rows === cols && rows > 1),
    variables.filter(({ rows, cols }) => rows > 1 && cols > 1),
  ].find((list) => list.length > 0);
  const variable = pickByName(source, name === undefined ? (candidates ?? variables) : variables, name);
  const place = `${source.name}(${quote(variable.name)})`;
  checkShape(place, [variable.rows, variable.cols], 0, options);
  return variable.build(place);
}
