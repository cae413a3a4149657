/** What each transaction of a block can have logged at most, told without running it. */
import { bytesToBigInt, equalBytes, ethHex, type Hex, NO_BYTES } from '../../../core/bytes.ts';
import { type Address, delegatedEthAddress } from '../../../core/fvm/address.ts';
import { readCode } from '../../../core/fvm/evm.ts';
import { abiCodec } from '../../../core/ipc/abi.ts';
import { METHOD_INVOKE_CONTRACT, METHOD_SEND, type Message } from '../../../core/ipc/chain-message.ts';
import { ENVELOPE_TYPE } from '../../../core/ipc/envelope.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { OWN_GATEWAY } from '../../../core/ipc/gateway.ts';
import { transferOf } from '../../../core/ipc/gateway-calls.ts';
import { EXIT_OK } from '../../../core/ipc/outcome.ts';
import { maskedId } from '../../../core/replay/ledger.ts';
import { mayDestroyItself, ownTopics, type Topics } from '../../../core/replay/reach.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { type Executed, readExecuted } from '../explorer/transactions.ts';
import { recipientsIn } from '../finality/deliveries.ts';
import { readSubnet } from '../finality/subnet.ts';
import { unlessLacking } from '../lacking.ts';
import { type StateReader, stateAfter } from '../reads/state.ts';

/** The contracts that can have logged. `undefined` may be any, which is also what is said for want of data. */
export type Effect = readonly { readonly address: Hex; readonly topics: Topics }[] | undefined;

export interface LogFilter {
  /** An empty list matches anything. */
  readonly addresses: readonly Hex[];
  readonly topics: readonly (readonly Hex[])[];
}

export function mayMatch(effect: Effect, { addresses, topics: [wanted = []] }: LogFilter): boolean {
  const matches = ({ address, topics }: NonNullable<Effect>[number]): boolean =>
    (!addresses.length || addresses.includes(address)) &&
    (!wanted.length || topics.has(undefined) || wanted.some((topic) => topics.has(BigInt(topic))));
  return effect?.some(matches) ?? true;
}

const selectorOf = (input: Uint8Array): bigint =>
  bytesToBigInt(Uint8Array.from({ length: 4 }, (_, at) => input[at] ?? 0));

/** How a gateway hands over a transfer, and a call or a result. */
const DELIVERIES = [NO_BYTES, abiCodec(ENVELOPE_TYPE).signatureHash('handleIpcMessage')];

const remember = perChain<{ readonly topics: Topics | undefined; readonly mayDie: boolean }>({
  name: 'What code can log',
  maxBytes: 2 ** 17,
  sizeOf: ({ topics }) => 300 + 60 * (topics?.size ?? 0),
});

const inputOf = (message: Message): Uint8Array | undefined =>
  message.method === METHOD_INVOKE_CONTRACT ? calldataOf(message) : undefined;

/** Judges one block's successful transactions, which must come in their order. */
class BlockEffects {
  readonly #chain: Chain;
  readonly #before: StateReader;
  readonly #after: StateReader;
  /** How many so far may have done anything. It takes two to replace a contract: one destroys it, and one deploys again. */
  #unknown = 0;

  constructor(chain: Chain, before: StateReader, after: StateReader) {
    this.#chain = chain;
    this.#before = before;
    this.#after = after;
  }

  async next(transaction: Executed, parent?: () => Promise<Parent | undefined>): Promise<Effect> {
    const message = transaction.decoded.kind === 'signed' ? transaction.decoded.message : undefined;
    if (message?.method === METHOD_SEND) return [];
    let effect = message && (await unlessLacking(this.#call(message.to, inputOf(message))));
    effect ??= parent && (await unlessLacking(this.#byGatewayRules(transaction, parent)));
    if (!effect) this.#unknown++;
    return effect;
  }

  async #call(to: Address, input: Uint8Array | undefined): Promise<Effect> {
    const actor = await this.#after.actor(to);
    const eth = delegatedEthAddress(actor?.delegated ?? to);
    if (!eth) return undefined;
    const contract = await this.#after.contract(to);
    // A contract's actor is never removed.
    if (!contract) return [];
    const old = await this.#before.contract(to);
    if (!old || old.destroyed || contract.destroyed || !equalBytes(old.codeHash, contract.codeHash)) return undefined;
    const selector = input && selectorOf(input);
    const { topics, mayDie } = await remember(this.#chain, `${ethHex(old.codeHash)} ${selector}`, async () => {
      const code = await readCode(await this.#after.tree(), contract);
      return { topics: ownTopics(code, selector), mayDie: mayDestroyItself(code) };
    });
    if (!topics || (mayDie && this.#unknown > 1)) return undefined;
    return topics.size ? [{ address: ethHex(eth), topics }] : [];
  }

  /** IPC's gateway runs no other code for `fund` or `release`, and only its recipients' for a delivery. */
  async #byGatewayRules({ decoded, height }: Executed, parent: () => Promise<Parent | undefined>): Promise<Effect> {
    const { id, parentFinality } = (await readSubnet(this.#chain, height)).value;
    const gateway = await this.#after.actor(OWN_GATEWAY);
    if (!gateway) return undefined;
    const eth = gateway.delegated && delegatedEthAddress(gateway.delegated);
    const own = { address: eth ? ethHex(eth) : maskedId(gateway.id), topics: new Set([undefined]) };
    if (decoded.kind === 'signed') {
      const { from, to, value } = decoded.message;
      const direct = (await this.#after.actor(to))?.id === gateway.id;
      const made = direct && transferOf(id, from, value, inputOf(decoded.message) ?? NO_BYTES);
      return made && !made.inToken ? [own] : undefined;
    }
    if (decoded.kind !== 'top-down' || decoded.height !== parentFinality) return undefined;
    const recipients = await recipientsIn(this.#chain, height, parent);
    const effects: Effect[] = [];
    for (const to of recipients ?? []) for (const input of DELIVERIES) effects.push(await this.#call(to, input));
    return recipients && effects.every((effect) => effect !== undefined) ? [own, ...effects.flat()] : undefined;
  }
}

/**
 * From the code that each transaction called. With `parent`, also from the rules of IPC's gateway, which costs more,
 * and which is for what cannot be replayed.
 */
export async function effectsIn(
  chain: Chain,
  height: number,
  parent?: () => Promise<Parent | undefined>,
): Promise<Effect[]> {
  const block = (await readExecuted(chain, height)).value;
  const [before, after] = await Promise.all(
    [height - 1, height].map((at) => at && unlessLacking(stateAfter(chain, at))),
  );
  const judge = before && after ? new BlockEffects(chain, before.value, after.value) : undefined;
  const effects: Effect[] = [];
  for (const transaction of block) {
    const failed = transaction.decoded.kind === 'signed' && transaction.result.code !== EXIT_OK;
    effects.push(failed ? [] : await judge?.next(transaction, parent));
  }
  return effects;
}
