import { beam, beamGrid } from '../gallery/beam.js';
import { laplacian, laplacianGrid } from '../gallery/laplacian.js';
import type { GalleryProblem, Grid } from '../gallery/problem.js';
import { slit, slitGrid } from '../gallery/slit.js';
import { invalidOption } from '../linalg/values.js';
import type { Model } from './model.js';

interface Entry {
  pattern: RegExp;
  example: string;
  problem(...sizes: number[]): GalleryProblem;
  grid(...sizes: number[]): Grid;
}

const GALLERY: Entry[] = [
  { pattern: /^gallery:slit:(\d+)$/, example: 'gallery:slit:300', problem: slit, grid: slitGrid },
  {
    pattern: /^gallery:laplacian:(\d+(?:,\d+)*)$/,
    example: 'gallery:laplacian:100,100,100',
    problem: laplacian,
    grid: laplacianGrid,
  },
  { pattern: /^gallery:beam:(\d+,\d+,\d+)$/, example: 'gallery:beam:96,20,20', problem: beam, grid: beamGrid },
];

export const GALLERY_EXAMPLES = GALLERY.map(({ example }) => example).join(', ');

export function galleryModel(name: string): Model {
  for (const entry of GALLERY) {
    const sizes = entry.pattern.exec(name)?.[1].split(',').map(Number);
    if (!sizes) continue;
    const { A, M } = entry.problem(...sizes);
    const grid = entry.grid(...sizes);
    const { freedoms } = grid;
    const byRow = (label: (row: number) => number) => Int32Array.from({ length: A.n }, (_, row) => label(row) + 1);
    const labels =
      freedoms > 1
        ? { node: byRow((row) => Math.floor(row / freedoms)), freedom: byRow((row) => row % freedoms) }
        : undefined;
    return { name, format: 'gallery', A, M, rows: { count: A.n, labels }, grid, notes: [] };
  }
  throw invalidOption(`${name} is not in the gallery. Its problems are written as ${GALLERY_EXAMPLES}.`);
}
