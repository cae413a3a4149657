/** How this browser calls RPCs. Headers are kept by the RPC's origin, so no link can hold one, or send one elsewhere. */
import { InputError } from '../../core/verdict.ts';
import { type Endpoint, parseEndpoint } from '../../node/facade/basics.ts';
import { endpointsWith, parseHeaders, parseRequestBudget } from '../../node/facade/network.ts';
import { readPreference, writePreference } from '../browser/preferences.ts';
import { RPC_PARAMS, type Settings } from './settings.ts';

/** Requests a minute, to each RPC. */
export const DEFAULT_REQUEST_BUDGET = 900;
export const REQUEST_BUDGET = 'request-budget';

export const headersPreference = (origin: string): string => `headers ${origin}`;

/** Undefined where nothing is stored, or nothing that can be read. */
function stored<T>(name: string, parse: (text: string) => T): T | undefined {
  try {
    return parse(readPreference(name) ?? '');
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function pageEndpoint(address: string): Endpoint {
  const headers = stored(headersPreference(parseEndpoint(address).url.origin), (text) => parseHeaders([text]));
  const requestBudget = stored(REQUEST_BUDGET, (text) => parseRequestBudget(text, '')) ?? DEFAULT_REQUEST_BUDGET;
  return endpointsWith([address], { headers, requestBudget })[0] as Endpoint;
}

export const pageEndpoints = (addresses: readonly string[]): Endpoint[] => addresses.map(pageEndpoint);

/** The origin of an address, unless it cannot be read. */
export function originsOf(address: string): string[] {
  try {
    return [parseEndpoint(address).url.origin];
  } catch {
    return [];
  }
}

type Networks = readonly { readonly settings: Settings }[];

const originsIn = (networks: Networks): string[] =>
  networks.flatMap(({ settings }) => RPC_PARAMS.flatMap((name) => settings.params.getAll(name))).flatMap(originsOf);

/** Deletes the headers for the RPCs of `gone`, but for those that one of `kept` calls too. */
export function forgetHeaders(gone: Networks, kept: Networks): void {
  const used = originsIn(kept);
  for (const origin of originsIn(gone))
    if (!used.includes(origin)) writePreference(headersPreference(origin), undefined);
}
