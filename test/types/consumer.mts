// A user's program under the strictest settings. It is compiled against the built declarations, and never run.
import * as main from 'lowmode';
import * as gallery from 'lowmode/gallery';
import type * as study from 'lowmode/study';

const { A, M } = gallery.laplacian(10, 10);
const result: main.Result = await main.eigs(A, { M, k: undefined, signal: undefined, onStep: undefined });
await using solver = await main.createSolver(await main.readMatrix('A.mtx'), { M });
await solver.update(main.graphLaplacian(A), { M });
await solver.solve({ start: result.vectors, preconditioner: { type: 'ichol', droptol: undefined } });
// @ts-expect-error A misspelt option is caught.
await main.eigs(A, { tolerance: 1e-6 });

/** The optional keys of T that do not take undefined, though lowmode reads it as absent. */
type Strict<T> = T extends object
  ? {
      [K in keyof T]-?: Pick<T, K> extends Required<Pick<T, K>>
        ? never
        : Record<K, undefined> extends Pick<T, K>
          ? never
          : K;
    }[keyof T & string]
  : never;
type Inputs<Exports> = {
  [K in keyof Exports]: Exports[K] extends (...inputs: infer P) => unknown ? P[number] : never;
}[keyof Exports];
type Input = Inputs<typeof main & typeof gallery & typeof study & main.Solver>;
type Choice = main.SolveOptions['method' | 'preconditioner'];

export const strictKeys: Record<Strict<Exclude<Input | Choice, AbortSignal | URL | ArrayLike<unknown>>>, never> = {};
