// Finds the files that lowmode reads at run time: its kernels, and the entries of its workers.
import { createRequire } from 'node:module';
import { join } from 'node:path';

function findBuiltFolder(): string {
  try {
    return join(createRequire(import.meta.url).resolve('#built/wasm/memory.32.wasm'), '../..');
  } catch (cause) {
    throw new Error(
      'lowmode cannot find its WebAssembly and worker files, so it has probably been inlined into a bundle. Keep it ' +
        "external and installed: --external:lowmode in esbuild, ssr.external: ['lowmode'] in Vite, " +
        "serverExternalPackages: ['lowmode'] in Next.js, externals in webpack.",
      { cause },
    );
  }
}

/** Found on import, since in a bundle the dependencies that load next fail with messages that name no cure. */
const BUILT_FOLDER = findBuiltFolder();

/** The path of a file in dist/, also when this module runs from its source. */
export function builtFile(name: string): string {
  return join(BUILT_FOLDER, name);
}
