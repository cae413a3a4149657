/** Passes the page's questions on to the RPC of a Filecoin or Ethereum parent, whose address and credentials stay here. */
import { isObject } from '../../../core/json.ts';
import { failureOf, InputError } from '../../../core/verdict.ts';
import { endpointOf } from '../../../node/facade/basics.ts';
import { type JsonRpc, jsonRpc, lotusRpc } from '../../../node/facade/filecoin.ts';
import { endpointsOf } from '../../access.ts';
import { foreignParentOf } from '../../parent.ts';
import { type ForeignParentFlags, hasForeignParent, isRootless } from '../../parent-flags.ts';
import type { JsonRoute } from './site.ts';

/** All that the page asks. A node's token may allow far more, such as signing. */
const METHODS =
  /^(Filecoin\.(Chain(Head|ReadObj|GetPath|GetTipSetAfterHeight)|StateLookupID|F3Get(Certificate|LatestCertificate|PowerTableByInstance))|eth_(chainId|blockNumber|call|get(Balance|BlockByNumber|Code|Logs|StorageAt|TransactionByHash|TransactionReceipt)))$/;
const MAX_BATCH = 16;
const MAX_OPEN_CALLS = 256;
const METHOD_NOT_FOUND = -32601;
const SERVER_ERROR = -32000;

export interface Relays {
  /** The link parameter that names each to the page. */
  readonly parameter: string;
  readonly rpcs: readonly JsonRpc[];
}

/** The RPCs of a parent that is no CometBFT chain. A bridge serves any other. */
export async function relaysOf(flags: ForeignParentFlags): Promise<Relays | undefined> {
  if (!hasForeignParent(flags) && !isRootless(flags)) return undefined;
  const parent = foreignParentOf(flags, () => {});
  if (parent.kind === 'ethereum-rpc')
    return { parameter: 'parent-eth-rpc', rpcs: parent.rpcs.map(endpointOf).map(jsonRpc) };
  // This refuses a CometBFT parent whose root was forgotten.
  if (!parent.f3) await parent.sources();
  return { parameter: 'parent-rpc', rpcs: endpointsOf(flags, flags.parentRpc).map(lotusRpc) };
}

export function relayTo(rpc: JsonRpc): JsonRoute {
  let open = 0;
  async function pass(call: unknown): Promise<object> {
    const { id = null, method, params } = isObject(call) ? call : {};
    const refuse = (code: number, message: string): object => ({ jsonrpc: '2.0', id, error: { code, message } });
    if (typeof method !== 'string' || !METHODS.test(method) || !Array.isArray(params)) {
      return refuse(METHOD_NOT_FOUND, 'method not offered');
    }
    if (open >= MAX_OPEN_CALLS) return refuse(SERVER_ERROR, 'too many requests');
    open++;
    try {
      return { jsonrpc: '2.0', id, result: await rpc.callOnce(method, params, (result) => result) };
    } catch (error) {
      // The sentence quotes the node's own, by which the page tells errors apart.
      const { reason, message } = failureOf(error);
      return refuse(
        reason === 'request-unsupported' ? METHOD_NOT_FOUND : SERVER_ERROR,
        message.replaceAll(rpc.name, 'The node'),
      );
    } finally {
      open--;
    }
  }
  return ({ body }) => {
    if (!Array.isArray(body)) return pass(body);
    if (body.length > MAX_BATCH) throw new InputError(`A batch may have at most ${MAX_BATCH} calls.`);
    return Promise.all(body.map(pass));
  };
}
