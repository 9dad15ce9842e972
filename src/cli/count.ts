import type { Command } from 'commander';
import { countBelow } from '../eigs.js';
import { fromHertz } from '../model/hertz.js';
import { checkOptions } from '../options.js';
import { parseCount, parseNumber } from './flags.js';
import { addInputFlags, type InputFlags, loadInput } from './input.js';
import type { Terminal } from './terminal.js';

interface CountFlags extends InputFlags {
  below: number;
  frequencies?: boolean;
  threads?: number;
}

export function addCount(program: Command, terminal: Terminal): void {
  addInputFlags(program.command('count').description('count the eigenvalues under a value, without finding them'))
    .optionsGroup('Counting:')
    .requiredOption('--below <value>', 'an eigenvalue that equals it to rounding is not counted', parseNumber)
    .option('--frequencies', '--below is in hertz')
    .option('--threads <count>', 'counting the main one (default: the cores available)', parseCount)
    .action(async (spec: string, flags: CountFlags) => {
      const options = checkOptions({ threads: flags.threads, signal: terminal.signal });
      const { A, M } = await loadInput(spec, flags, terminal);
      const shift = flags.frequencies ? fromHertz(flags.below) : flags.below;
      terminal.stdout.write(`${await countBelow(A, shift, { ...options, M })}\n`);
    });
}
