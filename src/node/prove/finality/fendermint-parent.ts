import { NO_BYTES } from '../../../core/bytes.ts';
import { formatAddress } from '../../../core/fvm/address.ts';
import { METHOD_INVOKE_CONTRACT } from '../../../core/ipc/chain-message.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { logsOf } from '../../../core/ipc/logs.ts';
import { mapValue } from '../../../core/reading.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain, VerifiedHeader } from '../../client/chain.ts';
import type { Parent, ParentBlock, ParentCall } from '../../client/parent.ts';
import { findTransaction, readExecuted, rpcHash } from '../explorer/transactions.ts';
import type { Settling } from '../health/moment.ts';
import { readEvents } from '../reads/block.ts';
import { newestState, stateAfter } from '../reads/state.ts';

const blockOf = ({ value: { header, hash }, why }: Proven<VerifiedHeader>): Proven<ParentBlock> =>
  proven({ height: header.height, hash, time: Number(header.time / 1_000_000n) }, why);

function adapt(chain: Chain & Settling): Parent & Settling {
  return {
    kind: 'cometbft',
    status: () => chain.status?.(),
    settledStatus: async () => chain.settledStatus?.(),
    head: async () => blockOf(await chain.tip()),
    block: async (height) => blockOf(await chain.header(height)),
    async finalHeight() {
      const { value, why } = await chain.tip();
      return proven(value.header.height, why);
    },
    newestState: () => newestState(chain),
    stateAfter: (height) => stateAfter(chain, height),
    async call(to, data, height) {
      const called = await (await import('../replay/call.ts')).callContract(chain, { to, data, height });
      return mapValue(called, ({ error, output }) => (error ? undefined : output));
    },
    async calls(height) {
      const { value, why } = await readExecuted(chain, height);
      const calls = value.flatMap((transaction): ParentCall[] => {
        const { decoded, result } = transaction;
        if (decoded.kind !== 'signed') return [];
        const { from, to, value, method } = decoded.message;
        const input = (method === METHOD_INVOKE_CONTRACT && calldataOf(decoded.message)) || NO_BYTES;
        const hash = rpcHash(transaction, result);
        return [{ hash, from, to, value, input, succeeded: result.code === 0, native: decoded.origin === 'Fvm' }];
      });
      return proven(calls, why);
    },
    async logs(height) {
      const block = (await readExecuted(chain, height)).value;
      const claimed = block.length ? (await readEvents(chain, height)).value.transactions : [];
      return block.flatMap((one) => {
        const sender = one.decoded.kind === 'signed' && { transaction: rpcHash(one, one.result) };
        return logsOf(claimed[one.index]?.events ?? []).map((log) => ({ ...log, ...sender }));
      });
    },
    async findTransaction(hash, known) {
      const found = (await findTransaction(chain, hash, { height: known })).value;
      return { height: found.height, hash: rpcHash(found) };
    },
    async findByAddress(address) {
      // Fendermint indexes an address in the spelling of its own network.
      const found = await Promise.allSettled(
        (['t', 'f'] as const).map((prefix) =>
          chain.ask((get) => get('findByAddress', { address: formatAddress(address, prefix) })),
        ),
      );
      if (found[0]?.status === 'rejected' && found[1]?.status === 'rejected') throw found[0].reason;
      const heights = found.flatMap((one) => (one.status === 'fulfilled' ? one.value.map(({ height }) => height) : []));
      return [...new Set(heights)].sort((a, b) => b - a);
    },
  };
}

const adapters = new WeakMap<Chain, Parent>();
const chains = new WeakMap<Parent, Chain>();

/** A Fendermint chain as a `Parent`. One chain always gives the same object, by which readings are cached. */
export function fendermintParent(chain: Chain): Parent {
  const parent = adapters.get(chain) ?? adapt(chain);
  adapters.set(chain, parent);
  chains.set(parent, chain);
  return parent;
}

/** The way back, where the parent is a Fendermint chain. */
export const chainOf = (parent: Parent): Chain | undefined => chains.get(parent);
