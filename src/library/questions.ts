/** The claim behind each reading, and its arguments as the command of that name passes them. */

import type { Claim, ClaimArgs } from '../node/facade/claims.ts';
import { loadClaim } from '../node/facade/claims.ts';
import { loadAbiFile, loadMessageClaim } from '../node/facade/on-demand.ts';
import type { Readings } from './types.ts';

export interface Asked {
  readonly claim: Claim;
  readonly args: ClaimArgs;
}

function textOf(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null || value === false) return undefined;
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    throw new TypeError(`${name} is too large for a number to hold exactly: give a bigint or a string.`);
  if (typeof value !== 'object') return String(value);
  return JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `0x${part.toString(16)}` : part));
}

export const argsOf = (given: Readonly<Record<string, unknown>>): ClaimArgs =>
  Object.fromEntries(Object.entries(given).map(([name, value]) => [name, textOf(value, name)]));

/** A misspelt or misplaced option would otherwise give a verified answer to another question. */
async function ask(
  kind: string,
  given: Readonly<Record<string, unknown>>,
  options: object = {},
  ...names: readonly string[]
): Promise<Asked> {
  requireKnown(options, names);
  return { claim: await loadClaim(kind), args: argsOf({ ...given, ...options }) };
}

export function requireKnown(options: unknown, names: readonly string[]): void {
  const known = `{ ${names.join(', ')} }`;
  if (typeof options !== 'object' || !options) throw new TypeError(`Options are given as an object: ${known}.`);
  const other = Object.keys(options).find((name) => !names.includes(name));
  if (other !== undefined) throw new TypeError(`There is no option ${JSON.stringify(other)}, only ${known}.`);
}

export const QUESTIONS: { [Name in keyof Readings]: (...args: Parameters<Readings[Name]>) => Promise<Asked> } = {
  async verify(options = {}) {
    requireKnown(options, ['to']);
    return ask('header', { height: options.to });
  },
  block: (height) => ask('block', { height }),
  checkpoint: (height) => ask('checkpoint', { height }),
  account: (address, options) => ask('account', { address }, options, 'height', 'slot'),
  finality: () => ask('finality', {}),
  async message(query, options = {}) {
    requireKnown(options, ['abi']);
    const { messageArgs, messageClaimWith } = await loadMessageClaim();
    const abi = textOf(options.abi, 'abi');
    const abis = abi === undefined ? undefined : await registryOf(abi);
    return { claim: messageClaimWith(abis), args: messageArgs(String(query ?? '')) };
  },
  tx: (hash, options) => ask('transaction', { hash }, options, 'height'),
  call: (to, data, options) => ask('call', { to, data }, options, 'height', 'from'),
  trace: (tx, options) => ask('trace', { tx }, options, 'tracer', 'config', 'height'),
  execute: (height, options) => ask('execute', { height }, options, 'to', 'calls'),
  simulate: (to, data, options) =>
    ask('simulate', { to, data }, options, 'from', 'value', 'gas', 'overrides', 'height'),
  info: () => ask('info', {}),
  validators: (options) => ask('validators', {}, options, 'height', 'last'),
  async tokens(address, options = {}) {
    requireKnown(options, ['height', 'scan', 'token']);
    return ask('tokens', { address, ...options, token: [options.token ?? []].flat().join() || undefined });
  },
  history: (address, options) => ask('history', { address }, options, 'height', 'scan', 'limit'),
};

async function registryOf(abi: string) {
  const [{ AbiRegistry }, { parseAbiFile }] = await Promise.all([import('../core/abi/registry.ts'), loadAbiFile()]);
  return new AbiRegistry(parseAbiFile(abi, 'abi'));
}
