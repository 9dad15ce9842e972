// A lane factorises a range of supernodes in steps, and can stop after any of them. A step is the serial start of a
// phase or one tile of it. Tiles are independent, so the bits do not depend on which thread takes them.
import { address, get } from '../access';
import { assemblePanel, countDelayed, listCandidates, mapRows } from './assemble';
import { Front, layOutOrdered, layOutSearch, Problem } from './front';
import {
  complementBytes,
  delayedBytes,
  eliminated,
  factorBytes,
  headOffset,
  ORDERED_BLOCK,
  sliverOf,
  slivers,
  tailOffset,
} from './layout';
import { factorDiagonal, prepareBlock, solveBelow } from './ordered';
import { eliminateStably, isExhausted } from './pivoting';
import { isComplex, isSingle, Scalar } from './scalar';
import { ownCount } from './tree';
import {
  formComplement,
  packBlock,
  packFactor,
  storeDelayed,
  storePivots,
  TILE_COLUMNS,
  TILE_ROWS,
  updatePanel,
} from './update';

/** `Status` in src/linalg/factor/multifrontal.ts has the same values. */
enum Status {
  Running = 0,
  Sharing = 1,
  NeedsStore = 2,
  NeedsScratch = 3,
  Finished = 4,
  Failed = 5,
}

enum Phase {
  Idle = 0,
  // With the pivots in order, for each block:
  PrepareBlock = 1,
  SolveBelow = 2,
  // With a search:
  AssemblePanel = 3,
  PackBlock = 4,
  UpdatePanel = 5,
  PackFactor = 6,
  // Both end with:
  FormComplement = 7,
}

/** Columns in a tile of an assembly, and slivers in a tile of a block. */
const STRIP: i32 = 32;

/** Work is counted in multiply-adds of a product. These are the prices of moving an entry and of taking a step. */
const MOVE_WORK: f64 = 8;
const STEP_WORK: f64 = 1000;

/** A phase with less work than this is over before the team has heard of it. */
const SHARED_WORK: f64 = 2e5;

/** A lane returns after this much work, about 8 ms. */
const ROUND_WORK: f64 = 8e7;

@unmanaged
class Lane extends Front {
  begin: i32;
  end: i32;
  status: Status;
  phase: Phase;
  /** The next tile of the phase. A product has `tileRows` in each column of tiles. */
  tile: i32;
  tiles: i32;
  tileRows: i32;
  tileWork: f64;
  /** Bytes that the status asks for. */
  wanted: f64;
  /** Room for what outlasts the range: L and delayed columns. */
  store: usize;
  storeEnd: usize;
  scratch: usize;
  scratchBytes: i64;
  /** Complements are stacked by the parity of their depth, from both ends of one array, so that none is ever moved. */
  evenTop: usize;
  oddTop: usize;
  /** Room for the complements whose parents lie past the range. */
  handover: usize;
}

/** Lanes are kept a pair of cache lines apart. */
export function laneBytes(): i32 {
  return (offsetof<Lane>() as i32) + 128;
}

/** `rowOf` has room for every label. */
export function startLane(record: usize, problem: usize, begin: i32, end: i32, rowOf: usize): void {
  const lane = changetype<Lane>(record);
  lane.problem = changetype<Problem>(problem);
  lane.s = begin;
  lane.begin = begin;
  lane.end = end;
  lane.rowOf = rowOf;
}

export function grantStack(record: usize, stack: usize, bytes: usize, handover: usize): void {
  const lane = changetype<Lane>(record);
  lane.evenTop = stack;
  lane.oddTop = stack + bytes;
  lane.handover = handover;
}

export function grantStore(record: usize, store: usize, bytes: usize): void {
  const lane = changetype<Lane>(record);
  lane.store = store;
  lane.storeEnd = store + bytes;
}

export function grantScratch(record: usize, scratch: usize, bytes: usize): void {
  const lane = changetype<Lane>(record);
  lane.scratch = scratch;
  lane.scratchBytes = bytes as i64;
}

export function laneStatus(record: usize): i32 {
  return changetype<Lane>(record).status;
}

export function tilesLeft(record: usize): i32 {
  const lane = changetype<Lane>(record);
  return lane.tiles - lane.tile;
}

export function wantedBytes(record: usize): f64 {
  return changetype<Lane>(record).wanted;
}

export function negativePivots(record: usize): i32 {
  return changetype<Lane>(record).negative;
}

