const UNITS = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB'];

/** To three digits, as in "16 MiB" and "2.76 GiB". */
export function formatBytes(bytes: number): string {
  let unit = 0;
  while (unit < UNITS.length - 1 && bytes >= 999.5 * 1024 ** unit) unit++;
  return `${Number((bytes / 1024 ** unit).toPrecision(3))} ${UNITS[unit]}`;
}
