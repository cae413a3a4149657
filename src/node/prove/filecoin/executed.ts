/** What an epoch of Filecoin did: its state, its calls and their logs, all of which the next tipset commits to. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { equalBytes, ethHex, NO_BYTES } from '../../../core/bytes.ts';
import { readLogs } from '../../../core/filecoin/events.ts';
import { type ExecutedMessage, ethereumHash, executedMessages } from '../../../core/filecoin/messages.ts';
import { delegatedEthAddress, idAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { readSlot } from '../../../core/fvm/evm.ts';
import { openState, readActorById } from '../../../core/fvm/state.ts';
import { METHOD_INVOKE_CONTRACT } from '../../../core/ipc/chain-message.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { basisOf, type ParentCall, type ParentLog, type ParentState } from '../../client/parent.ts';
import type { FilecoinChain, TipsetPair } from './filecoin-chain.ts';

type ChainId = () => Promise<number>;

const NO_CODE = keccak_256(NO_BYTES);

export async function stateAfter(chain: FilecoinChain, epoch: number): Promise<Reading<ParentState>> {
  const pair = await chain.executed(epoch, (above) => void chain.tipsets.requireState(above).catch(() => {}));
  const { below, above } = pair.value;
  await chain.tipsets.requireState(above);
  const tree = await openState(chain.tipsets.ipld, above.parentState);
  const contracts = chain.contracts(basisOf(pair));
  const state: ParentState = {
    height: below.epoch,
    storage: chain.habits.ahead(async (contract, slots) => {
      const evm = await contracts.read(tree, contract);
      return Promise.all(slots.map((slot) => readSlot(tree, evm, slot)));
    }),
    async account(address) {
      const [actor, evm] = await Promise.all([contracts.ids.actor(tree, address), contracts.read(tree, address)]);
      return { balance: actor?.balance ?? 0n, hasCode: !!evm && !evm.destroyed && !equalBytes(evm.codeHash, NO_CODE) };
    },
  };
  return derive(state, [pair]);
}

const messagesAt = async (
  chain: FilecoinChain,
  epoch: number,
  { below, above }: TipsetPair,
): Promise<ExecutedMessage[]> => (below.epoch === epoch ? executedMessages(chain.tipsets.ipld, below.key, above) : []);

export async function callsAt(
  chain: FilecoinChain,
  epoch: number,
  chainId: ChainId,
): Promise<Reading<readonly ParentCall[]>> {
  const pair = await chain.executed(epoch);
  const calls = await Promise.all(
    (await messagesAt(chain, epoch, pair.value)).map(async (executed): Promise<ParentCall> => {
      const { from, to, value, method } = executed.message;
      const input = (method === METHOD_INVOKE_CONTRACT && calldataOf(executed.message)) || NO_BYTES;
      const hash = ethHex(await ethereumHash(executed, chainId));
      return { hash, from, to, value, input, succeeded: executed.exitCode === 0 };
    }),
  );
  return derive(calls, [pair], {
    check: 'tipset-messages',
    message: `Hashes lead from the headers to the ${calls.length} messages that ran in epoch ${epoch}, and to their receipts.`,
  });
}

/** A node has the events' blocks only if its Ethereum API, its events API or its index is on. */
export async function logsAt(
  chain: FilecoinChain,
  epoch: number,
  chainId: ChainId,
): Promise<Reading<readonly ParentLog[]>> {
  const pair = await chain.executed(epoch);
  const { ipld } = chain.tipsets;
  async function addressOf(id: bigint): Promise<Uint8Array> {
    const delegated = (await readActorById(await openState(ipld, pair.value.above.parentState), id))?.delegated;
    return (delegated && delegatedEthAddress(delegated)) || (toEthAddress(idAddress(id)) as Uint8Array);
  }
  async function logsOf(executed: ExecutedMessage): Promise<ParentLog[]> {
    const emitted = executed.exitCode === 0 && executed.eventsRoot ? await readLogs(ipld, executed.eventsRoot) : [];
    if (!emitted.length) return [];
    const transaction = ethHex(await ethereumHash(executed, chainId));
    return Promise.all(
      emitted.map(async ({ emitter, ...log }) => ({ address: await addressOf(emitter), ...log, transaction })),
    );
  }
  const logs = (await Promise.all((await messagesAt(chain, epoch, pair.value)).map(logsOf))).flat();
  return derive(logs, [pair], {
    check: 'receipt-events',
    message: `Hashes lead from the headers through the receipts of epoch ${epoch} and their events roots to all its ${logs.length} logs.`,
  });
}
