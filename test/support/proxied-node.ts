import { startProxy } from '../../src/cli/commands/proxy/server.ts';
import { LightNode } from '../../src/node/client/light-node.ts';
import { rpcSource } from '../../src/node/client/sources/rpc/source.ts';
import { type ApiOptions, EthereumApi } from '../../src/node/services/provider/ethereum-api.ts';
import { testChecker } from './demo.ts';
import { serveRpc } from './rpc-server.ts';
import { testNode } from './test-node.ts';

/** The test node behind CometBFT's RPC, and the proxy on that. */
export async function proxiedNode(accounts: number, options: ApiOptions = {}) {
  const chain = await testNode(accounts);
  const upstream = await serveRpc(chain.source);
  const sources = [rpcSource(upstream.url)];
  const node = new LightNode({ trust: chain.trust, checker: testChecker, now: Date.now, sources });
  const gaps: unknown[] = [];
  const onGap = (_, gap) => gaps.push(gap);
  const api = new EthereumApi(node, options);
  const proxy = await startProxy(api, { host: '127.0.0.1', port: 0, onGap });
  return {
    chain,
    gaps,
    url: proxy.url,
    close: () => Promise.all([api.close(), proxy.close(), node.close(), upstream.close()]),
  };
}
