/** Finds out why a page cannot use a bridge over HTTP. */
import { isObject } from '../../../core/json.ts';
import { failureOf } from '../../../core/verdict.ts';
import {
  type CheckName,
  type Circumstances,
  type Diagnosis,
  deadlineOf,
  localNetwork,
  mixedContent,
} from '../../client/diagnose-connection.ts';
import { parseEndpoint } from '../../client/sources/rpc/endpoint.ts';
import type { Endpoint } from '../../platform/http.ts';
import { parseJson } from '../../platform/http.ts';
import { fetchFromBridge } from './fetch.ts';
import { HttpBridge } from './http-bridge.ts';
import { API } from './http-paths.ts';

const NO_ANSWER: ReadonlySet<string> = new Set(['source-unreachable', 'cancelled']);

const fault = (check: CheckName, message: string, advice: string): Diagnosis['failed'] => ({
  check,
  message,
  fixes: [{ advice }],
});

async function greet(endpoint: Endpoint, given: Circumstances): Promise<Diagnosis['failed']> {
  const signal = deadlineOf(given);
  const noBridge = (message: string) =>
    fault(
      'bridge',
      message,
      'Give the address that the bridge prints as it starts. An RPC goes without the word “bridge”.',
    );
  try {
    const listed = parseJson(await fetchFromBridge(endpoint, `${API}/chains`, { signal, waits: [] }));
    return isObject(listed) && Array.isArray(listed.chains) ? undefined : noBridge('It names no chains.');
  } catch (error) {
    const { reason, message } = failureOf(error);
    if (!NO_ANSWER.has(reason)) return noBridge(message);
  }
  // A request whose answer cannot be read fails only where nothing is there.
  if (await fetch(endpoint.url, { method: 'HEAD', mode: 'no-cors', signal }).catch(() => undefined))
    return noBridge(
      'A server answers without the CORS headers that a bridge sends: it is none, or a proxy drops them.',
    );
  return (
    (await localNetwork(endpoint, given)) ??
    fault('reachable', 'No answer came from there.', 'See whether the bridge runs, and check the host and the port.')
  );
}

async function findFault(address: string, given: Circumstances): Promise<Diagnosis['failed']> {
  const endpoint = parseEndpoint(address);
  const mixed = mixedContent(endpoint, given);
  if (mixed) return fault(mixed.check, mixed.message, 'Put the bridge behind https, and give that address.');
  const failed = await greet(endpoint, given);
  const chain = given.chainId ?? given.trust;
  if (failed || !chain) return failed;
  try {
    return void (await new HttpBridge(address).source(chain).get('status', {}, deadlineOf(given)));
  } catch (error) {
    return fault(
      'chain',
      failureOf(error).message,
      "Give a bridge of the root's chain, or a root of one of its chains.",
    );
  }
}

export async function diagnoseBridge(address: string, given: Circumstances): Promise<Diagnosis> {
  const failed = await findFault(address, given);
  const names: CheckName[] = ['mixed-content', 'reachable', 'bridge', ...(given.trust ? ['chain' as const] : [])];
  const reached = failed ? names.indexOf(failed.check === 'local-network' ? 'reachable' : failed.check) : undefined;
  return { source: parseEndpoint(address).name, passed: names.slice(0, reached), failed };
}

/** Where what was given as an RPC is a bridge, the diagnosis says that. */
export async function unlessBridge(
  address: string,
  found: Diagnosis,
  { origin, signal }: Circumstances,
): Promise<Diagnosis> {
  const check = found.failed?.check;
  if ((check !== 'cors' && check !== 'cometbft') || (await greet(parseEndpoint(address), { origin, signal })))
    return found;
  const fixes = [{ advice: 'Give it under Sources as:', line: `bridge ${found.source}` }];
  return { ...found, failed: { check: 'cometbft', message: 'It is a Sextant bridge.', fixes } };
}
