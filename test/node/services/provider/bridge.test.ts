import { expect, test, vi } from 'vitest';
import { NO_BYTES } from '../../../../src/core/bytes.ts';
import { createProvider } from '../../../../src/index.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../../../support/demo.ts';
import { bridgeOf, closing } from '../../../support/p2p/support.ts';
import { ADA, TOKEN } from '../../../support/replay/sample.ts';

test('through a bridge over HTTP, a balance or a call takes one request, even the first, and estimates come too', async () => {
  const alpha = await demoSource('alpha');
  const advice = { code: 0, info: '', output: NO_BYTES, gasLimit: 5n };
  const get: any = async (kind, params) => (kind === 'estimateGas' ? advice : alpha.get(kind, params));
  const { url } = await bridgeOf({ name: 'alpha', get });
  const provider = closing(
    createProvider({ peers: [url], trust: demoInfo('alpha').trust, now: () => Date.parse(DEMO_NOW) }),
  );
  const ask = (method: string, ...params: unknown[]) => provider.request({ method, params });
  const fetched = vi.spyOn(globalThis, 'fetch');
  closing({ close: () => fetched.mockRestore() });
  const paths = () => fetched.mock.calls.splice(0).map(([address]) => new URL(String(address)).pathname);
  // A slow machine may outlast a proof's word on the tip, and on what the node lacks.
  const needed = () => paths().filter((path) => !/\/status\/|\/ipfs\/bafk/.test(path));

  expect(BigInt(await ask('eth_getBalance', ADA, 'latest'))).toBeGreaterThan(0n);
  expect(needed()).toEqual(['/sextant/1/proofs/account']);
  expect(BigInt(await ask('eth_call', { to: TOKEN, data: '0x18160ddd' }, '0x3c'))).toBeGreaterThan(0n);
  expect(needed()).toEqual(['/sextant/1/proofs/call']);
  expect(await ask('eth_estimateGas', { from: ADA, to: ADA })).toBe('0x5');
});
