import { type GossipSub, type GossipsubOpts, gossipsub, TopicValidatorResult } from '@libp2p/gossipsub';
import { sha256 } from '@noble/hashes/sha2.js';
import { LRUCache } from 'lru-cache';
import { upperHex, utf8ToBytes } from '../../../../core/bytes.ts';
import { type Failure, failureOf } from '../../../../core/verdict.ts';
import type { EventBus } from '../../../platform/events.ts';
import '../events.ts';
import { Allowance } from '../../../platform/allowance.ts';
import type { Host } from '../host.ts';

/** A signed header with CometBFT's most votes fits, and Fendermint has the same limit. */
const MAX_MESSAGE_BYTES = 2 * 2 ** 20;
/** What this node sends on, for each topic. */
const FORWARDS_PER_SECOND = 50;
const FORWARD_BURST = 500;
const MAX_BAD_MESSAGES = 4096;
const MAX_SENDERS = 4096;

/** True to forward the message and false to drop it. A `refuted` verdict is held against the sender. */
export type Check = (data: Uint8Array, sender: string) => Promise<boolean>;

export interface Topic {
  /** Resolves with the peers that it went to. */
  publish(data: Uint8Array): Promise<ReadonlySet<string>>;
  hasSubscribers(): boolean;
  leave(): void;
}

export interface TopicReport {
  readonly name: string;
  readonly subscribers: number;
  accepted: number;
  ignored: number;
  rejected: number;
}

export interface GossipJudge {
  isBanned(peer: string): boolean;
  onRefuted(peer: string, failure: Failure): void;
  onFlood(peer: string): void;
}

const contentId = (topic: string, data: Uint8Array): Uint8Array =>
  sha256
    .create()
    .update(sha256(utf8ToBytes(topic)))
    .update(data)
    .digest();

/** All that Sextant gossips proves itself, so a message needs no author and is known by its content. */
export const SEXTANT_GOSSIP: Partial<GossipsubOpts> = {
  globalSignaturePolicy: 'StrictNoSign',
  msgIdFn: ({ topic, data }) => contentId(topic, data),
};

/** Gossipsub in which nothing is forwarded before it has been checked. */
export class Gossip {
  readonly #pubsub: GossipSub;
  readonly #events: EventBus;
  readonly #judge: GossipJudge;
  readonly #counts = new Map<string, Omit<TopicReport, 'name' | 'subscribers'>>();
  readonly #bad = new LRUCache<string, Failure>({ max: MAX_BAD_MESSAGES });
  readonly #senders = new LRUCache<string, Allowance>({ max: MAX_SENDERS });

  constructor(pubsub: GossipSub, events: EventBus, judge: GossipJudge) {
    this.#pubsub = pubsub;
    this.#events = events;
    this.#judge = judge;
  }

  get size(): number {
    return this.#bad.size + this.#senders.size;
  }

  join(name: string, check: Check): Topic {
    const counts = { accepted: 0, ignored: 0, rejected: 0 };
    const forwards = new Allowance(FORWARDS_PER_SECOND, FORWARD_BURST);
    this.#counts.set(name, counts);
    this.#pubsub.topicValidators.set(name, async (from, { data }) => {
      const peer = from.toString();
      let outcome = await this.#validate(name, check, data, peer);
      if (outcome === TopicValidatorResult.Accept && !forwards.take()) outcome = TopicValidatorResult.Ignore;
      counts[outcome === 'accept' ? 'accepted' : outcome === 'ignore' ? 'ignored' : 'rejected']++;
      this.#events.emit('gossip.checked', 'debug', `Gossip on ${name}: ${outcome}.`, { topic: name, peer, outcome });
      return outcome;
    });
    this.#pubsub.subscribe(name);
    return {
      publish: async (data) => {
        if (!this.#running() || !forwards.take()) return new Set();
        return new Set((await this.#pubsub.publish(name, data)).recipients.map(String));
      },
      hasSubscribers: () => this.#running() && this.#pubsub.getSubscribers(name).length > 0,
      leave: () => {
        if (this.#counts.get(name) !== counts) return;
        this.#counts.delete(name);
        this.#pubsub.topicValidators.delete(name);
        if (this.#running()) this.#pubsub.unsubscribe(name);
      },
    };
  }

  report(): TopicReport[] {
    if (!this.#running()) return [];
    return [...this.#counts].map(([name, counts]) => ({
      name,
      subscribers: this.#pubsub.getSubscribers(name).length,
      ...counts,
    }));
  }

  #running(): boolean {
    return (this.#pubsub as GossipSub & { isStarted(): boolean }).isStarted();
  }

  async #validate(topic: string, check: Check, data: Uint8Array, peer: string): Promise<TopicValidatorResult> {
    if (this.#judge.isBanned(peer)) return TopicValidatorResult.Ignore;
    // Twice what an honest peer forwards, so that relaying another's flood never looks like one.
    const sender = this.#senders.get(peer + topic) ?? new Allowance(2 * FORWARDS_PER_SECOND, 2 * FORWARD_BURST);
    this.#senders.set(peer + topic, sender);
    if (!sender.take()) {
      this.#judge.onFlood(peer);
      return TopicValidatorResult.Ignore;
    }
    const id = upperHex(contentId(topic, data));
    let failure = this.#bad.get(id);
    try {
      if (!failure) return (await check(data, peer)) ? TopicValidatorResult.Accept : TopicValidatorResult.Ignore;
    } catch (error) {
      failure = failureOf(error);
    }
    if (failure.verdict !== 'refuted') return TopicValidatorResult.Ignore;
    this.#bad.set(id, failure);
    this.#judge.onRefuted(peer, failure);
    return TopicValidatorResult.Reject;
  }
}

export async function startGossip(
  host: Host,
  events: EventBus,
  judge: GossipJudge,
  options: Partial<GossipsubOpts>,
): Promise<Gossip> {
  // gossipsub forwards a message on a topic that has no validator, so it must drop those unread.
  const validators: { current?: GossipSub['topicValidators'] } = {};
  const pubsub = await host.install(
    'pubsub',
    gossipsub({
      fallbackToFloodsub: false,
      allowPublishToZeroTopicPeers: true,
      ignoreDuplicatePublishError: true,
      batchPublish: true,
      maxInboundDataLength: MAX_MESSAGE_BYTES,
      maxOutboundBufferSize: 2 * MAX_MESSAGE_BYTES,
      maxTopicBytesPerPeer: 64 * 1024,
      // Behind a reverse proxy or one NAT, every client has the same address.
      scoreParams: { IPColocationFactorWeight: 0 },
      dataTransform: {
        outboundTransform: (_, data) => data,
        inboundTransform(topic, data) {
          if (!validators.current?.has(topic)) throw new Error('No one here can check this topic.');
          return data;
        },
      },
      ...options,
    }),
  );
  validators.current = pubsub.topicValidators;
  // libp2p reports a lost peer to gossipsub only if it is on record as speaking it, and a tab that
  // has just started gossipsub may not be yet.
  pubsub.addEventListener('subscription-change', ({ detail }) => {
    host.libp2p.peerStore.merge(detail.peerId, { protocols: pubsub.protocols.slice(0, 1) }).catch(() => {});
  });
  return new Gossip(pubsub, events, judge);
}
