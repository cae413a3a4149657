import { describe, expect, test } from 'vitest';
import { facetName, libraryFunction } from '../../../../src/core/abi/ipc-parts.ts';
import { cloneIn, proxyIn } from '../../../../src/core/abi/proxies.ts';
import { concatBytes, parseHex } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { namedSlot, SolidityStorage } from '../../../../src/core/fvm/solidity.ts';
import { abiCodec } from '../../../../src/core/ipc/abi.ts';
import { FVM_ADDRESS_TYPE } from '../../../../src/core/ipc/envelope.ts';
import { calldataOf } from '../../../../src/core/ipc/eth-transaction.ts';
import { formatSubnetId } from '../../../../src/core/ipc/subnet-id.ts';
import { LightNode } from '../../../../src/node/client/light-node.ts';
import { tryCrossing } from '../../../../src/node/prove/explorer/crossing-trial.ts';
import { readProxy } from '../../../../src/node/prove/explorer/proxies.ts';
import { findTransaction } from '../../../../src/node/prove/explorer/transactions.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { stateAfter } from '../../../../src/node/prove/reads/state.ts';
import { testChecker } from '../../../support/demo.ts';
import { type RoughName, roughExpected, roughInfo, roughManifest, roughNode } from '../../../support/rough.ts';
import { transferChain } from '../../../support/transfers.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const nodes = { root: await roughNode('root'), gamma: await roughNode('gamma'), delta: await roughNode('delta') };
const { contracts, accounts, gateway, registry } = roughManifest;
const proxy = async (address: string, height?: number, chain: RoughName = 'gamma'): Promise<any> =>
  (await readProxy(nodes[chain], parseAddress(address), height)).value;

describe('proxies', () => {
  test('an EIP-1967 proxy names the implementation of its height', async () => {
    const admin = accounts.ada.toLowerCase();
    expect(await proxy(contracts['gamma Front'], 47)).toEqual({
      kind: 'slot',
      implementation: contracts['gamma TallyOne'],
      admin,
    });
    expect(await proxy(contracts['gamma Front'], 48)).toMatchObject({ implementation: contracts['gamma TallyTwo'] });
  });

  test('a clone is told by its exact code, and a token or an account is no proxy', async () => {
    expect(await proxy(contracts['gamma Clone'])).toEqual({
      kind: 'clone',
      implementation: contracts['gamma TallyOne'],
    });
    expect(cloneIn(parseHex(roughExpected.gamma.contracts.Clone.code.replace('5af4', '5af1')))).toBeUndefined();
    expect([await proxy(contracts['gamma Dollar']), await proxy(accounts.ada)]).toEqual([undefined, undefined]);
  });

  test('a beacon is read from the slot that EIP-1967 gives', async () => {
    const slot = 0xa3f0ad74e5423aebfd80d3ef4346578335a9a72aeaee59ff6cb3582b35133d50n;
    const storage = new SolidityStorage(async (slots) => slots.map((one) => (one === slot ? BigInt(gateway) : 0n)));
    expect(await proxyIn(storage)).toEqual({ kind: 'beacon', beacon: gateway });
  });

  test('a beacon and a diamond of another layout are asked, and one that never answers is no proxy', async () => {
    const [beacon, diamond, endless, front] = ['aa', 'bb', 'cc', 'dd'].map((byte) => `0x${byte.repeat(20)}`);
    // Copies what follows its first 14 bytes to memory, and returns it. The last of those is a DELEGATECALL.
    const returning = (answer: Uint8Array) =>
      concatBytes(parseHex(`61${answer.length.toString(16).padStart(4, '0')}80600e6000396000f300f4`), answer);
    const facets = [{ address: gateway, selectors: ['0x12345678'] }];
    const { chain, source } = await transferChain({
      blocks: 1,
      contracts: {
        [beacon]: returning(abiCodec<[string]>('address').encode([registry])),
        [diamond]: returning(abiCodec<[object]>('(address, bytes4[])[]').encode([facets.map(Object.values)])),
        [endless]: parseHex('5b600056f4'),
      },
    });
    const node = new LightNode({ trust: chain.trust(1), checker: testChecker, now: chain.now, sources: [source] });
    const routeOf = async (address: string) => (await readProxy(node, parseAddress(address), 2)).value;
    expect([await routeOf(diamond), await routeOf(endless)]).toEqual([{ kind: 'diamond', facets }, undefined]);
    const slot = namedSlot('eip1967.proxy.beacon') - 1n;
    (await stateAfter(node, 2)).value.storage = async (_, slots) =>
      slots.map((one) => (one === slot ? BigInt(beacon) : 0n));
    expect(await routeOf(front)).toEqual({ kind: 'beacon', beacon, implementation: registry });
    await node.close();
  });

  test("each facet of IPC's three diamonds has a name of its own", async () => {
    const actor = roughInfo('gamma').subnetActor;
    for (const [address, one] of [
      [gateway, 'GatewayManagerFacet'],
      [registry, 'RegisterSubnetFacet'],
      [actor, 'SubnetActorManagerFacet'],
    ]) {
      const names = (await proxy(address, undefined, 'root')).facets.map(({ selectors }) => facetName(selectors));
      expect(names).toContain(one);
      expect(names).not.toContain(undefined);
      expect(new Set(names).size).toBe(names.length);
    }
    expect(libraryFunction('0x12345678')).toBeUndefined();
  });
});

describe('a transfer between subnets is tried first', () => {
  const around = (name: RoughName) => ({
    parent: name === 'root' ? undefined : fendermintParent(nodes[roughInfo(name).parent]),
    chain: async (id) =>
      nodes[Object.keys(nodes).find((one) => roughInfo(one as RoughName).subnetId === formatSubnetId(id))!],
  });

  async function recorded(what: RegExp) {
    const { chain, hash, height } = roughManifest.transactions.find((one) => what.test(one.what));
    const { message }: any = (await findTransaction(nodes[chain], parseHex(hash), { height })).value.decoded;
    return { chain: chain as RoughName, planned: { to: message.to, value: message.value, data: calldataOf(message)! } };
  }

  test.each([
    [/release of 6 dollars/, /The token refuses it/],
    [/release of 8 dollars/, /The recipient refuses it/],
    [/deposit of 17 dollars/, /The recipient refuses it/],
    [/release of 5 dollars/, /^none$/],
    [/release of 75.25/, /^none$/],
    [/deposit of 250.5/, /^none$/],
  ])('%s ends as it did on the chain', async (what, failure) => {
    const { chain, planned } = await recorded(what);
    const trial = await tryCrossing(nodes[chain], around(chain), planned);
    expect(trial?.verdict).toBe('verified');
    expect(trial?.value.failure ?? 'none').toMatch(failure);
  });

  test('an f1 cannot be paid, another contract is not the gateway, and without sources nothing is promised', async () => {
    const { planned } = await recorded(/release of 75.25/);
    const toF1 = abiCodec<[object]>(FVM_ADDRESS_TYPE).encode([{ addrType: 1, payload: gateway }]);
    const data = concatBytes(planned.data.subarray(0, 4), toF1);
    expect((await tryCrossing(nodes.gamma, around('gamma'), { ...planned, data }))?.value.failure).toContain(
      'only an Ethereum',
    );
    expect(await tryCrossing(nodes.gamma, around('gamma'), { ...planned, to: parseAddress(registry) })).toBeUndefined();
    const alone = { parent: undefined, chain: async () => undefined };
    expect((await failureFrom(tryCrossing(nodes.gamma, alone, planned))).reason).toBe('crossing-untried');
  });
});
