import { InputError } from '../../core/verdict.ts';

const PREFIXES = ['', 'k', 'm', 'g', 't'];

/** Bytes from `500`, `500MB` or `1.5 GiB`. A bare number is in MiB, and every unit is a power of 1,024. */
export function parseSize(text: string, what = 'The size'): number {
  const [, amount = '', unit = ''] =
    /^(.*?)\s*([kmgt](?:i?b)?|b)?$/.exec(text.slice(0, 100).trim().toLowerCase()) ?? [];
  const bytes = Number(amount) * 1024 ** PREFIXES.indexOf(unit ? unit.replace(/i?b$/, '') : 'm');
  if (bytes > 0 && bytes <= Number.MAX_SAFE_INTEGER) return Math.ceil(bytes);
  throw new InputError(
    `${what} must be a size such as 50 (in MiB), 500MB or 2GB, not ${JSON.stringify(text.slice(0, 40))}.`,
  );
}
