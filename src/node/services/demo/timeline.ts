import { InputError } from '../../../core/verdict.ts';
import { parseTrust } from '../../client/trust.ts';
import type { Programme } from './programme.ts';

type Chains = Programme['chains'];

/** The moment at which `height` becomes the newest block of the chain called `name`. */
export function timeOfBlock(chains: Chains, name: string, height: number): number {
  const { first = 0, times = [] } = chains.find((chain) => chain.name === name) ?? {};
  const time = times[height - first];
  if (time === undefined) throw new InputError(`The recording has blocks ${first} to ${first + times.length - 1}.`);
  return time;
}

/** The first moment at which a chain and its parent have both reached their trust roots. */
export function startOf(chains: Chains, name: string): number {
  const parent = chains.find((chain) => chain.name === name)?.parent;
  const needed = chains.filter((chain) => chain.name === name || chain.name === parent);
  return Math.max(...needed.map((chain) => timeOfBlock(chains, chain.name, parseTrust(chain.trust).height)));
}
