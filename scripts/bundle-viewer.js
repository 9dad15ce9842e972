// Joins the compiled viewer of the reports with the parts of three.js that it uses, so that users need not install that.
import { readFileSync, rmSync } from 'node:fs';
import { buildSync } from 'esbuild';

export function bundleViewer() {
  buildSync({
    entryPoints: ['dist/src/report/viewer/main.js'],
    outfile: 'dist/src/report/viewer.js',
    bundle: true,
    minify: true,
    format: 'esm',
    legalComments: 'none',
    banner: { js: `/* three.js. ${readFileSync('node_modules/three/LICENSE', 'utf8')} */` },
  });
  for (const name of ['main', 'figure'])
    for (const end of ['js', 'd.ts']) rmSync(`dist/src/report/viewer/${name}.${end}`);
}
