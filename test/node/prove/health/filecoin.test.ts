import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { addressId, idAddress } from '../../../../src/core/fvm/address.ts';
import { mapValue } from '../../../../src/core/reading.ts';
import { lotusSource } from '../../../../src/node/client/filecoin/lotus-source.ts';
import type { Parent } from '../../../../src/node/client/parent.ts';
import { parseEndpoint } from '../../../../src/node/client/sources/rpc/endpoint.ts';
import { finalityClaim } from '../../../../src/node/prove/claims/finality.ts';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import * as topDown from '../../../../src/node/prove/finality/top-down.ts';
import { Fleet } from '../../../../src/node/prove/fleet.ts';
import { StateReader } from '../../../../src/node/prove/reads/state.ts';
import { testChecker } from '../../../support/demo.ts';
import { serveGateway } from '../../../support/filecoin/gateway.ts';
import { filecoinNetwork } from '../../../support/filecoin/network.ts';
import { watchedAt } from '../../../support/health.ts';

afterEach(() => void vi.restoreAllMocks());

it('after three days of standstill, what can be cleared depends on having an F3 root', async () => {
  const network = await filecoinNetwork('stuck');
  const gateway = await serveGateway(network.simulation);
  onTestFinished(() => void gateway.close());
  async function read(f3?: typeof network.simulation.trust) {
    const fleet = new Fleet({
      trust: { subnet: network.trust },
      checker: testChecker,
      now: () => network.now,
      sources: async () => [network.subnet],
      foreignParent: { kind: 'filecoin', f3, sources: async () => [lotusSource(parseEndpoint(gateway.url))] },
    });
    return (await finalityClaim.prove(fleet, {}).finally(() => fleet.close())).value;
  }

  const anchored = await read();
  expect(anchored.checkDetails).toMatchObject({
    'top-down-stuck': {
      outcome: 'raised',
      reason: 'parent-not-final',
      detail: expect.stringContaining('about 3 days later'),
      causes: [{ code: 'parent-history-gone', seen: true }, {}, {}, {}],
    },
    'parent-hash-conflict': { outcome: 'unknown', reason: 'parent-anchored' },
    'f3-stalled': { outcome: 'unknown', reason: 'f3-unchecked' },
    'relayer-stopped': { outcome: 'unknown', reason: 'parent-not-final' },
  });
  expect(await read(network.simulation.trust)).toMatchObject({
    restsOn: 'f3',
    checks: { 'f3-stalled': 'clear', 'relayer-stopped': 'clear', 'parent-halted': 'clear' },
    checkDetails: { 'top-down-stuck': { outcome: 'raised', reason: undefined } },
  });
});

/** Alpha stands still at parent block 192, under a parent that is made to look like Filecoin. */
async function causesUnder(changes: (parent: Parent) => Partial<Parent>) {
  const { chain, parent } = await watchedAt('alpha', 110);
  const { diagnoses } = await readReport({ chain, parent: { ...parent, kind: 'f3', ...changes(parent) } });
  return diagnoses.find(({ code }) => code === 'top-down-stuck')!.causes!;
}

it('null rounds after the final block are a cause that is seen, and their absence rules it out', async () => {
  const [first] = await causesUnder((parent) => ({
    block: async (height) =>
      height > 192 && height <= 222 ? mapValue(await parent.head(), () => null) : parent.block(height),
  }));
  expect(first).toMatchObject({
    code: 'null-rounds',
    seen: true,
    text: expect.stringMatching(/^Of the 33 .* 30 had no/),
  });
  expect((await causesUnder(() => ({}))).map(({ code }) => code)).toEqual(['parent-rpc', 'votes-missing']);
});

it('a subnet whose last step carried a certificate is told of F3, and not of votes', async () => {
  // Such a subnet has the F3 light client's actor, which the recording lacks.
  const { actor } = StateReader.prototype;
  vi.spyOn(StateReader.prototype, 'actor').mockImplementation(function (this: StateReader, address, slots) {
    return actor.call(this, addressId(address) === 1000n ? idAddress(0) : address, slots);
  });
  const { topDownExecIn } = topDown;
  vi.spyOn(topDown, 'topDownExecIn').mockImplementation(async (chain, height) =>
    mapValue(await topDownExecIn(chain, height), (exec) => exec && { ...exec, certificate: {} as never }),
  );
  const causes = await causesUnder((parent) => ({
    certified: async () => mapValue(await parent.head(), () => ({ instance: 7, height: 192, time: 0 })),
  }));
  expect(causes.map(({ code, seen }) => `${code} ${seen}`)).toEqual([
    'f3-stalled true',
    'parent-rpc false',
    'proof-service false',
  ]);
});
