// The compiled kernels. They outlast a team, and workers are handed them, so all threads share their optimised code.
import { readFileSync } from 'node:fs';
import { FUSED_FAMILIES, KERNEL_TABLE } from './generated/kernels.js';
import { builtFile } from './installed.js';
import { type AddressBits, hasFusedMultiplyAdd } from './kernel.js';
import type { Modules } from './kernel-set.js';

const compiled: Record<AddressBits, Modules> = { 32: {}, 64: {} };

export function moduleOf(family: string, bits: AddressBits): WebAssembly.Module {
  if (!compiled[bits][family]) {
    const variant = FUSED_FAMILIES.includes(family) && hasFusedMultiplyAdd() ? '.fma' : '';
    compiled[bits][family] = new WebAssembly.Module(readFileSync(builtFile(`wasm/${family}.${bits}${variant}.wasm`)));
  }
  return compiled[bits][family];
}

export function allModules(bits: AddressBits): Modules {
  for (const { family } of KERNEL_TABLE) moduleOf(family, bits);
  return compiled[bits];
}
