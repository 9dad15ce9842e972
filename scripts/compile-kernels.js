// Compiles one folder of threads/kernels to WebAssembly. It is the task of build.js's pool.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const WASM64 = 2;
const PAGES_IN_16_GIB = 262144;
const FEATURES = 'Atomics BulkMemory BulkMemoryOpt Memory64 MutableGlobals NontrappingFPToInt SIMD128 SignExt';
const FLAGS = '--noAssert --runtime stub --enable simd,threads --importMemory --noExportMemory --sharedMemory';

/** Decorators on functions are not TypeScript, so the sources keep theirs in a comment that the linter can parse. */
function readSource(name, base) {
  try {
    return readFileSync(resolve(base, name), 'utf8').replaceAll('// @inline', '@inline');
  } catch {
    return null;
  }
}

/**
 * V8 optimises a function between its calls, so a loop that was put in a function of its own must stay there.
 * asc has no flag for that, and makes these settings just before it optimises.
 */
function keepLoopsApart(module) {
  binaryen.setOneCallerInlineMaxSize(0);
  binaryen.setAllowInliningFunctionsWithLoops(false);
  module.setOneCallerInlineMaxSize = module.setAllowInliningFunctionsWithLoops = () => {};
}

/** asc knows 64-bit pointers but declares a 32-bit memory, so the declaration is mended in the text form. */
function widen(folder, text, fused) {
  const module = binaryen.parseText(
    text.replace(/\(memory (\$\S+) \d+ \d+ shared\)/, `(memory $1 i64 1 ${PAGES_IN_16_GIB} shared)`),
  );
  const features = [...FEATURES.split(' '), ...(fused ? ['RelaxedSIMD'] : [])];
  module.setFeatures(features.reduce((all, name) => all | binaryen.Features[name], 0));
  if (!module.validate()) throw new Error(`${folder}: the 64-bit module is not valid`);
  binaryen.setOptimizeLevel(2);
  module.optimize();
  return module;
}

export default async function compile({ folder, bits, fused, output }) {
  let text = '';
  let binary;
  class Transform {
    afterParse() {
      if (bits !== '64') return;
      this.program.options.target = WASM64;
      this.program.module.sizeType = binaryen.i64;
    }

    afterCompile(module) {
      keepLoopsApart(this.program.module);
      if (bits !== '64') return;
      const wide = widen(folder, module.emitText(), fused);
      binary = wide.emitBinary();
      text = wide.emitText();
      wide.dispose();
    }
  }
  const emit = bits === '64' ? '--noEmit --noValidate' : '-O3 --debug -o kernels.wasm -t kernels.wat';
  const relaxed = fused ? ['--enable', 'relaxed-simd'] : [];
  const { error, stderr } = await asc.main(
    [`${folder}/index.ts`, ...`${FLAGS} --initialMemory 1 --maximumMemory 65536 ${emit}`.split(' '), ...relaxed],
    {
      transforms: [Transform],
      readFile: readSource,
      writeFile(name, contents) {
        if (name.endsWith('.wasm')) binary = contents;
        else text = contents;
      },
    },
  );
  if (error) throw new Error(`${stderr.toString()} ${error.message}`);
  if (/^ \(data /m.test(text)) {
    throw new Error(
      `${folder}: kernels share the arena and may keep no static data (no strings, arrays, Math.pow or log)`,
    );
  }
  writeFileSync(output, binary);
}
