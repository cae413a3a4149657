import { expect, onTestFinished, test, vi } from 'vitest';
import { checkCertificates } from '../../../../src/core/filecoin/f3/verify.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { jsonRpc } from '../../../../src/node/client/filecoin/json-rpc.ts';
import { Fallback } from '../../../../src/node/client/sources/fallback.ts';
import { parseEndpoint } from '../../../../src/node/client/sources/rpc/endpoint.ts';
import { filecoinParent } from '../../../../src/node/prove/filecoin/filecoin-parent.ts';
import { certify, committee } from '../../../support/filecoin/committee.ts';
import { simulateFilecoin } from '../../../support/filecoin/simulated.ts';
import { failureFrom, reasonOf } from '../../../support/verdicts.ts';

const simulation = await simulateFilecoin({
  from: 100,
  to: 110,
  gap: { after: 105, epochs: 950 },
  lastCertified: 100,
  timeOf: (epoch) => 30_000 * epoch,
});
const { source, tipsets } = simulation;

test('a certificate that gives a tipset another epoch than its header blames no source', async () => {
  const { trust, state } = committee();
  const { certificate } = certify(state, [tipsets[0], { ...tipsets[1], epoch: tipsets[1].epoch + 1 }]);
  const sources = [
    { ...source, certificates: async (first: number) => ({ pending: 1, certificates: first ? [] : [certificate] }) },
  ];
  const parent = filecoinParent({ sources, f3: { trust, checker: checkCertificates } });
  expect(await failureFrom(parent.block(tipsets[1].epoch + 1))).toMatchObject({
    verdict: 'unverified',
    reason: 'f3-chain-inconsistent',
  });
});

test('an epoch that is not final is not walked to from a head far above it', async () => {
  const unsupported = () => Promise.reject(unavailable('request-unsupported', 'No.'));
  const parent = filecoinParent({
    sources: [{ ...source, tipsets: unsupported }],
    f3: { trust: simulation.trust, checker: checkCertificates },
  });
  expect(await reasonOf(parent.block(130))).toBe('f3-too-far-behind');
});

test('a parent without sources says so', async () => {
  expect(await reasonOf(new Fallback([]).ask(async () => 1))).toBe('no-source');
});

test("Lotus's words for an epoch without a block are no fault of the source", async () => {
  const error = { code: 1, message: 'requested epoch was a null round' };
  vi.stubGlobal('fetch', async () => Response.json({ jsonrpc: '2.0', id: 0, error }));
  onTestFinished(() => void vi.unstubAllGlobals());
  const rpc = jsonRpc(parseEndpoint('http://127.0.0.1:1'));
  expect(await reasonOf(rpc.call('eth_getBlockByNumber', ['0x1'], String))).toBe('null-round');
});
