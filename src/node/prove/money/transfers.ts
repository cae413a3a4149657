/** The token transfers of a block, and the payments within a transaction. */
import { ethHex, type Hex } from '../../../core/bytes.ts';
import { type Address, delegatedEthAddress } from '../../../core/fvm/address.ts';
import { readActorType } from '../../../core/fvm/state.ts';
import { METHOD_SEND, type Message } from '../../../core/ipc/chain-message.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { logsOf } from '../../../core/ipc/logs.ts';
import {
  balanceIdOf,
  NOBODY,
  netChange,
  type Payment,
  paymentsIn,
  type TokenTransfer,
  transferAsked,
  transfersIn,
} from '../../../core/money/transfers.ts';
import { derive, ifAvailable, mapValue, type Reading, unproven } from '../../../core/reading.ts';
import type { CallFrame } from '../../../core/replay/tracers/call.ts';
import { failureOf, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { type Executed, readExecuted, type Transaction } from '../explorer/transactions.ts';
import { readEvents } from '../reads/block.ts';
import { stateAfter } from '../reads/state.ts';
import { hexLog, replayBlock, traceTransaction } from '../replay/replay.ts';
import { TokenReader } from './tokens.ts';

/** Nobody asked for these replays, so they give up long before one that was asked for. */
const OPTIONS = { limits: { steps: 1_000_000 } };

const CODELESS = ['account', 'ethaccount', 'placeholder'];

/** Whether an address is an account after block `height`. Then it never had code, since a contract stays one. */
export async function hasNoCode(chain: Chain, address: Address, height: number): Promise<Proven<boolean>> {
  const { value: state, why } = await stateAfter(chain, height);
  const actor = await state.actor(address);
  return proven(!!actor && CODELESS.includes((await readActorType(await state.tree(), actor)) ?? ''), why);
}

/** Whether a message up to block `later` can have logged and paid nothing beside its value, which spares a replay. */
export async function runsNoCode(chain: Chain, { to, method }: Message, later: number): Promise<Proven<boolean>> {
  return method === METHOD_SEND ? mapValue(await stateAfter(chain, later), () => true) : hasNoCode(chain, to, later);
}

/** What a source's events say that each transaction of a block transferred. */
export async function claimedTransfers(chain: Chain, height: number): Promise<Reading<TokenTransfer[][]>> {
  const { value, ...doubt } = await readEvents(chain, height);
  return { ...doubt, value: value.transactions.map(({ events }) => logsOf(events).map(hexLog).flatMap(transfersIn)) };
}

/** Without a replay: the transfer that a successful call asked of a token, if both parties' balances moved by just that. */
async function confirmCall(chain: Chain, { decoded, height }: Executed): Promise<Reading<TokenTransfer> | undefined> {
  if (decoded.kind !== 'signed') return undefined;
  const [caller, contract] = [decoded.message.from, decoded.message.to].map(delegatedEthAddress);
  const input = calldataOf(decoded.message);
  const asked = caller && input && transferAsked(ethHex(caller), input);
  if (!asked || !contract) return undefined;
  const { from, to, value } = asked;
  const token = ethHex(contract);
  const [before, after] = [new TokenReader(chain, height - 1, token), new TokenReader(chain, height, token)];
  const standard = await after.standard();
  if (standard.value !== 'ERC-20' && standard.value !== 'ERC-721') return undefined;
  const id = standard.value === 'ERC-721' ? value : undefined;
  const amount = id === undefined ? value : 1n;
  const balances = await Promise.all([
    before.balance(from),
    after.balance(from),
    after.balance(to),
    before.balance(to),
  ]);
  const [had = 0n, kept = 0n, has = 0n, held = 0n] = balances.map((balance) => balance.value);
  const owners = id === undefined ? [] : [await after.owner(id)];
  if (had - kept !== amount || has - held !== amount || owners.some((owner) => owner.value !== to)) return undefined;
  return derive({ from, to, amount, token, standard: standard.value, id }, [standard, ...balances, ...owners], {
    check: 'token-call',
    message: `A successful call in block ${height} asks ${token} for this transfer, and both parties' balances moved by just that.`,
  });
}

export interface CheckedTransfer extends TokenTransfer {
  /** Over its block, a party's balance did not change as the token's logs say. */
  readonly disagrees: boolean;
}

export class BlockTransfers {
  readonly #chain: Chain;
  readonly #height: number;
  readonly #checks = new Map<string, Promise<Reading<boolean>>>();
  /** By transaction. Proven by replay or by `confirmCall`, and else a source's word. */
  readonly logged: readonly Reading<TokenTransfer[]>[];

  private constructor(chain: Chain, height: number, logged: readonly Reading<TokenTransfer[]>[]) {
    this.#chain = chain;
    this.#height = height;
    this.logged = logged;
  }

  /** Where no replay proves the logs, only the `wanted` transactions are proven in the other way. */
  static async read(chain: Chain, height: number, wanted: (transaction: Executed) => boolean): Promise<BlockTransfers> {
    const block = await readExecuted(chain, height);
    const replayed = await ifAvailable(replayBlock(chain, height, OPTIONS));
    const claimed = await claimedTransfers(chain, height);
    const read = async (transaction: Executed, index: number): Promise<Reading<TokenTransfer[]>> => {
      const emitted = replayed?.[index];
      if (emitted?.verdict === 'verified') return mapValue(emitted, ({ logs }) => logs.flatMap(transfersIn));
      if (transaction.decoded.kind === 'signed' && transaction.result.code) return proven([], block.why);
      const said = mapValue(claimed, (all) => all[index] ?? []);
      const called =
        wanted(transaction) && said.value.length < 2 && (await ifAvailable(confirmCall(chain, transaction)));
      return called ? derive([called.value], [block, called]) : said;
    };
    return new BlockTransfers(chain, height, await Promise.all(block.value.map(read)));
  }

  async #disagrees(transfer: TokenTransfer, holder: Hex): Promise<Reading<boolean>> {
    const { token } = transfer;
    const id = balanceIdOf(transfer);
    const balanceAfter = (height: number) => new TokenReader(this.#chain, height, token).balance(holder, id);
    const [before, after] = await Promise.all([balanceAfter(this.#height - 1), balanceAfter(this.#height)]);
    const isSame = (other: TokenTransfer): boolean => other.token === token && balanceIdOf(other) === id;
    const telling = this.logged.filter(({ value }) => value.some(isSame));
    const said = netChange(
      telling.flatMap(({ value }) => value.filter(isSame)),
      (party) => party === holder,
    );
    // A token that the block itself deployed has no balances before it.
    const disagrees = after.value === undefined || after.value - (before.value ?? 0n) !== said;
    // A log that a source left out would make an honest token seem to disagree.
    return derive(disagrees, [before, after, ...(disagrees ? this.logged : telling)], {
      check: 'token-balance',
      message: `Over block ${this.#height}, the balance of ${holder} in ${token} ${disagrees ? 'did not change' : 'changed'} as its logs say.`,
    });
  }

  #check(transfer: TokenTransfer, holder: Hex): Promise<Reading<boolean>> {
    const key = `${transfer.token} ${balanceIdOf(transfer)} ${holder}`;
    const check =
      this.#checks.get(key) ??
      this.#disagrees(transfer, holder).catch((error) => {
        const { verdict, message } = failureOf(error);
        if (verdict === 'refuted') throw error;
        return unproven(
          false,
          'token-unchecked',
          `The token's balances could not be compared with its log. ${message}`,
        );
      });
    this.#checks.set(key, check);
    return check;
  }

  /** The wanted transfers of one transaction, each compared with the balances of its parties, or of `holder` alone. */
  checked(
    index: number,
    wanted: (transfer: TokenTransfer) => boolean,
    holder?: Hex,
  ): Promise<Reading<CheckedTransfer>[]> {
    const logged = this.logged[index] as Reading<TokenTransfer[]>;
    return Promise.all(
      logged.value.filter(wanted).map(async (transfer) => {
        const parties = holder ? [holder] : [transfer.from, transfer.to].filter((party) => party !== NOBODY);
        const checks = await Promise.all(parties.map((party) => this.#check(transfer, party)));
        return derive({ ...transfer, disagrees: checks.some(({ value }) => value) }, [logged, ...checks]);
      }),
    );
  }
}

/** What contracts paid within a transaction that succeeded. Only a replay shows that, so without a proven one it is `undefined`. */
export async function readPayments(chain: Chain, found: Proven<Transaction>): Promise<Proven<Payment[]> | undefined> {
  const trace = await ifAvailable(traceTransaction(chain, found, { name: 'callTracer', config: {} }, OPTIONS));
  return trace?.verdict === 'verified' ? mapValue(trace, (root) => paymentsIn(root as CallFrame)) : undefined;
}
