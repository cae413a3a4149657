/** The app hash after a block, broken down: the step from a verified header to its state root. */
import { CID } from 'multiformats/cid';
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import { readEvm, readSlot } from '../../../core/fvm/evm.ts';
import { SolidityStorage } from '../../../core/fvm/solidity.ts';
import { openState, readActor } from '../../../core/fvm/state.ts';
import { requireKnownAppHash } from '../../../core/ipc/app-hash.ts';
import { type AppStateInput, hiddenEvents, isOrdinaryBlock } from '../../../core/ipc/checkpoint.ts';
import { type GatewayCounters, OWN_GATEWAY, readCounters } from '../../../core/ipc/gateway.ts';
import {
  type Failure,
  failureOf,
  InputError,
  type Proven,
  proven,
  type Step,
  unavailable,
  VerdictError,
} from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { type Getter, LACKS } from '../../client/sources/source.ts';

export interface AppState<Parts> {
  readonly appHash: Uint8Array;
  readonly stateRoot: CID;
  /** `undefined` where the app hash proves that the block is no checkpoint. */
  readonly parts: Parts | undefined;
}

/** It also refuses, now, what a fork or an upgrade has put in doubt since it was cached. */
export async function appHashAfter(chain: Chain, height: number): Promise<Proven<Uint8Array>> {
  if (!Number.isSafeInteger(height) || height < 0) throw new InputError(`${height} is not the height of a block.`);
  try {
    const { value, why } = await chain.header(height + 1);
    requireKnownAppHash(value.header.appHash, height);
    await chain.requireKnownState(height);
    return proven(value.header.appHash, why);
  } catch (error) {
    if (!(error instanceof VerdictError) || error.failure.reason !== 'height-not-reached') throw error;
    throw unavailable(
      'height-not-reached',
      `The state after block ${height} is proven by header ${height + 1}, which no source has yet.`,
      { height },
    );
  }
}

/** What the source's own, unproven state says of its checkpoints. It only picks between two refusals. */
async function countersIn(get: Getter, root: Uint8Array): Promise<GatewayCounters | undefined> {
  try {
    const state = await openState((cid) => get('ipld', { cid: cid.bytes }), CID.decode(root));
    const gateway = await readEvm(state, await readActor(state, OWN_GATEWAY));
    const read = (slots: readonly bigint[]) => Promise.all(slots.map((slot) => readSlot(state, gateway, slot)));
    return await readCounters(new SolidityStorage(read));
  } catch {
    return undefined;
  }
}

/**
 * A node that lacks a state answers from its latest, and one that keeps a single state even labels that
 * with the height asked. It shows by being the root that the source gives for its tip, or, if the chain
 * has moved on meanwhile, by not being given again.
 */
async function isLatestState(get: Getter, root: Uint8Array, height: number): Promise<boolean> {
  const unlessLacking = <T>(work: Promise<T>): Promise<T | undefined> =>
    work.catch((error) => {
      if (!LACKS.has(failureOf(error).reason)) throw error;
      return undefined;
    });
  const tip = (await unlessLacking(get('status', {})))?.height ?? 0;
  // The application may still be executing the tip.
  for (const newer of [tip, tip - 1].filter((at) => at > height)) {
    const latest = await unlessLacking(get('stateRoot', { height: newer }));
    if (!latest || !equalBytes(latest, root)) continue;
    // A state from before the last checkpoint is nobody's latest.
    const { checkpointed = 0, period = 0 } = (await countersIn(get, root)) ?? {};
    return !checkpointed || checkpointed + period >= tip - 1;
  }
  return !equalBytes(await get('stateRoot', { height }), root);
}

/**
 * Asks one source for the state root and, unless that alone gives the app hash, for the events.
 * Both come from the same source, so a mismatch has one culprit.
 */
export async function readAppState<Parts extends object>(
  chain: Chain,
  height: number,
  check: (input: AppStateInput) => Promise<Parts | undefined | Failure>,
): Promise<Proven<AppState<Parts>>> {
  const { value: appHash, why } = await appHashAfter(chain, height);
  const { root, parts } = await chain.ask(async (get, sourceName) => {
    const root = await get('stateRoot', { height });
    if (isOrdinaryBlock(appHash, root)) return { root, parts: undefined };
    const { events } = await get('results', { height });
    const parts = await check({ height, appHash, stateRoot: root, events });
    if (!parts || !('verdict' in parts)) return { root, parts };
    if (parts.reason === 'state-root-mismatch' && (await isLatestState(get, root, height))) {
      throw unavailable(
        'height-pruned',
        `${sourceName()} does not keep the state after block ${height}: it answered from its latest.`,
        { height },
      );
    }
    const hidden = parts.facts?.eventsAbsent && (await countersIn(get, root))?.checkpointed === height;
    throw hidden ? hiddenEvents(height, 'its events') : new VerdictError(parts);
  });
  const stateRoot = CID.decode(root);
  const step: Step = {
    check: 'app-hash',
    message: `The state root after block ${height}${parts ? " and its checkpoint's commitments hash" : ' hashes'} to the app hash in header ${height + 1}.`,
    facts: { appHash: upperHex(appHash), stateRoot: stateRoot.toString() },
  };
  return proven({ appHash, stateRoot, parts }, why, step);
}
