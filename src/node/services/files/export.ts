/** Lists as files. */

export type Cell = string | number | boolean | bigint | undefined;
export type ExportRow = Readonly<Record<string, Cell>>;

function csvCell(value: Cell): string {
  const text = String(value ?? '');
  // A spreadsheet would run text from a chain that looks like a formula.
  const inert = typeof value === 'string' && /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** RFC 4180, with the keys of the rows as its header. */
export function toCsv(rows: readonly ExportRow[]): string {
  const keys = [...new Set(rows.flatMap(Object.keys))];
  return [keys, ...rows.map((row) => keys.map((key) => row[key]))]
    .map((line) => `${line.map(csvCell).join()}\r\n`)
    .join('');
}

/** Big integers become decimal strings, as in the command line's JSON. */
export function toJson(rows: readonly ExportRow[]): string {
  return `${JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? String(value) : (value ?? null)), 2)}\n`;
}
