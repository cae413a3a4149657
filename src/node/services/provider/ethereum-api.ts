/** Ethereum's JSON-RPC methods over a light node, for the provider and the proxy alike. */
import { ethHex } from '../../../core/bytes.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { type Failure, InputError, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { LightNode } from '../../client/light-node.ts';
import type { Phase } from '../../client/status.ts';
import { blockFieldsOf } from '../../prove/replay/jobs.ts';
import { BLOCK_METHODS } from './blocks.ts';
import { type Method, type ProviderNodes, RequestContext } from './context.ts';
import {
  DISCONNECTED,
  INVALID_REQUEST,
  LIMIT_EXCEEDED,
  ProviderRpcError,
  toRpcError,
  UNSUPPORTED_METHOD,
} from './errors.ts';
import { FEE_METHODS } from './fees.ts';
import { getLogs } from './logs.ts';
import { watchHeads } from './new-heads.ts';
import { STATE_METHODS } from './state.ts';
import { TRANSACTION_METHODS } from './transactions.ts';

export const MAX_SUBSCRIPTIONS = 64;
/** Requests this close together share one look at the sources' tips. */
const FRESH_MS = 250;
/** In these phases the verified tip is not known to be the chain's. */
const STALE: ReadonlySet<Phase> = new Set(['silent', 'expired', 'forked', 'failed']);

const chainIdOf = async ({ node }: RequestContext): Promise<bigint> =>
  blockFieldsOf((await node.header(node.trust.height)).value).chainId;

export const METHODS: Readonly<Record<string, Method>> = {
  eth_chainId: async (context) => quantity(await chainIdOf(context)),
  net_version: async (context) => String(await chainIdOf(context)),
  web3_clientVersion: async () => 'sextant',
  eth_accounts: async () => [],
  ...BLOCK_METHODS,
  ...TRANSACTION_METHODS,
  ...STATE_METHODS,
  ...FEE_METHODS,
  eth_getLogs: getLogs,
};

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [
    /^eth_estimateGas$/,
    'Filecoin gas cannot be counted or proven here. Give the transaction a gas limit, or ask a wallet.',
  ],
  [
    /^eth_(sendTransaction|sign|requestAccounts)|^(personal|wallet)_/,
    'Sextant holds no keys. Sign elsewhere, and use eth_sendRawTransaction.',
  ],
  [/^eth_.*Filter/, 'Poll eth_blockNumber and eth_getLogs, or subscribe to newHeads.'],
  [/^eth_(un)?subscribe$/, 'Subscriptions need a WebSocket, which the same address offers.'],
];

/** ethers recognises this wording, and falls back on another method where it has one. */
function unsupported(method: string): ProviderRpcError {
  const advice = ADVICE.find(([pattern]) => pattern.test(method))?.[1] ?? 'Sextant answers only what it can verify.';
  return new ProviderRpcError(UNSUPPORTED_METHOD, `The method ${method.slice(0, 80)} does not exist here. ${advice}`);
}

export interface ApiOptions {
  readonly parent?: LightNode;
  readonly allowUnverified?: boolean;
}

export interface Notification {
  readonly subscription: string;
  readonly result: unknown;
}

export interface Client {
  /** Where its subscriptions report. A client without it can have none. */
  readonly notify?: (notification: Notification) => void;
  /** Hears of each answer that is given without proof. */
  readonly onUnverified?: (method: string, doubt: Failure) => void;
  /** Ends its requests and subscriptions. */
  readonly signal: AbortSignal;
}

export type Requester = (method: unknown, params: unknown) => Promise<unknown>;

/** Verifies the sources' newest header, and refuses to pass off an old one as the latest. */
function freshTip(node: LightNode): () => Promise<number> {
  let last: { readonly at: number; readonly height: Promise<number> } | undefined;
  const read = async (): Promise<number> => {
    await node.refresh();
    const { phase, problem } = node.status();
    if (problem && STALE.has(phase)) throw new VerdictError(problem);
    return (await node.tip()).value.header.height;
  };
  return () => {
    if (!last || performance.now() - last.at > FRESH_MS) last = { at: performance.now(), height: read() };
    return last.height;
  };
}

export class EthereumApi {
  readonly #backend: ProviderNodes;

  constructor(node: LightNode, { parent, allowUnverified = false }: ApiOptions = {}) {
    const tip = freshTip(node);
    const parentTip = parent && freshTip(parent);
    this.#backend = {
      node,
      allowUnverified,
      async latest() {
        const height = (await tip()) - 1;
        if (!height)
          throw unavailable('height-not-reached', 'The chain has one block, so no header proves any state yet.');
        return height;
      },
      parentFinal:
        parent &&
        (async () => {
          const [{ readParentFinalHeight }, { fendermintParent }] = await Promise.all([
            import('../../prove/finality/ladder.ts'),
            import('../../prove/finality/fendermint-parent.ts'),
            parentTip?.(),
          ]);
          return readParentFinalHeight(node, fendermintParent(parent));
        }),
    };
  }

  /** Gives one client its way to make requests, which rejects only with a `ProviderRpcError`. */
  connect({ notify, onUnverified, signal }: Client): Requester {
    const methods = notify ? { ...METHODS, ...this.#subscriptionMethods(notify, signal) } : METHODS;
    return async (method, params) => {
      const context = new RequestContext(this.#backend, signal);
      try {
        signal.throwIfAborted();
        if (typeof method !== 'string')
          throw new ProviderRpcError(INVALID_REQUEST, 'A request needs the name of a method.');
        if (!Object.hasOwn(methods, method)) throw unsupported(method);
        if (!Array.isArray(params ?? [])) throw new InputError('The parameters must be a list.');
        return await methods[method]?.(context, (params ?? []) as unknown[]);
      } catch (error) {
        throw signal.aborted ? new ProviderRpcError(DISCONNECTED, 'The provider is closed.') : toRpcError(error);
      } finally {
        if (context.doubt) onUnverified?.(method as string, context.doubt);
      }
    };
  }

  #subscriptionMethods(notify: NonNullable<Client['notify']>, signal: AbortSignal): Record<string, Method> {
    const subscriptions = new Set<unknown>();
    let stop: (() => void) | undefined;
    signal.addEventListener('abort', () => stop?.());
    return {
      async eth_subscribe(context, [kind]) {
        if (kind !== 'newHeads')
          throw new InputError('The only subscription is newHeads. For logs, call eth_getLogs at each head.');
        const latest = await context.latest();
        signal.throwIfAborted();
        if (subscriptions.size >= MAX_SUBSCRIPTIONS) {
          throw new ProviderRpcError(LIMIT_EXCEEDED, `A client may have at most ${MAX_SUBSCRIPTIONS} subscriptions.`);
        }
        context.node.follow({ history: false });
        stop ??= watchHeads(context.node, latest, (result) => {
          for (const subscription of subscriptions) notify({ subscription: subscription as string, result });
        });
        const id = ethHex(crypto.getRandomValues(new Uint8Array(16)));
        subscriptions.add(id);
        return id;
      },
      async eth_unsubscribe(_context, [id]) {
        const known = subscriptions.delete(id);
        if (!subscriptions.size) {
          stop?.();
          stop = undefined;
        }
        return known;
      },
    };
  }
}
