/** The names of IPC's facets and libraries, told by the functions that they serve. Like an ABI, a name proves nothing. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { ethHex, type Hex, utf8ToBytes } from '../bytes.ts';
import { BUILT_IN_ABIS } from './built-in.ts';
import { selectorOf } from './entries.ts';

/** A signature, or the name of a built-in function. */
const FACETS: Readonly<Record<string, string>> = {
  OwnershipFacet: 'owner()',
  DiamondCutFacet: 'diamondCut',
  DiamondLoupeFacet: 'facets()',
  GatewayGetterFacet: 'totalSubnets()',
  GatewayManagerFacet: 'fund',
  GatewayMessengerFacet: 'sendContractXnetMessage',
  CheckpointingFacet: 'commitCheckpoint',
  TopDownFinalityFacet: 'applyFinalityChanges',
  XnetMessagingFacet: 'applyCrossMessages',
  SubnetActorActivityFacet: 'batchSubnetClaim',
  SubnetActorCheckpointingFacet: 'submitBottomUpCheckpoint',
  SubnetActorGetterFacet: 'getParent()',
  SubnetActorManagerFacet: 'join',
  SubnetActorPauseFacet: 'pause()',
  SubnetActorRewardFacet: 'claim()',
  RegisterSubnetFacet: 'newSubnetActor',
  SubnetGetterFacet: 'getGateway()',
};

/** A library's selector spells a struct by its name. */
const LIBRARIES: Readonly<Record<string, string>> = {
  SubnetIDHelper: `getAddress(SubnetID) getParentSubnet(SubnetID) toString(SubnetID) toHash(SubnetID) getActor(SubnetID)
    createSubnetId(SubnetID,address) isRoot(SubnetID) equals(SubnetID,SubnetID) commonParent(SubnetID,SubnetID)
    down(SubnetID,SubnetID) isEmpty(SubnetID)`,
  CrossMsgHelper: `createTransferMsg(IPCAddress,IPCAddress,uint256) createResultMsg(IpcEnvelope,OutcomeType,bytes)
    createCallMsg(IPCAddress,IPCAddress,uint256,bytes4,bytes) createReleaseMsg(SubnetID,address,FvmAddress,uint256)
    createFundMsg(SubnetID,address,FvmAddress,uint256) applyType(IpcEnvelope,SubnetID) toHash(IpcEnvelope[])
    execute(IpcEnvelope,Asset) isSorted(IpcEnvelope[])`,
  AccountHelper: 'isSystemActor(address)',
  LibBottomUpBatch: 'makeLeaf(IpcEnvelope)',
};

const hashed = (signature: string): Hex => ethHex(keccak_256(utf8ToBytes(signature)).subarray(0, 4));

function selectorsOf(mark: string): Hex[] {
  if (mark.includes('(')) return [hashed(mark)];
  return BUILT_IN_ABIS.flatMap(({ entries }) => entries.filter(({ name }) => name === mark).map(selectorOf));
}

const FACET_MARKS = new Map(
  Object.entries(FACETS).flatMap(([name, mark]) => selectorsOf(mark).map((selector) => [selector, name] as const)),
);

const LIBRARY_FUNCTIONS = new Map(
  Object.entries(LIBRARIES).flatMap(([library, signatures]) =>
    signatures.split(/\s+/).map((one) => [hashed(one), { library, name: one.slice(0, one.indexOf('(')) }] as const),
  ),
);

export const facetName = (selectors: readonly Hex[]): string | undefined =>
  selectors.map((selector) => FACET_MARKS.get(selector)).find(Boolean);

export const libraryFunction = (input: Hex): { readonly library: string; readonly name: string } | undefined =>
  LIBRARY_FUNCTIONS.get(input.slice(0, 10) as Hex);