export function zeroPivots(record: usize): i32 {
  return changetype<Lane>(record).zero;
}

// @inline
function pieces(count: i32, size: i32): i32 {
  return (count + size - 1) / size;
}

/** Begins a phase of `tiles` tiles that does `work` for each of rows x columns entries. */
// @inline
function enter<T>(lane: Lane, phase: Phase, tiles: i32, rows: i32, columns: i32, work: f64): void {
  lane.phase = phase;
  lane.tile = 0;
  lane.tiles = tiles;
  lane.tileWork = ((rows as f64) * columns * work * (isComplex<T>() ? 4 : isSingle<T>() ? 0.5 : 1)) / max(tiles, 1);
}

// @inline
function enterProduct<T>(lane: Lane, phase: Phase, rows: i32, columns: i32, depth: i32): void {
  lane.tileRows = pieces(slivers<T>(rows), TILE_ROWS);
  const tiles = lane.tileRows * pieces(slivers<T>(columns), TILE_COLUMNS);
  enter<T>(lane, phase, tiles, rows - (columns >> 1), columns, depth + MOVE_WORK);
}

// @inline
function ask(lane: Lane, status: Status, bytes: i64): void {
  lane.status = status;
  lane.wanted = bytes as f64;
}

/** Asks for more if there is not. */
// @inline
function hasStore(lane: Lane, bytes: i64): bool {
  if (bytes <= ((lane.storeEnd - lane.store) as i64)) return true;
  ask(lane, Status.NeedsStore, bytes);
  return false;
}

/** Slivers of the panel of a front that takes its pivots in order. */
// @inline
function panelSlivers<T>(lane: Lane): i32 {
  return slivers<T>(lane.tailRow + lane.m - lane.p);
}

/** Slivers in a tile of `PrepareBlock`: fewer as its product gets deeper. Each tile reads its columns of B anew. */
// @inline
function preparedSlivers(lane: Lane): i32 {
  const depth = lane.blockStart;
  return depth === 0 ? 4 * STRIP : depth < 256 ? STRIP : depth < 768 ? STRIP / 2 : STRIP / 4;
}

function openBlock<T>(lane: Lane): void {
  const start = lane.q;
  lane.panel -= ((start - lane.blockStart) as usize) * lane.stride;
  lane.blockStart = start;
  lane.q = min(lane.p, start + ORDERED_BLOCK);
  const tiles = pieces(panelSlivers<T>(lane) - sliverOf<T>(start), preparedSlivers(lane));
  enter<T>(lane, Phase.PrepareBlock, tiles, lane.m - start, lane.q - start, start + MOVE_WORK);
}

function openOrdered<T>(lane: Lane): void {
  const problem = lane.problem;
  const p = lane.p;
  if (problem.keepsFactor) {
    if (!hasStore(lane, factorBytes<T>(p, p, lane.m - p, problem.pivoted))) return;
    lane.head = lane.store + (headOffset<T>(p, p, problem.pivoted) as usize);
    lane.packedL = lane.store + (tailOffset<T>(p, p, problem.pivoted) as usize);
  }
  openBlock<T>(lane);
}

function openFront<T>(lane: Lane): void {
  const problem = lane.problem;
  lane.own = ownCount(problem.tree, lane.s);
  const p = lane.own + (problem.pivoted ? countDelayed(lane) : 0);
  lane.p = p;
  lane.m = p + get<i32>(problem.tree.tail, lane.s);
  lane.searches = lane.unstable || p > lane.own;
  const bytes = lane.searches
    ? layOutSearch<T>(lane, lane.scratch, p, lane.m, problem.keepsFactor)
    : layOutOrdered<T>(lane, lane.scratch, p, lane.m, problem.keepsFactor);
  if (bytes > lane.scratchBytes) {
    ask(lane, Status.NeedsScratch, bytes);
    return;
  }
  lane.q = 0;
  lane.blockStart = 0;
  lane.candidate = 0;
  lane.refusals = 0;
  lane.unstable = false;
  listCandidates(lane);
  mapRows(lane);
  if (lane.searches) enter<T>(lane, Phase.AssemblePanel, pieces(p, STRIP), lane.m, p, MOVE_WORK);
  else openOrdered<T>(lane);
}

/** The children's complements are still there, so a front that may pivot starts again, with a search. */
function abandonOrder(lane: Lane): void {
  if (lane.problem.pivoted) lane.phase = Phase.Idle;
  else lane.status = Status.Failed;
}

