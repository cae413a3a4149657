/** Filecoin as the parent of a subnet: from an F3 certificate through a header to a storage slot. */
import { ethHex, NO_BYTES } from '../../../core/bytes.ts';
import { presetOf } from '../../../core/filecoin/f3/presets.ts';
import type { F3Trust } from '../../../core/filecoin/f3/types.ts';
import type { F3Checker } from '../../../core/filecoin/f3/verify.ts';
import { tipsetHash } from '../../../core/filecoin/header.ts';
import { ethereumHash, executedMessages } from '../../../core/filecoin/messages.ts';
import { readEvm, readSlot } from '../../../core/fvm/evm.ts';
import { openState, readActor } from '../../../core/fvm/state.ts';
import { METHOD_INVOKE_CONTRACT } from '../../../core/ipc/chain-message.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { proven } from '../../../core/verdict.ts';
import { F3Client } from '../../client/filecoin/f3-client.ts';
import type { ValueStore } from '../../client/filecoin/progress-store.ts';
import { Fallback, type FilecoinSource } from '../../client/filecoin/source.ts';
import type { Parent, ParentBlock, ParentCall, ParentState } from '../../client/parent.ts';
import type { EventBus } from '../../platform/events.ts';
import { FilecoinChain, type LoadedTipset } from './filecoin-chain.ts';

/** A third of an epoch. */
const POLL_MS = 10_000;
const PATIENCE_MS = 10_000;

export interface FilecoinParentOptions {
  readonly trust: F3Trust;
  readonly sources: readonly FilecoinSource[];
  readonly checker: F3Checker;
  readonly store?: ValueStore;
  readonly events?: EventBus;
  /** With it the parent follows F3 until it aborts. Without, it syncs once, at the first reading. */
  readonly followUntil?: AbortSignal;
  readonly pollMs?: number;
}

export interface FilecoinParent extends Parent {
  readonly kind: 'f3';
  readonly f3: F3Client;
}

const blockOf = ({ epoch, key, timestamp }: LoadedTipset): ParentBlock => ({
  height: epoch,
  hash: tipsetHash(key),
  time: 1000 * timestamp,
});

async function stateAfter(chain: FilecoinChain, epoch: number): Promise<Reading<ParentState>> {
  const pair = await chain.executed(epoch);
  const { below, above } = pair.value;
  const storage: ParentState['storage'] = async (contract, slots) => {
    const state = await openState(chain.ipld, above.parentState);
    const evm = await readEvm(state, await readActor(state, contract));
    return Promise.all(slots.map((slot) => readSlot(state, evm, slot)));
  };
  return derive({ height: below.epoch, storage }, [pair]);
}

async function callsAt(chain: FilecoinChain, epoch: number): Promise<Reading<readonly ParentCall[]>> {
  const pair = await chain.executed(epoch);
  const { below, above } = pair.value;
  const messages = below.epoch === epoch ? await executedMessages(chain.ipld, below.key, above) : [];
  const preset = presetOf(chain.f3.trust.network)?.chainId;
  let chainId: Promise<number> | undefined = preset === undefined ? undefined : Promise.resolve(preset);
  const askChainId = (): Promise<number> => (chainId ??= chain.sources.ask((source) => source.chainId()));
  const calls = await Promise.all(
    messages.map(async (executed): Promise<ParentCall> => {
      const { from, to, value, method } = executed.message;
      const input = (method === METHOD_INVOKE_CONTRACT && calldataOf(executed.message)) || NO_BYTES;
      const hash = ethHex(await ethereumHash(executed, askChainId));
      return { hash, from, to, value, input, succeeded: executed.exitCode === 0 };
    }),
  );
  return derive(calls, [pair], {
    check: 'tipset-messages',
    message: `Hashes lead from the headers to the ${calls.length} messages that ran in epoch ${epoch}, and to their receipts.`,
  });
}

export function filecoinParent(options: FilecoinParentOptions): FilecoinParent {
  const { followUntil, events, pollMs = POLL_MS } = options;
  const sources = new Fallback(options.sources, events);
  const f3 = new F3Client({ ...options, sources, signal: followUntil });
  const chain = new FilecoinChain(f3, sources, { patienceMs: followUntil && PATIENCE_MS, headMs: pollMs / 2 });
  if (followUntil) void f3.follow(pollMs);
  return {
    kind: 'f3',
    f3,
    async head() {
      const head = await chain.head();
      return derive(blockOf(head.value), [head]);
    },
    async block(epoch) {
      const tipset = await chain.tipset(epoch);
      return derive(tipset.value && blockOf(tipset.value), [tipset]);
    },
    async finalHeight() {
      const { value, why } = await chain.newestFinal();
      return proven(value.epoch, why);
    },
    newestState: async () => stateAfter(chain, (await chain.newestFinal()).value.epoch - 1),
    stateAfter: (epoch) => stateAfter(chain, epoch),
    calls: (epoch) => callsAt(chain, epoch),
    logs: (epoch) => sources.ask((source) => source.logs(epoch)),
    findTransaction: async (hash) => ({
      height: await sources.ask((source) => source.transactionHeight(hash)),
      hash: ethHex(hash),
    }),
  };
}
