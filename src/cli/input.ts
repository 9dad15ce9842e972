// The flags that say what the problem is, which are the options of `readModel`.
import { type Command, Option } from 'commander';
import { FORMATS } from '../io/read.js';
import { GALLERY_EXAMPLES } from '../model/gallery.js';
import type { Model } from '../model/model.js';
import { MODEL_OPTIONS, type ModelOptions, readModel } from '../model/read.js';
import { note, type Terminal } from './terminal.js';

export type InputFlags = Omit<ModelOptions, 'signal' | 'mass' | 'fixed' | 'mesh'> & {
  mass?: string;
  fixed?: string;
  mesh?: string;
};

/** Gives a command the argument and the flags that `loadInput` takes. */
export function addInputFlags(command: Command): Command {
  return command
    .argument('<input>', `a matrix, graph or mesh file; - for standard input; or one of ${GALLERY_EXAMPLES}`)
    .optionsGroup('Input:')
    .option('--mass <file>', 'M of A x = λ M x')
    .option('--name <name>', 'A, in a file of several matrices')
    .option('--mass-name <name>', 'M, in a file of several matrices; without --mass, in the input')
    .addOption(
      new Option('--format <format>', 'where the content leaves doubt').choices(FORMATS.map(({ name }) => name)),
    )
    .addOption(new Option('--decimal <mark>', 'the decimal mark of a table').choices(['.', ',']))
    .option('--symmetrize', 'average each matrix with its transpose, or mirror its only triangle')
    .addOption(new Option('--fixed <file>', 'remove the freedoms listed').conflicts('largestComponent'))
    .option('--mesh <file>', 'the nodes and elements: a CalculiX, Abaqus or NASTRAN deck, or a gmsh file')
    .option('--laplacian', 'take the input as a graph, and use its Laplacian D - W')
    .option('--normalized', 'the same, with I - D^(-1/2) W D^(-1/2)')
    .option('--largest-component', 'keep only the largest connected component');
}

/** Reads what the user named. What was assumed is noted on stderr. */
export async function loadInput(spec: string, flags: InputFlags, terminal: Terminal): Promise<Model> {
  const options = Object.entries(flags).filter(([name]) => Object.hasOwn(MODEL_OPTIONS, name));
  const model = await readModel(spec, { ...Object.fromEntries(options), signal: terminal.signal });
  for (const text of model.notes) note(terminal, text);
  return model;
}