/** Returns the work done. */
function eliminateInOrder<T>(lane: Lane): f64 {
  factorDiagonal<T>(lane);
  const depth = lane.q - lane.blockStart;
  const tiles = lane.unstable ? 0 : pieces(panelSlivers<T>(lane) - slivers<T>(lane.q), STRIP);
  enter<T>(lane, Phase.SolveBelow, tiles, lane.m - lane.q, depth, depth / 2 + 2 * MOVE_WORK);
  return depth * depth * (depth / 4 + MOVE_WORK);
}

/** Returns the work done. */
function eliminateBySearch<T>(lane: Lane): f64 {
  lane.blockStart = lane.q;
  eliminateStably<T>(lane);
  const depth = lane.q - lane.blockStart;
  const rows = lane.m - lane.q;
  enter<T>(lane, Phase.PackBlock, lane.q < lane.p ? pieces(slivers<T>(rows), STRIP) : 0, rows, depth, MOVE_WORK);
  return ((lane.m - lane.blockStart) as f64) * (depth + lane.refusals) * (depth + MOVE_WORK);
}

function placeComplement<T>(lane: Lane): usize {
  const tree = lane.problem.tree;
  const bytes = complementBytes<T>(lane.m - lane.p) as usize;
  if (get<i32>(tree.parent, lane.s) >= lane.end) {
    lane.handover += bytes;
    return lane.handover - bytes;
  }
  if (get<u8>(tree.parity, lane.s)) {
    lane.oddTop -= bytes;
    return lane.oddTop;
  }
  lane.evenTop += bytes;
  return lane.evenTop - bytes;
}

function storeFront<T>(lane: Lane): void {
  const problem = lane.problem;
  const p = lane.p;
  const q = lane.q;
  const r = lane.m - p;
  // A root always holds a stable pivot, unless its entries have overflowed.
  if (q < p && r === 0) {
    lane.status = Status.Failed;
    return;
  }
  const kept = problem.keepsFactor ? factorBytes<T>(p, q, r, problem.pivoted) : 0;
  const bytes = kept + delayedBytes<T>(p - q, r);
  if (!hasStore(lane, bytes)) return;
  const result = eliminated(problem.results, lane.s);
  result.p = p;
  result.q = q;
  result.factor = lane.store;
  result.delayed = lane.store + (kept as usize);
  result.complement = placeComplement<T>(lane);
  lane.store += bytes as usize;
  if (q < p) storeDelayed<T>(lane, result.delayed);
  if (problem.keepsFactor) {
    storePivots<T>(lane, result.factor);
    lane.packedL = result.factor + (tailOffset<T>(p, q, problem.pivoted) as usize);
  }
  if (lane.searches) {
    enter<T>(lane, Phase.PackFactor, pieces(slivers<T>(p) + slivers<T>(r), STRIP), lane.m, q, 2 * MOVE_WORK);
    return;
  }
  for (let k = 0; problem.pivoted && k < p; k++) lane.negative += i32(get<f64>(lane.diagonal, k) < 0);
  enterProduct<T>(lane, Phase.FormComplement, r, r, q);
}

function closeFront<T>(lane: Lane): void {
  const tree = lane.problem.tree;
  let bytes: usize = 0;
  for (let c = get<i32>(tree.child, lane.s); c >= 0; c = get<i32>(tree.sibling, c)) {
    if (c >= lane.begin) bytes += complementBytes<T>(get<i32>(tree.tail, c)) as usize;
  }
  if (get<u8>(tree.parity, lane.s)) lane.evenTop -= bytes;
  else lane.oddTop += bytes;
  lane.phase = Phase.Idle;
  if (++lane.s === lane.end) lane.status = Status.Finished;
}

function nextPhaseOfSearch<T>(lane: Lane): f64 {
  switch (lane.phase) {
    case Phase.AssemblePanel:
      return eliminateBySearch<T>(lane);
    case Phase.PackBlock:
      if (lane.q === lane.p) storeFront<T>(lane);
      else enterProduct<T>(lane, Phase.UpdatePanel, lane.m - lane.q, lane.p - lane.q, lane.q - lane.blockStart);
      break;
    case Phase.UpdatePanel:
      if (!isExhausted(lane)) return eliminateBySearch<T>(lane);
      storeFront<T>(lane);
      break;
    default:
      enterProduct<T>(lane, Phase.FormComplement, lane.m - lane.p, lane.m - lane.p, lane.q);
  }
  return 0;
}

