/** Ethereum's JSON-RPC methods over a light node, for the provider and the proxy alike. */

import { type Failure, InputError, VerdictError } from '../../../core/verdict.ts';
import { type Tip, tipOf } from '../../../core/warnings.ts';
import type { LightNode } from '../../client/light-node.ts';
import type { Parent } from '../../client/parent.ts';
import { realTimer } from '../../platform/clock.ts';
import type { Remarks } from '../../prove/claims/answer.ts';
import type { Question } from '../../prove/claims/claim.ts';
import { BASIC_METHODS } from './basic-methods.ts';
import { type Gap, type Hold, type Method, type ProviderNodes, RequestContext, staleness } from './context.ts';
import { DISCONNECTED, INVALID_REQUEST, ProviderRpcError, toRpcError, UNSUPPORTED_METHOD } from './errors.ts';
import { policyOf, requireKnownMethods } from './policy.ts';
import { questionOf } from './questions.ts';
import { SentTransactions } from './sent.ts';

/** Requests this close together share one look at the sources' tips. */
const FRESH_MS = 250;

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [
    /^eth_(sendTransaction|sign|requestAccounts)|^(personal|wallet)_/,
    'Sextant holds no keys. Sign elsewhere and use eth_sendRawTransaction, or give the library a wallet.',
  ],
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
  /** Everything, or what some rules name: `METHOD` or `METHOD:REASON`. */
  readonly allowUnverified?: boolean | readonly string[];
  readonly foresee?: (question: Question) => Promise<void>;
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
  /** Hears of each place whose logs were left out of a receipt, a filter's changes or a subscription. */
  readonly onGap?: (method: string, gap: Gap) => void;
  /** Ends its requests and subscriptions. */
  readonly signal: AbortSignal;
}

export type Requester = (method: unknown, params: unknown, hold?: Hold) => Promise<unknown>;

const tipNow = async (node: LightNode): Promise<Tip> => tipOf((await node.tip()).value.header);

/** Verifies the sources' newest header, and refuses to pass off an old one as the latest. */
function freshTip(node: LightNode): () => Promise<Tip> {
  let last: { readonly at: number; readonly tip: Promise<Tip> } | undefined;
  const read = async (): Promise<Tip> => {
    await node.refresh();
    const problem = staleness(node);
    if (problem) throw new VerdictError(problem);
    return tipNow(node);
  };
  return () => {
    if (!last || realTimer.elapsed() - last.at > FRESH_MS) last = { at: realTimer.elapsed(), tip: read() };
    return last.tip;
  };
}

function cometbftParent(node: LightNode): () => Promise<Parent> {
  const tip = freshTip(node);
  const provenLogs = async (height: number) =>
    (await import('../../prove/replay/block-logs.ts')).provenLogsAsParent(node, height);
  let parent: Parent | undefined;
  return async () => {
    const [{ fendermintParent }] = await Promise.all([import('../../prove/finality/fendermint-parent.ts'), tip()]);
    parent ??= { ...fendermintParent(node), provenLogs };
    return parent;
  };
}

export class EthereumApi {
  readonly #backend: ProviderNodes;
  readonly #closer = new AbortController();
  #shared: Readonly<Record<string, Method>> | undefined;

  /** Refuses a rule for unverified answers that names no method, which the constructor cannot tell. */
  static async open(node: LightNode, options: ApiOptions = {}): Promise<EthereumApi> {
    if (typeof options.allowUnverified === 'object') {
      const { sharedMethods } = await import('./methods.ts');
      requireKnownMethods(options.allowUnverified, [...Object.keys(sharedMethods()), 'eth_subscribe']);
    }
    return new EthereumApi(node, options);
  }

  constructor(node: LightNode, { parent, foreignParent, allowUnverified = false, maxAgeMs, foresee }: ApiOptions = {}) {
    this.#backend = {
      node,
      allows: policyOf(allowUnverified),
      sent: new SentTransactions(),
      maxAgeMs,
      closed: this.#closer.signal,
      foresee,
      tip: freshTip(node),
      parent: parent ? cometbftParent(parent) : foreignParent && (async () => foreignParent),
    };
  }

  /** Ends what goes on between requests. */
  close(): void {
    this.#closer.abort();
  }

  /** Gives one client its way to make requests, which rejects only with a `ProviderRpcError`. */
  connect({ notify, onUnverified, onRemarks, onGap, signal }: Client): Requester {
    const within = async <T>(
      method: string,
      work: (context: RequestContext) => Promise<T>,
      { backend = this.#backend, hold }: { backend?: ProviderNodes; hold?: Hold },
    ): Promise<T> => {
      const context = new RequestContext(backend, method, signal, hold);
      try {
        const result = await work(context);
        for (const gap of context.gaps) onGap?.(method, gap);
        return result;
      } finally {
        const { unproven, tipAge, warnings } = context;
        if (unproven) onUnverified?.(method, unproven);
        if (tipAge !== undefined || warnings.length) onRemarks?.(method, { tipAge, warnings });
      }
    };
    // A subscription's node follows the chain, so its tip needs no refreshing.
    const following = { ...this.#backend, tip: () => tipNow(this.#backend.node) };
    let all: Readonly<Record<string, Method>> | undefined;
    const allMethods = async (): Promise<Readonly<Record<string, Method>>> => {
      const { sharedMethods, subscriptionMethods } = await import('./methods.ts');
      this.#shared ??= sharedMethods();
      all ??= {
        ...this.#shared,
        ...(notify &&
          subscriptionMethods(notify, signal, (work) => within('eth_subscribe', work, { backend: following }))),
      };
      return all;
    };
    return async (method, params, hold) => {
      try {
        signal.throwIfAborted();
        if (typeof method !== 'string')
          throw new ProviderRpcError(INVALID_REQUEST, 'A request needs the name of a method.');
        const methods = all ?? (Object.hasOwn(BASIC_METHODS, method) ? BASIC_METHODS : await allMethods());
        if (!Object.hasOwn(methods, method)) throw unsupported(method);
        if (!Array.isArray(params ?? [])) throw new InputError('The parameters must be a list.');
        const question = questionOf(method, params);
        if (question) await this.#backend.foresee?.(question);
        return await within(method, async (context) => methods[method]?.(context, (params ?? []) as unknown[]), {
          hold,
        });
      } catch (error) {
        throw signal.aborted ? new ProviderRpcError(DISCONNECTED, 'The provider is closed.') : toRpcError(error);
      }
    };
  }
}
