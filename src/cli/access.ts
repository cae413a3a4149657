/** The flags that say how RPCs are called: with which headers, and how often. */

import type { Endpoint } from '../node/facade/basics.ts';
import {
  type Access,
  endpointsWith,
  parseHeaders,
  parseRequestBudget,
  requireOneHost,
} from '../node/facade/network.ts';

export interface AccessFlags {
  readonly header?: readonly string[];
  readonly requestBudget?: string;
}

/** Every flag whose name ends so holds RPC addresses. */
const RPC_FLAG = /rpc$/i;

export function accessOf(flags: AccessFlags): Access {
  const headers = [
    ...parseHeaders([process.env.SEXTANT_HEADERS ?? ''], 'A line of SEXTANT_HEADERS'),
    ...parseHeaders(flags.header ?? [], '--header'),
  ];
  requireOneHost(
    headers,
    Object.entries(flags).flatMap(([name, value]) => (RPC_FLAG.test(name) && value) || []),
  );
  const { requestBudget } = flags;
  return {
    headers,
    requestBudget: requestBudget === undefined ? undefined : parseRequestBudget(requestBudget, '--request-budget'),
  };
}

/** The RPCs that one of the flags names, each with its headers and the budget. */
export const endpointsOf = (flags: AccessFlags, addresses: readonly string[] = []): Endpoint[] =>
  endpointsWith(addresses, accessOf(flags));
