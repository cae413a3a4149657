/** EIP-55 puts a checksum in the case of an address's letters. An address in one case has none. */
import { parseHex } from '../bytes.ts';
import { InputError } from '../verdict.ts';
import type { Warning } from '../warnings.ts';
import { checksumEthAddress } from './address.ts';

const ADDRESS = /(?<![0-9a-z])(?:0x)?([0-9a-f]{40})(?![0-9a-z])/gi;

const fails = (digits: string): boolean =>
  /[a-f]/.test(digits) && /[A-F]/.test(digits) && checksumEthAddress(parseHex(digits)) !== `0x${digits}`;

/** One for each address in what a person typed that fails its checksum. It offers no mended one, which would hide the slip. */
export function checksumWarnings(...texts: readonly (string | undefined)[]): Warning[] {
  const found = new Set(Array.from(texts.join('\n').matchAll(ADDRESS), ([, digits = '']) => digits));
  return [...found].filter(fails).map((digits) => ({
    reason: 'address-checksum-wrong',
    message: `0x${digits} fails its checksum (EIP-55), so a character is probably mistyped. Copy it again from where you got it.`,
  }));
}

/** For addresses that a transaction will name. */
export function requireChecksums(...texts: readonly string[]): void {
  const [warning] = checksumWarnings(...texts);
  if (warning) throw new InputError(warning.message);
}
