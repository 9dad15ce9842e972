import { stat } from 'node:fs/promises';
import type { InputFlags } from './input.js';
import { badFlag } from './terminal.js';

/** The files that make the problem. `--start` is not among them, since `--vectors` may replace it. */
export function inputPaths(spec: string, { mass, fixed, mesh }: InputFlags): string[] {
  return [spec, mass, fixed, mesh].filter((path) => path !== undefined);
}

/** Refuses a path for output that is one of the files being read. */
export async function checkNotAnInput(path: string, inputs: string[]): Promise<void> {
  const identity = (file: string) =>
    stat(file, { bigint: true }).then(
      ({ dev, ino }) => `${dev}:${ino}`,
      () => undefined,
    );
  const target = await identity(path);
  for (const input of inputs) {
    if (target && target === (await identity(input)))
      throw badFlag(`${path} is an input, and will not be overwritten.`);
  }
}
