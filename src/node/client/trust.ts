import { base64 } from '@scure/base';
import { parseHex, upperHex } from '../../core/bytes.ts';
import { InputError } from '../../core/verdict.ts';
import type { TrustRoot } from './chain.ts';

const MAX_TRUST_TEXT = 1 << 20;
const EXAMPLE = 'A trust root is HEIGHT:HASH, a block height and its 64-digit hash.';

/** Reads a height as people write it: `1200`, `1,200`, `1_200`, `#1200` or `0x4b0`. */
export function parseHeight(text: string, what = 'The height'): number {
  const bare = text.trim().replace(/^#/, '');
  const digits = /^\d{1,3}([,_ '\u00a0\u202f]\d{3})+$/.test(bare) ? bare.replace(/\D/g, '') : bare;
  const height = /^(\d+|0x[0-9a-f]+)$/i.test(digits) ? Number(digits) : Number.NaN;
  if (Number.isSafeInteger(height) && height >= 1) return height;
  throw new InputError(`${what} must be a whole number from 1, not ${JSON.stringify(text.slice(0, 40))}.`);
}

function parseHash(text: string): Uint8Array {
  return /^[A-Za-z0-9+/]{43}=$/.test(text) ? base64.decode(text) : parseHex(text, 'The trust hash', 32);
}

/** The first value of a setting in JSON, TOML, a command line or plain words. */
function labelled(text: string, label: string): string | undefined {
  return new RegExp(
    `(?:^|[^a-z_])(?:trust(?:ed)?[-_ ]?|latest_block_|block[_ ])?${label}["']?\\s{0,8}[:=\\s]\\s{0,8}["']?([\\w+/=]+(?:,\\d{3})*)`,
    'i',
  ).exec(text)?.[1];
}

/** In a node's answer to `/commit` or `/block`, other hashes come before the block's own. */
function fromRpcAnswer(text: string): [string, string] | undefined {
  const height = /"header".{0,400}?"height"\s*:\s*"(\d+)"/s.exec(text)?.[1];
  const hash = /"block_id"\s*:\s*\{\s*"hash"\s*:\s*"(\w+)"/.exec(text)?.[1];
  return height && hash ? [height, hash] : undefined;
}

function split(text: string): [height: string, hash: string] | undefined {
  const linked = /[?&#]trust=([^&#\s]+)/.exec(text)?.[1];
  if (linked) return split(linked.replace(/%3A/gi, ':'));
  const answer = fromRpcAnswer(text);
  if (answer) return answer;
  const [height, hash] = [labelled(text, 'height'), labelled(text, 'hash')];
  if (height && hash) return [height, hash];
  const bare = text
    .replace(/^--trust[= ]/, '')
    .replace(/["'`“”]/g, '')
    .trim();
  if (bare.length > 200) return undefined;
  const pair = /^(#?[\d,_]+|0x[0-9a-f]{1,13})\s*[:@,;/=\s]\s*(\S.*)$/is.exec(bare);
  if (pair) return [(pair[1] as string).replace(/,$/, ''), pair[2] as string];
  const reversed = /^((?:0x)?[0-9a-f]{64})\s*[:@,;/\s]\s*(#?[\d,_]+)$/i.exec(bare);
  return reversed ? [reversed[2] as string, reversed[1] as string] : undefined;
}

/** Reads `HEIGHT:HASH`, and the same as people paste it: from a link, a config file or a node's answer. */
export function parseTrust(text: string): TrustRoot {
  if (text.length > MAX_TRUST_TEXT) throw new InputError(`That is too long. ${EXAMPLE}`);
  const trimmed = text.trim();
  if (/^(0x)?[0-9a-f]{64}$/i.test(trimmed)) throw new InputError(`That is a hash without its height. ${EXAMPLE}`);
  const parts = split(trimmed);
  if (!parts) throw new InputError(EXAMPLE);
  return { height: parseHeight(parts[0], 'The trust height'), hash: parseHash(parts[1]) };
}

export const formatTrust = ({ height, hash }: TrustRoot): string => `${height}:${upperHex(hash)}`;
