/** Tries the far end of a deposit or a release before it is sent. A gateway refunds no account when it fails there. */
import { AbiRegistry } from '../../../core/abi/registry.ts';
import { concatBytes, ethHex } from '../../../core/bytes.ts';
import { type Address, fromEthAddress, parseAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { abiCodec } from '../../../core/ipc/abi.ts';
import { addressOf, subnetIdOf } from '../../../core/ipc/envelope.ts';
import { OWN_GATEWAY } from '../../../core/ipc/gateway.ts';
import { transferOf } from '../../../core/ipc/gateway-calls.ts';
import { tokenOf } from '../../../core/ipc/subnet-actor.ts';
import { formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { readLink } from '../finality/link.ts';
import { readSubnet } from '../finality/subnet.ts';
import { readAccount } from '../reads/state.ts';
import { type CallRequest, callContract } from '../replay/call.ts';

export interface Surroundings {
  readonly parent: Parent | undefined;
  /** The parent or a child, where it runs Fendermint and has a source. */
  chain(id: SubnetId): Promise<Chain | undefined>;
}

export interface Planned {
  readonly to: Address;
  readonly value: bigint;
  readonly data: Uint8Array;
}

/** Why it would fail as things stand, if it would. The reason may hold text from the chain. */
export type Trial = Reading<{ readonly failure?: string }>;

const TOKEN_TRANSFER = abiCodec<[string, bigint]>('address, uint256');

const untried = (message: string): Error => unavailable('crossing-untried', message);

async function tryPayment(
  there: Chain | undefined,
  call: CallRequest & { from: Address },
  refuser: string,
): Promise<Trial> {
  if (!there) throw untried(`${refuser} may refuse it, and Sextant cannot run calls on that chain.`);
  const { actor, height } = (await readAccount(there, call.from)).value;
  if ((actor?.balance ?? 0n) < (call.value ?? 0n)) throw untried(`${refuser} is a contract, which may refuse coins.`);
  const result = await callContract(there, { ...call, height });
  const { error, output } = result.value;
  return derive(
    { failure: error && `${refuser} refuses it: ${new AbiRegistry().decodeRevert(output)?.text ?? error}` },
    [result],
  );
}

async function tryCoins(
  host: Parent,
  there: Chain | undefined,
  payment: { from: Address; to: Address; value: bigint },
): Promise<Trial> {
  const state = await host.newestState();
  const account = await state.value.account?.(payment.to);
  return account && !account.hasCode ? derive({}, [state]) : tryPayment(there, payment, 'The recipient');
}

/** `undefined` unless it calls `fund`, `fundWithToken` or `release` on this chain's gateway. */
export async function tryCrossing(
  chain: Chain,
  around: Surroundings,
  { to, value, data }: Planned,
): Promise<Trial | undefined> {
  const anyone = fromEthAddress(new Uint8Array(20).fill(1));
  if (!transferOf({ root: 0n, route: [] }, anyone, value, data)) return undefined;
  const [called, own] = await Promise.all([readAccount(chain, to), readSubnet(chain)]);
  const gateway = (await readAccount(chain, OWN_GATEWAY)).value.actor;
  const { envelope } = (called.value.actor?.id === gateway?.id && transferOf(own.value.id, anyone, value, data)) || {};
  if (!envelope) return undefined;

  const recipient = envelope.to.rawAddress.addrType === 4 ? addressOf(envelope.to.rawAddress) : undefined;
  if (!recipient) return derive({ failure: 'A gateway pays only an Ethereum address (0x or f410)' }, [own]);
  const destination = subnetIdOf(envelope.to.subnetId);
  const there = await around.chain(destination);
  const payment = { to: recipient, value: envelope.value };
  if (destination.route.length > own.value.id.route.length) {
    if (!there) throw untried(`No source is set for ${formatSubnetId(destination)}.`);
    return tryCoins(fendermintParent(there), there, { ...payment, from: OWN_GATEWAY });
  }

  if (!around.parent) throw untried('No source is set for the parent.');
  const { onParent } = await readLink(chain, around.parent);
  const from = parseAddress(onParent.value.gateway);
  const token = tokenOf(onParent.value.supplySource);
  const selector = TOKEN_TRANSFER.signatureHash('transfer').subarray(0, 4);
  const transfer = TOKEN_TRANSFER.encode([ethHex(toEthAddress(recipient) as Uint8Array), envelope.value]);
  const trial = await (token
    ? tryPayment(there, { from, to: parseAddress(token), data: concatBytes(selector, transfer) }, 'The token')
    : tryCoins(around.parent, there, { ...payment, from }));
  return derive(trial.value, [onParent, trial]);
}
