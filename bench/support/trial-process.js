// Runs each trial that the parent process sends, and answers with its outcome.
import { eigs } from '../../dist/src/index.js';
import { runTrial } from '../../test/support/trials/trial.js';

process.on('message', async ({ family, seed, threads }) =>
  process.send(await runTrial(eigs, family, seed, { threads })),
);
