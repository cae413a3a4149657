import { appHashFormOf } from '../../../core/ipc/app-hash.ts';
import type { ChainMessage } from '../../../core/ipc/chain-message.ts';
import { CURRENT_RELEASES, type IpcVersion, versionOf } from '../../../core/ipc/version.ts';
import { derive, hasValue, ifAvailable, mapValue, orFailure, type Reading } from '../../../core/reading.ts';
import { type Proven, proven, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readTransactions } from '../explorer/transactions.ts';
import type { LegacyOnParent } from './legacy.ts';
import type { OnParent } from './on-parent.ts';
import { readSubnet } from './subnet.ts';

/** Two of Filecoin's epochs, at a block a second. */
const BLOCKS_SEARCHED = 64;
/** Asking for a header this far down brings those above it along. */
const HEADERS_AT_ONCE = 16;

/** The messages of the newest blocks, newest first, down to the first block with which they are `enough`. */
export async function recentMessages(
  chain: Chain,
  enough: (messages: readonly ChainMessage[]) => boolean,
): Promise<Proven<readonly ChainMessage[]>> {
  const tip = await chain.tip();
  const top = tip.value.header.height;
  let found = proven<readonly ChainMessage[]>([], tip.why);
  for (let height = top; height > Math.max(0, top - BLOCKS_SEARCHED) && !enough(found.value); height--) {
    if ((top - height) % HEADERS_AT_ONCE === 1) await ifAvailable(chain.header(Math.max(1, height - HEADERS_AT_ONCE)));
    const block = await ifAvailable(readTransactions(chain, height));
    if (!block) break;
    const messages = block.value.map(({ decoded }) => decoded).reverse();
    if (messages.length) found = proven([...found.value, ...messages], found.why, block.why);
  }
  return found;
}

/** Whether the chain's state holds today's gateway. A source that cannot give the state tells nothing either way. */
async function gatewayCheck(chain: Chain): Promise<Reading<unknown> | undefined> {
  const subnet = await orFailure(readSubnet(chain));
  if (hasValue(subnet)) return subnet;
  if (subnet.reason === 'gateway-layout-unknown') return undefined;
  throw new VerdictError(subnet);
}

/** The releases that the parent's record of a subnet is laid out like. */
export const contractsOf = (side: Reading<OnParent | LegacyOnParent>): Reading<string> =>
  mapValue(side, (held) => ('layout' in held ? held.layout.releases : CURRENT_RELEASES));

export async function readVersion(chain: Chain, contracts?: Reading<string>): Promise<Reading<IpcVersion>> {
  const tip = await chain.tip();
  const appHash = appHashFormOf(tip.value.header.appHash);
  const gateway = appHash === 'keccak' ? await gatewayCheck(chain) : undefined;
  const telling = appHash === 'cid' ? 'signed' : 'top-down';
  const messages = await recentMessages(chain, (seen) => seen.some(({ kind }) => kind === telling));
  const version = versionOf({ appHash, hasGateway: !!gateway, messages: messages.value, contracts: contracts?.value });
  return derive(
    version,
    [tip, gateway, messages, contracts].filter((part) => part !== undefined),
    {
      check: 'ipc-version',
      message: `The forms of the app hash and of the newest messages are those of this IPC version: ${version.node}.`,
    },
  );
}
