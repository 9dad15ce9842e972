/** Counts and options as messages spell them. */

export const count = (value: number): string => value.toLocaleString('en-US');

/** `1 pair`, `2 pairs`. */
export function counted(value: number, one: string, several = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : several}`;
}

/** An option of the readers, for those who use the command and those who use the library. */
export function flag(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} (the option { ${option} })`;
}
