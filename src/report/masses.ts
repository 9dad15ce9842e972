import type { EffectiveMass } from '../model/modal.js';
import type { Table } from '../study/types.js';
import { count } from './numbers.js';

const CAPTION = 'Each is followed by its share of the total, and by the sum of the shares so far.';

/** One table for the translations and one for the rotations, as far as there are any. */
export function massTables(all: EffectiveMass[]): Table[] {
  const groups = {
    'Effective masses': all.filter(({ direction }) => !direction.startsWith('r')),
    'Effective inertias about the origin': all.filter(({ direction }) => direction.startsWith('r')),
  };
  return Object.entries(groups)
    .filter(([, directions]) => directions[0]?.masses.length > 0)
    .map(([title, directions]) => massTable(title, directions));
}

function massTable(title: string, directions: EffectiveMass[]): Table {
  const columns = directions.map(({ masses, total }) => {
    const share = (mass: number) => `${((100 * mass) / total).toFixed(1)}%`;
    let sum = 0;
    const modes = masses.map((mass) => {
      sum += mass;
      return [mass.toExponential(4), share(mass), share(sum)];
    });
    return [...modes, ...[sum, total].map((mass) => [mass.toExponential(4), share(mass), ''])];
  });
  const names = [...directions[0].masses.map((_, i) => count(i + 1)), 'sum', 'total'];
  return {
    title,
    caption: CAPTION,
    columns: ['mode', ...directions.flatMap(({ direction }) => [direction, 'share', 'so far'])],
    rows: names.map((name, i) => [name, ...columns.flatMap((cells) => cells[i])]),
  };
}
