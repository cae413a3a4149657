/** Ethereum's JSON-RPC methods over a light node, for the provider and the proxy alike. */

import { ethHex } from '../../../core/bytes.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { type Failure, InputError, VerdictError } from '../../../core/verdict.ts';
import { type Tip, tipOf } from '../../../core/warnings.ts';
import type { LightNode } from '../../client/light-node.ts';
import type { Parent } from '../../client/parent.ts';
import type { Phase } from '../../client/status.ts';
import { realTimer } from '../../platform/clock.ts';
import type { Remarks } from '../../prove/claims/answer.ts';
import { blockFieldsOf } from '../../prove/replay/jobs.ts';
import { BLOCK_METHODS } from './blocks.ts';
import { CALL_METHODS } from './calls.ts';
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
  ...CALL_METHODS,
  ...FEE_METHODS,
  eth_getLogs: getLogs,
};

const ADVICE: readonly (readonly [RegExp, string])[] = [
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
  /** A CometBFT parent, or else one of another kind, which keeps itself up to date. */
  readonly parent?: LightNode;
  readonly foreignParent?: Parent;
  readonly allowUnverified?: boolean;
  readonly maxAgeMs?: number;
}

export interface Notification {
  readonly subscription: string;
  readonly result: unknown;
}

export interface Client {
  /** Where its subscriptions report. A client without it can have none. */
  readonly notify?: (notification: Notification) => void;
  /** Hears of each answer that is given without proof. */
  readonly onUnverified?: (method: string, failure: Failure) => void;
  /** Hears what is to be said beside an answer: the age in seconds of a tip that it depends on, and any warnings. */
  readonly onRemarks?: (method: string, remarks: Remarks) => void;
  /** Ends its requests and subscriptions. */
  readonly signal: AbortSignal;
}

export type Requester = (method: unknown, params: unknown) => Promise<unknown>;

/** Verifies the sources' newest header, and refuses to pass off an old one as the latest. */
function freshTip(node: LightNode): () => Promise<Tip> {
  let last: { readonly at: number; readonly tip: Promise<Tip> } | undefined;
  const read = async (): Promise<Tip> => {
    await node.refresh();
    const { phase, problem } = node.status();
    if (problem && STALE.has(phase)) throw new VerdictError(problem);
    return tipOf((await node.tip()).value.header);
  };
  return () => {
    if (!last || realTimer.elapsed() - last.at > FRESH_MS) last = { at: realTimer.elapsed(), tip: read() };
    return last.tip;
  };
}

function cometbftParent(node: LightNode): () => Promise<Parent> {
  const tip = freshTip(node);
  return async () => {
    const [{ fendermintParent }] = await Promise.all([import('../../prove/finality/fendermint-parent.ts'), tip()]);
    return fendermintParent(node);
  };
}

export class EthereumApi {
  readonly #backend: ProviderNodes;

  constructor(node: LightNode, { parent, foreignParent, allowUnverified = false, maxAgeMs }: ApiOptions = {}) {
    this.#backend = {
      node,
      allowUnverified,
      maxAgeMs,
      tip: freshTip(node),
      parent: parent ? cometbftParent(parent) : foreignParent && (async () => foreignParent),
    };
  }

  /** Gives one client its way to make requests, which rejects only with a `ProviderRpcError`. */
  connect({ notify, onUnverified, onRemarks, signal }: Client): Requester {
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
        const { unproven, tipAge, warnings } = context;
        if (unproven) onUnverified?.(method as string, unproven);
        if (tipAge !== undefined || warnings.length) onRemarks?.(method as string, { tipAge, warnings });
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
        const latest = (await context.tip()).height - 1;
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
