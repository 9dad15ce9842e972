// A pass is y = alpha u + beta w + gamma C x for a packed matrix C, made in chunks of `size` block rows.
import { at, get, pieceEnd, set } from '../access';
import { multiplyBlocks } from './blocks';
import { multiplyComplex } from './complex';
import { gatherRows, widenRows } from './convert';
import { solveDense } from './dense';
import { blendRows, productSum } from './krylov';
import { addMassTerm } from './shift';
import { multiplySlices } from './slices';

/** How C is stored. */
const SLICES = 0;
const COMPLEX = 1;
const BLOCKS = 2;
const IDENTITY = 3;
/** The next two make y = C x alone. The inverse of L L*, with L in `stream`, scratch in `starts` and alpha as the least pivot. */
const DENSE = 4;
/** The stream has the column of each row. */
const PERMUTATION = 5;

@unmanaged
export class Pass {
  stream: usize;
  /** The word of the stream at which each chunk starts. */
  starts: usize;
  y: usize;
  /** u and w may be null, and may be y. */
  u: usize;
  w: usize;
  x: usize;
  /** If set, each chunk writes its part of y.partner here. For one lane. */
  partials: usize;
  partner: usize;
  /** If set, the term of `addMassTerm` is added to y. */
  shares: usize;
  mass: usize;
  /** If set, y is also widened into these vectors. */
  z: usize;
  factors: usize;
  scale: usize;
  most: f64;
  stride: i32;
  count: i32;
  storage: i32;
  size: i32;
  rows: i32;
  height: i32;
  width: i32;
  lanes: i32;
  alpha: f32;
  beta: f32;
  gamma: f32;
}

export function passBytes(): i32 {
  return ((offsetof<Pass>() as i32) + 7) & ~7;
}

// @inline
export function passAt(passes: usize, p: i32): Pass {
  return changetype<Pass>(passes + ((p * passBytes()) as usize));
}

export function bindMatrix(
  passes: usize,
  p: i32,
  storage: i32,
  size: i32,
  rows: i32,
  height: i32,
  width: i32,
  starts: usize,
  stream: usize,
): void {
  const pass = passAt(passes, p);
  pass.storage = storage;
  pass.size = size;
  pass.rows = rows;
  pass.height = height;
  pass.width = width;
  pass.starts = starts;
  pass.stream = stream;
}

export function bindTerms(
  passes: usize,
  p: i32,
  lanes: i32,
  y: usize,
  alpha: f32,
  u: usize,
  beta: f32,
  w: usize,
  gamma: f32,
  x: usize,
  partner: usize,
  partials: usize,
): void {
  const pass = passAt(passes, p);
  pass.lanes = lanes;
  pass.y = y;
  pass.alpha = alpha;
  pass.u = u;
  pass.beta = beta;
  pass.w = w;
  pass.gamma = gamma;
  pass.x = x;
  pass.partner = partner;
  pass.partials = partials;
}

export function bindMass(passes: usize, p: i32, shares: usize, most: f64, mass: usize, scale: usize): void {
  const pass = passAt(passes, p);
  pass.shares = shares;
  pass.most = most;
  pass.mass = mass;
  pass.scale = scale;
}

export function bindOutlet(
  passes: usize,
  p: i32,
  z: usize,
  stride: i32,
  count: i32,
  scale: usize,
  factors: usize,
): void {
  const pass = passAt(passes, p);
  pass.z = z;
  pass.stride = stride;
  pass.count = count;
  pass.scale = scale;
  pass.factors = factors;
}

/** What follows the product finds the chunk's rows in the cache. */
export function runChunk(pass: Pass, chunk: i32): void {
  const first = chunk * pass.size;
  const end = pieceEnd(chunk, pass.size, pass.rows);
  const low = first * pass.height;
  const high = end * pass.height;
  const lanes = pass.lanes;
  const y = pass.y;
  const x = pass.x;
  if (pass.storage === DENSE) solveDense(pass.rows, pass.stream, pass.alpha as f64, lanes, x, y, pass.starts);
  else if (pass.storage === PERMUTATION) gatherRows(low, high, lanes, y, x, pass.stream);
  else if (pass.storage === IDENTITY) {
    blendRows(low, high, lanes, y, pass.alpha, pass.u, pass.beta, pass.w, pass.gamma, x);
  } else multiply(pass, first, end, at<i32>(pass.stream, get<i32>(pass.starts, chunk)));
  if (pass.shares) addMassTerm(low, high, lanes, y, x, pass.shares, pass.most, pass.mass, pass.scale);
  if (pass.z) widenRows(low, high, lanes, y, pass.z, pass.stride, pass.count, pass.scale, pass.factors);
  if (pass.partials) set<f64>(pass.partials, chunk, productSum(low, high, y, pass.partner));
}

function multiply(pass: Pass, first: i32, end: i32, p: usize): void {
  const lanes = pass.lanes;
  const y = pass.y;
  const u = pass.u;
  const w = pass.w;
  const x = pass.x;
  if (pass.storage === SLICES) multiplySlices(first, end, p, lanes, y, pass.alpha, u, pass.beta, w, pass.gamma, x);
  if (pass.storage === COMPLEX) multiplyComplex(first, end, p, lanes, y, pass.alpha, u, pass.beta, w, pass.gamma, x);
  if (pass.storage === BLOCKS) {
    multiplyBlocks(first, end, pass.height, pass.width, p, lanes, y, pass.alpha, u, pass.beta, w, pass.gamma, x);
  }
}
