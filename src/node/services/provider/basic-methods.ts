/** The methods that need only headers and state, and so little code. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { ethHex } from '../../../core/bytes.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { bytesParam } from '../../platform/params.ts';
import { blockFieldsOf } from '../../prove/replay/jobs.ts';
import type { Method, RequestContext } from './context.ts';
import { STATE_METHODS } from './state.ts';

const chainIdOf = async ({ node }: RequestContext): Promise<bigint> =>
  blockFieldsOf((await node.header(node.trust.height)).value).chainId;

export const BASIC_METHODS: Readonly<Record<string, Method>> = {
  eth_chainId: async (context) => quantity(await chainIdOf(context)),
  net_version: async (context) => String(await chainIdOf(context)),
  web3_clientVersion: async () => 'sextant',
  web3_sha3: async (_context, [data]) => ethHex(keccak_256(bytesParam(data, 'The data'))),
  eth_accounts: async () => [],
  eth_mining: async () => false,
  net_listening: async () => true,
  // Every request goes to the sources' tip first, or fails.
  eth_syncing: (context) => context.latest().then(() => false),
  eth_blockNumber: async (context) => quantity(await context.latest()),
  ...STATE_METHODS,
};
