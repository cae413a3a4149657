/**
 * Fendermint's mempool cannot be relied on for a sender's second transaction. It refuses a nonce whose predecessor
 * has waited over a commit, and its proposer may put a later nonce first, which drops it for good. So what was sent is
 * sent again at each block, until the proven state has used its nonce.
 */
import { ethHex } from '../../../core/bytes.ts';
import type { Failure } from '../../../core/verdict.ts';
import { realTimer } from '../../platform/clock.ts';
import { textParam } from '../../platform/params.ts';
import { broadcast, type Outgoing, prepareTransaction, tooLittleGas } from '../../prove/explorer/send.ts';
import { stateAfter } from '../../prove/reads/state.ts';
import type { Method, RequestContext } from './context.ts';
import { ProviderRpcError, REJECTED } from './errors.ts';
import { PENDING_MS, type SentTransactions } from './sent.ts';

const PAUSE_MS = 1000;
/** As in Fendermint's own Ethereum API. */
const MAX_NONCE_GAP = 10n;
const MAX_FOLLOWED = 1024;
const MAX_BYTES = 8 * 2 ** 20;
/** For one sender at one block. */
const MAX_RESENT = 16;

const senderOf = ({ signed }: Outgoing): string => ethHex(signed.message.from);
const nonceOf = ({ signed }: Outgoing): bigint => signed.message.nonce;

/** How far a refused nonce is ahead of the one that the node wants. */
function nonceGap({ message }: Failure): bigint {
  const [, expected = 0, got = 0] = /expected sequence (\d+), got (\d+)/.exec(message) ?? [];
  return BigInt(got) - BigInt(expected);
}

class Outbox {
  /** By sender and nonce, so that a replacement ends the first. */
  readonly #followed = new Map<string, { readonly outgoing: Outgoing; readonly at: number }>();
  #running = false;
  /** The block at which all was last sent. */
  #height = 0;

  hasPredecessor(outgoing: Outgoing): boolean {
    return this.#followed.has(`${senderOf(outgoing)} ${nonceOf(outgoing) - 1n}`);
  }

  /** False if there is no room. */
  follow(outgoing: Outgoing, context: RequestContext): boolean {
    const bytes = [...this.#followed.values()].reduce((sum, one) => sum + one.outgoing.bytes.length, 0);
    if (this.#followed.size >= MAX_FOLLOWED || bytes + outgoing.bytes.length > MAX_BYTES) return false;
    this.#followed.set(`${senderOf(outgoing)} ${nonceOf(outgoing)}`, { outgoing, at: realTimer.elapsed() });
    this.#height = 0;
    if (!this.#running) void this.#run(context.detached());
    return true;
  }

  async #run(first: RequestContext): Promise<void> {
    this.#running = true;
    while (this.#followed.size) {
      await realTimer.sleep(PAUSE_MS, first.signal);
      for (const [key, { at }] of this.#followed)
        if (first.signal.aborted || realTimer.elapsed() - at >= PENDING_MS) this.#followed.delete(key);
      // Whatever fails is tried again. Only a receipt tells the client that it was sent.
      if (this.#followed.size) await this.#resend(first.detached()).catch(() => undefined);
    }
    this.#running = false;
  }

  async #resend(context: RequestContext): Promise<void> {
    const height = (await context.tip()).height - 1;
    if (height === this.#height) return;
    const state = (await stateAfter(context.node, height)).value;
    const inOrder = [...this.#followed].sort(([, a], [, b]) => Number(nonceOf(a.outgoing) - nonceOf(b.outgoing)));
    const left = new Map<string, number>();
    for (const [key, { outgoing }] of inOrder) {
      const [sender, actor] = [senderOf(outgoing), await state.actor(outgoing.signed.message.from)];
      const turns = left.get(sender) ?? MAX_RESENT;
      if (nonceOf(outgoing) < (actor?.nonce ?? 0n)) this.#followed.delete(key);
      else if (turns) {
        const { accepted, answer } = await broadcast(context.node, outgoing);
        // One that is in a block but not yet proven is refused too, and must not hold up the next.
        left.set(sender, accepted || nonceGap(answer) < 0n ? turns - 1 : 0);
      }
    }
    this.#height = height;
  }
}

const outboxes = new WeakMap<SentTransactions, Outbox>();

export const SENDING_METHODS: Readonly<Record<string, Method>> = {
  async eth_sendRawTransaction(context, [raw]) {
    const { node, sent } = context;
    const outbox = outboxes.get(sent) ?? new Outbox();
    outboxes.set(sent, outbox);
    const { chainId } = (await node.header(node.trust.height)).value.header;
    const outgoing = prepareTransaction(textParam(raw, 'The transaction'), chainId);
    // A node takes it, and its block then turns it away without a receipt.
    const hopeless = tooLittleGas(outgoing.signed.message);
    if (hopeless) throw new ProviderRpcError(REJECTED, hopeless);
    const { accepted, answer } = await broadcast(node, outgoing);
    const gap = nonceGap(answer);
    const early = gap > 0n && (gap <= MAX_NONCE_GAP || outbox.hasPredecessor(outgoing));
    const followed = (accepted || early) && outbox.follow(outgoing, context);
    if (!accepted && !followed)
      throw new ProviderRpcError(REJECTED, answer.message, { verdict: answer.verdict, reason: answer.reason });
    return ethHex(sent.add(outgoing));
  },
};
