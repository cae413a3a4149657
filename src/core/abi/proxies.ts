/** Where a proxy sends its calls, by its code and its storage. */
import { bigIntToBytes, bytesToBigInt, ethHex, type Hex } from '../bytes.ts';
import {
  addressField,
  boundedLength,
  dataSlot,
  field,
  mappingSlot,
  namedSlot,
  offsetSlot,
  type SolidityStorage,
} from '../fvm/solidity.ts';
import { abiCodec } from '../ipc/abi.ts';

export interface Facet {
  readonly address: Hex;
  readonly selectors: readonly Hex[];
}

/** Only a clone's code shows that it obeys what is found here. Any contract can write to the others' slots. */
export type ProxyRoute =
  | { readonly kind: 'clone'; readonly implementation: Hex }
  | { readonly kind: 'slot'; readonly implementation: Hex; readonly admin: Hex | undefined }
  | { readonly kind: 'beacon'; readonly beacon: Hex; readonly implementation?: Hex; readonly admin: Hex | undefined }
  | { readonly kind: 'diamond'; readonly facets: readonly Facet[]; readonly admin: Hex | undefined };

/** EIP-1167. Data may follow the code, which never runs past its end. */
const CLONE = /^0x363d3d373d3d3d363d73([0-9a-f]{40})5af43d82803e903d91602b57fd5bf3/;
const CLONE_BYTES = 45;

const EIP_1967 = ['implementation', 'beacon', 'admin'].map((name) => namedSlot(`eip1967.proxy.${name}`) - 1n);

/** IPC's `LibDiamond`: the facet of each selector, the selectors, the interfaces, the owner. */
const DIAMOND = namedSlot('libdiamond.lib.diamond.storage');
const SELECTORS = offsetSlot(DIAMOND, 1);
const OWNER = offsetSlot(DIAMOND, 3);
const SELECTORS_IN_A_WORD = 8;
const MAX_SELECTORS = 1024;
const MAX_LOUPE_BYTES = 2 ** 15;

const addressIn = (word: bigint): Hex | undefined => (word ? addressField(word) : undefined);

async function readFacets(storage: SolidityStorage, count: number): Promise<Facet[]> {
  const routes = await Promise.all(
    Array.from({ length: count }, async (_, at) => {
      const word = await storage.word(offsetSlot(dataSlot(SELECTORS), Math.floor(at / SELECTORS_IN_A_WORD)));
      const selector = field(word, 4 * (at % SELECTORS_IN_A_WORD), 4);
      // A `bytes4` key is padded on the right.
      const address = addressField(await storage.word(mappingSlot(DIAMOND, selector << 224n)));
      return { address, selector: ethHex(bigIntToBytes(selector, 4)) };
    }),
  );
  return [...new Set(routes.map(({ address }) => address))].map((address) => ({
    address,
    selectors: routes.filter((route) => route.address === address).map(({ selector }) => selector),
  }));
}

export function cloneIn(code: Uint8Array): ProxyRoute | undefined {
  const target = CLONE.exec(ethHex(code.subarray(0, CLONE_BYTES)))?.[1];
  return target ? { kind: 'clone', implementation: `0x${target}` } : undefined;
}

const LOUPE = abiCodec<[readonly (readonly [Hex, readonly Hex[]])[]]>('(address, bytes4[])[]');

/** EIP-1967's question to a beacon, and EIP-2535's to a diamond of any layout. */
export const IMPLEMENTATION: Uint8Array = Uint8Array.of(0x5c, 0x60, 0xda, 0x1b);
export const FACETS: Uint8Array = Uint8Array.of(0x7a, 0x0e, 0xd6, 0x27);

export const implementationIn = (answer: Uint8Array): Hex | undefined =>
  answer.length === 32 ? addressIn(bytesToBigInt(answer)) : undefined;

export function diamondIn(answer: Uint8Array): ProxyRoute | undefined {
  const [listed = []] = (answer.length <= MAX_LOUPE_BYTES && LOUPE.decode(answer)) || [];
  const facets = listed.map(([address, selectors]) => ({ address: address.toLowerCase() as Hex, selectors }));
  const count = facets.reduce((sum, { selectors }) => sum + selectors.length, 0);
  return count && count <= MAX_SELECTORS ? { kind: 'diamond', facets, admin: undefined } : undefined;
}

export async function proxyIn(storage: SolidityStorage): Promise<ProxyRoute | undefined> {
  const words = await Promise.all([SELECTORS, OWNER, ...EIP_1967].map((slot) => storage.word(slot)));
  const [owner, implementation, beacon, admin] = words.slice(1).map(addressIn);
  if (implementation) return { kind: 'slot', implementation, admin };
  if (beacon) return { kind: 'beacon', beacon, admin };
  if (!words[0]) return undefined;
  const count = boundedLength(words[0], MAX_SELECTORS, "a diamond's selectors");
  return { kind: 'diamond', facets: await readFacets(storage, count), admin: owner };
}
