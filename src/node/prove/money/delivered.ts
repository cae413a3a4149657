/** What a block's top-down transaction brought from the parent. */

import { parseAddress } from '../../../core/fvm/address.ts';
import { describeParty, type Envelope, TRANSFER } from '../../../core/ipc/envelope.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Delivered, Moved } from '../../../core/money/sentence.ts';
import { derive, ifAvailable, type Reading } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { readLink } from '../finality/link.ts';
import { readSubnet } from '../finality/subnet.ts';
import { readCovered, readTopDown } from '../finality/top-down.ts';
import { hasNoCode } from './transfers.ts';

/** The parent's messages that block `height` applied, as far as the parent's sources tell of them. */
export async function envelopesDown(chain: Chain, height: number, parent?: Parent): Promise<Reading<Envelope>[]> {
  const read = async (host: Parent) => {
    const { value } = await readTopDown(chain, host, height);
    return value && (await readCovered(await readLink(chain, host), value)).messages;
  };
  return ((parent && (await ifAvailable(read(parent)))) ?? []).map(({ envelope }) => envelope);
}

/** Only a proven transfer to an account without code counts as a deposit, since only that cannot fail. */
export async function readDelivered(chain: Chain, height: number, parent?: Parent): Promise<Reading<Delivered>> {
  const [before, after] = await Promise.all([readSubnet(chain, height - 1), readSubnet(chain, height)]);
  const messages = Number(after.value.appliedDown - before.value.appliedDown);
  const envelopes = messages ? await envelopesDown(chain, height, parent) : [];
  const deposit = async (envelope: Reading<Envelope>): Promise<Reading<Moved>[]> => {
    const { kind, value } = envelope.value;
    const [from, to] = [describeParty(envelope.value.from), describeParty(envelope.value.to)];
    const isHere = to.subnet === formatSubnetId(after.value.id) && !to.address.startsWith('type ');
    if (envelope.verdict !== 'verified' || kind !== TRANSFER || !value || !isHere) return [];
    const plain = await hasNoCode(chain, parseAddress(to.address), height);
    return plain.value ? [derive({ from: from.address, to: to.address, amount: `${value}` }, [envelope, plain])] : [];
  };
  const deposits = envelopes.length === messages ? (await Promise.all(envelopes.map(deposit))).flat() : [];
  return derive({ messages, deposits: deposits.map(({ value }) => value) }, [before, after, ...deposits]);
}
