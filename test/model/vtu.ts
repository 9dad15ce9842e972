import { readFileSync } from 'node:fs';

const TYPES = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };

/** The arrays of a .vtu file by their names. */
export function readVtu(path) {
  const arrays = readFileSync(path, 'utf8').matchAll(/<DataArray type="(\w+)" Name="(\w+)"[^>]*>([^<]*)/g);
  const decode = (type, text) => new TYPES[type](Uint8Array.from(Buffer.from(text, 'base64').subarray(8)).buffer);
  return Object.fromEntries(Array.from(arrays, ([, type, name, text]) => [name, decode(type, text)]));
}