/** Does the serial work between two phases, and returns its amount. After a request for memory it is called again. */
function nextPhase<T>(lane: Lane): f64 {
  switch (lane.phase) {
    case Phase.Idle:
      openFront<T>(lane);
      break;
    case Phase.PrepareBlock:
      return eliminateInOrder<T>(lane);
    case Phase.SolveBelow:
      if (lane.unstable) abandonOrder(lane);
      else if (lane.q < lane.p) openBlock<T>(lane);
      else storeFront<T>(lane);
      break;
    case Phase.FormComplement:
      closeFront<T>(lane);
      break;
    default:
      if (!isSingle<T>()) return nextPhaseOfSearch<T>(lane);
  }
  return 0;
}

function doTileOfSearch<T>(lane: Lane, tile: i32): void {
  const begin = tile * STRIP;
  const end = begin + STRIP;
  switch (lane.phase) {
    case Phase.AssemblePanel:
      assemblePanel<T>(lane, begin, min(end, lane.p), 0, (lane.stride / sizeof<T>()) as i32);
      break;
    case Phase.PackBlock:
      packBlock<T>(lane, begin, min(end, slivers<T>(lane.m - lane.q)));
      break;
    case Phase.UpdatePanel:
      updatePanel<T>(lane, (tile % lane.tileRows) * TILE_ROWS, (tile / lane.tileRows) * TILE_COLUMNS);
      break;
    default:
      packFactor<T>(lane, begin, min(end, slivers<T>(lane.p) + slivers<T>(lane.m - lane.p)));
  }
}

function doTile<T>(lane: Lane, tile: i32): void {
  if (lane.phase === Phase.PrepareBlock) {
    const top = sliverOf<T>(lane.blockStart) + tile * preparedSlivers(lane);
    prepareBlock<T>(lane, top, min(top + preparedSlivers(lane), panelSlivers<T>(lane)));
  } else if (lane.phase === Phase.SolveBelow) {
    const top = slivers<T>(lane.q) + tile * STRIP;
    solveBelow<T>(lane, top, min(top + STRIP, panelSlivers<T>(lane)));
  } else if (lane.phase === Phase.FormComplement) {
    formComplement<T>(lane, (tile % lane.tileRows) * TILE_ROWS, (tile / lane.tileRows) * TILE_COLUMNS);
  } else if (!isSingle<T>()) doTileOfSearch<T>(lane, tile);
}

function step<T>(lane: Lane, shares: bool): f64 {
  if (lane.tile >= lane.tiles) return nextPhase<T>(lane);
  const left = lane.tiles - lane.tile;
  if (shares && left > 1 && left * lane.tileWork > SHARED_WORK) lane.status = Status.Sharing;
  else doTile<T>(lane, lane.tile++);
  return lane.tileWork;
}

/**
 * Runs a lane until its status changes, its round is over, or `quorum` lanes have stopped and so wait for it.
 * If it `shares`, it stops before large phases and leaves them to `helpLanes`.
 */
export function advanceLanes(chunk: i32, lanes: usize, stopped: usize, quorum: i32, shares: bool): void {
  const lane = changetype<Lane>(address(lanes, chunk));
  lane.status = Status.Running;
  let work: f64 = 0;
  const scalar = lane.problem.scalar;
  do {
    work += STEP_WORK;
    if (scalar === Scalar.Double) work += step<f64>(lane, shares);
    else work += scalar === Scalar.Single ? step<f32>(lane, shares) : step<v128>(lane, shares);
  } while (lane.status === Status.Running && work < ROUND_WORK && atomic.load<i32>(stopped) < quorum);
  atomic.add<i32>(stopped, 1);
}

/** Takes tiles from the `count` lanes, for one round at most. */
export function helpLanes(chunk: i32, lanes: usize, count: i32): void {
  let work: f64 = 0;
  for (let i = 0; i < count; i++) {
    const record = address(lanes, (chunk + i) % count);
    const lane = changetype<Lane>(record);
    for (; work < ROUND_WORK; work += lane.tileWork) {
      const tile = atomic.add<i32>(record + offsetof<Lane>('tile'), 1);
      if (tile >= lane.tiles) break;
      if (lane.problem.scalar === Scalar.Complex) doTile<v128>(lane, tile);
      else if (lane.problem.scalar === Scalar.Single) doTile<f32>(lane, tile);
      else doTile<f64>(lane, tile);
    }
  }
}
