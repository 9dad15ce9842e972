/** Each pattern takes in words around the option, so that it leaves the names of files alone. */
const WORDING: [RegExp, string][] = [
  [/Raise maxSteps\b/, 'Raise --max-steps'],
  [/start: error\.partial\.vectors/, '--start'],
  [/With engine: 'slepc'/, 'With --engine slepc'],
  [/the engine's options\b/g, '--petsc-options'],
  [/the engine's (ranks|launcher|python|directory)\b/gi, '--$1'],
  [/without center\b/, 'without --center'],
  [/a looser tol\b/, 'a looser --tol'],
  [/Give the preconditioner a lower shift/, 'Pass a lower --preconditioner-shift'],
  [/^which: '(\w+)' needs a shift/, '--which $1 needs --shift'],
  [/^which: '(\w+)'/, '--which $1'],
  [/(triangle is stored\.) Pass \{ mirror: true \} to fromTriplets/, '$1 Pass --symmetrize to mirror it'],
];

/** The library's way out is an option or a function; the command's is a flag. */
export function inFlags(message: string): string {
  return WORDING.reduce((text, [pattern, flags]) => text.replace(pattern, flags), message);
}
