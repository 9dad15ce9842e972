import { davidson } from './davidson.js';
import { epic } from './epic.js';
import { lanczos } from './lanczos.js';
import { lobpcg } from './lobpcg.js';
import { lopcg } from './lopcg.js';
import { lopcg2 } from './lopcg2.js';
import { lopcga } from './lopcga.js';
import { lopcgx } from './lopcgx.js';
import type { Method } from './method.js';
import { psd } from './psd.js';
import { rap } from './rap.js';
import type { MethodSettings, SettingName, Tunable } from './settings.js';
import { tpcg } from './tpcg.js';
import { tpcga } from './tpcga.js';

export const METHODS = { tpcga, lopcga, lopcg2, davidson, lanczos, lobpcg, tpcg, lopcg, lopcgx, psd, rap, epic };

export type MethodName = keyof typeof METHODS;

/** A method by its name, or with settings. */
export type MethodChoice = MethodName | (MethodSettings & { type: MethodName });

export function nameOf(choice: MethodChoice): MethodName {
  return typeof choice === 'string' ? choice : choice.type;
}

export function settingsOf(name: MethodName): SettingName[] {
  const method: Method | Tunable = METHODS[name];
  return 'settings' in method ? method.settings : [];
}

export function methodFor(choice: MethodChoice): Method {
  const method: Method | Tunable = METHODS[nameOf(choice)];
  return typeof choice === 'object' && 'tuned' in method ? method.tuned(choice) : method;
}
