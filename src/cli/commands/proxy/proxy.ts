import { InputError } from '../../../core/verdict.ts';
import type { LightNode } from '../../../node/client/light-node.ts';
import type { Role } from '../../../node/prove/claims/context.ts';
import { EthereumApi } from '../../../node/services/provider/ethereum-api.ts';
import type { NetworkFlags } from '../../flags.ts';
import { openNetwork } from '../../network.ts';
import { print, warn } from '../../output.ts';
import { type ProxyOptions, startProxy } from './server.ts';

export interface ProxyFlags extends NetworkFlags, ProxyOptions {
  readonly allowUnverified?: boolean;
}

export async function proxy(flags: ProxyFlags): Promise<void> {
  const network = await openNetwork(flags);
  try {
    const open = (role: Role): Promise<LightNode> => {
      const trust = network.trust[role];
      if (trust) return network.open(role, trust);
      throw new InputError(
        `A trust root is needed: give ${role === 'parent' ? '--parent-trust' : '--trust'} HEIGHT:HASH.`,
      );
    };
    const node = await open('subnet');
    const parent = flags.parentRpc || flags.parentTrust ? await open('parent') : undefined;
    // A wrong or expired trust root should end the command, and not fail each request later.
    await Promise.all([node.tip(), parent?.tip()]);
    // Following keeps the trust fresh while no requests come.
    for (const one of [node, parent]) one?.follow({ history: false });
    network.events.on('source.refuted', ({ message }) => warn(`warning: ${message}`));

    const api = new EthereumApi(node, { parent, allowUnverified: flags.allowUnverified });
    const server = await startProxy(api, {
      ...flags,
      onUnverified: (method, { reason, message }) => warn(`unverified (${reason}) answer to ${method}: ${message}`),
    });
    for (const signal of ['SIGINT', 'SIGTERM']) {
      process.once(signal, () => void Promise.allSettled([server.close(), network.close()]).then(() => process.exit()));
    }
    print(`Sextant verifies Ethereum JSON-RPC for chain ${node.status().chainId} at ${server.url}`);
  } catch (error) {
    await network.close();
    throw error;
  }
}
