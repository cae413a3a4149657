import { EthereumApi } from '../../src/node/services/provider/ethereum-api.ts';
import { providerOn } from '../../src/node/services/provider/provider.ts';
import { type DemoName, demoNode } from './demo.ts';

const open: (() => unknown)[] = [];

export const closeProviders = () => Promise.all(open.splice(0).map((close) => close()));

export const hex = (n: number | bigint) => `0x${n.toString(16)}` as const;

/** A provider on one of the demo's chains, or on whatever `nodeOptions` name. */
export async function providerFor(name: DemoName, options: any = {}, nodeOptions = {}) {
  const node = await demoNode(name, nodeOptions);
  const connect = async () => ({ api: await EthereumApi.open(node, options), close: () => node.close() });
  const provider = providerOn(connect, options.wallet);
  open.push(provider.close);
  return { ...provider, node, ask: (method: string, ...params: unknown[]) => provider.request({ method, params }) };
}
