// Times lowmode and some peers on one problem, and checks the values of each.
import { valueFault } from '../support/check.js';
import { firstCall } from '../support/fresh.js';
import { figure, progress, small } from '../support/print.js';
import { agreement } from '../support/problems.js';
import { GENERAL_PEERS, runPeer } from './peer.js';

/** A peer is held to less than lowmode is, so that none is left out for the way it measures convergence. */
const PEER_ERROR = 1e-5;
/** A longer run averages the machine's noise by itself. */
const REPEAT_UNDER_SECONDS = 10;

const bySeconds = (a, b) => a.seconds - b.seconds;

function peerFault({ fault, residual, values }, expected) {
  if (fault) return fault;
  const tolerances = expected?.values.map((value, j) => Math.max(PEER_ERROR * Math.abs(value), expected.tolerances[j]));
  const unconverged = residual <= PEER_ERROR ? undefined : `the residual is ${small(residual)}`;
  return valueFault(values, expected && { ...expected, tolerances }) ?? unconverged;
}

/** Without known values, the lowest that any side found at each place: a skipped eigenvalue raises them. */
function consensus(finished, proven) {
  if (finished.length === 0) return undefined;
  const converged = finished.filter(({ residual }) => residual <= PEER_ERROR);
  const voices = [...(converged.length > 0 ? converged : finished), ...proven];
  const lowest = voices[0].values.map((_, j) => Math.min(...voices.map(({ values }) => values[j])));
  return agreement(lowest, 'peers');
}

/** Each side's runs. They take turns, so that a slow spell falls on all alike; a peer that is far behind drops out. */
function inTurns(calls, runs) {
  const all = calls.map((call) => [call()]);
  const best = Math.min(...all.slice(1).map(([{ seconds = Infinity }]) => seconds));
  for (let round = 1; round < runs; round++) {
    for (const [i, [{ seconds }]] of all.entries()) {
      if (seconds < REPEAT_UNDER_SECONDS && (i === 0 || seconds < 1.5 * best)) all[i].push(calls[i]());
    }
  }
  return all;
}

/** The rival is the fastest peer that is right. If none is, the fastest that finished still counts against lowmode. */
export function contest({ name, options, shift, folder, expected: known }, names, { cores, runs, limit }) {
  const peerCall = (peer) => () => ({ peer, ...runPeer(peer, folder, { k: options.k, shift, cores, limit }) });
  const [own, ...others] = inTurns([() => firstCall(name, options, { cores, folder }), ...names.map(peerCall)], runs);
  const timed = others.map((all) => all.filter(({ values }) => values).sort(bySeconds)[0] ?? all[0]);
  // Checked pairs that lie lower than a peer's prove that the peer skipped one, if the lowest are wanted.
  const areLowest = names.every((peer) => GENERAL_PEERS.includes(peer));
  const proven = own.filter(({ fault }) => areLowest && !fault);
  const expected =
    known ??
    consensus(
      timed.filter(({ values }) => values),
      proven,
    );
  const peers = timed.map((run) => ({ ...run, fault: peerFault(run, expected) }));
  const finished = peers.filter(({ values }) => values).sort(bySeconds);
  const rival = finished.find(({ fault }) => !fault) ?? finished[0];
  const fault = own.map((run) => run.fault ?? valueFault(run.values, expected)).find(Boolean);
  const [ours] = own.sort(bySeconds);
  const sides = [{ ...ours, fault }, ...peers].map(
    (run) => `${run.peer ?? 'lowmode'} ${run.fault ?? figure(run.seconds)}`,
  );
  progress(`${name}/${options.k}, cores ${cores}: ${sides.join(', ')}`);
  return {
    ours,
    peers,
    rival,
    fault,
    source: expected?.source,
    ratio: rival && (fault ? 0 : rival.seconds / ours.seconds),
  };
}
