/** IPC's golden files, each written out again in Rust's debug form and compared with the `.txt` beside it. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bytesToBigInt, ethHex, parseHex } from '../../../src/core/bytes.ts';
import { asBigInt, decodeCbor } from '../../../src/core/cbor.ts';
import { formatAddress, fromEthAddress, parseAddress, toEthAddress } from '../../../src/core/fvm/address.ts';
import {
  decodeChainMessage,
  encodeChainMessage,
  type Message,
  messageCid,
  messageFromCbor,
} from '../../../src/core/ipc/chain-message.ts';
import type { Genesis } from '../../../src/core/ipc/genesis.ts';
import { fromRawEthTransaction } from '../../../src/core/ipc/raw-transaction.ts';
import { checkSender } from '../../../src/core/ipc/sender.ts';
import { asAddress, variantOf } from '../../../src/core/ipc/serde.ts';
import { chainIdOfName, subnetIdHash } from '../../../src/core/ipc/subnet-id.ts';
import { parseCid } from '../../../src/core/ipld.ts';
import { parseJsonFile } from '../../../src/node/platform/json-file.ts';
import { parseGenesisFile } from '../../../src/node/services/files/genesis-file.ts';
import { lacksShared, sharedJson, sharedPath } from '../../support/shared.ts';

const bytes = (name: string) => readFileSync(sharedPath(`data/ipc-golden/${name}`));
const text = (name: string) => bytes(name).toString().trim();
const cbor = (name: string): any => decodeCbor(parseHex(text(`${name}.cbor`)), name);

const list = (items: Iterable<any>, write: (item: any) => string = String) => `[${[...items].map(write).join(', ')}]`;
const struct = (name: string, fields: object) =>
  `${name} { ${Object.entries(fields)
    .map(([key, value]) => `${key}: ${value}`)
    .join(', ')} }`;
const address = (value: Uint8Array) => `Address("${formatAddress(value)}")`;
const subnet = (root: unknown, route: readonly Uint8Array[]) =>
  struct('SubnetID', { root, children: list(route, address) });
const signature = (type: string, value: Uint8Array) => struct('Signature', { sig_type: type, bytes: list(value) });

function tokens(atto: bigint) {
  const digits = String(atto).padStart(19, '0');
  return `TokenAmount(${digits.slice(0, -18)}.${digits.slice(-18).replace(/0+$/, '') || '0'})`;
}

const message = (m: Message) =>
  struct('Message', {
    version: m.version,
    from: address(m.from),
    to: address(m.to),
    sequence: m.nonce,
    value: tokens(m.value),
    method_num: m.method,
    params: `RawBytes { ${ethHex(m.params).slice(2)} }`,
    gas_limit: m.gasLimit,
    gas_fee_cap: tokens(m.gasFeeCap),
    gas_premium: tokens(m.gasPremium),
  });

/** libsecp256k1 prints a coordinate as ten limbs of 26 bits. */
function coordinate(value: Uint8Array) {
  const limbs = Array.from({ length: 10 }, (_, i) => BigInt.asUintN(26, bytesToBigInt(value) >> BigInt(26 * i)));
  return struct('Field', { n: list(limbs), magnitude: 1, normalized: true });
}

function genesis(g: Genesis) {
  const signer = (value: Uint8Array) => `SignerAddr(${address(value)})`;
  const key = (k: Uint8Array) =>
    struct('Affine', { x: coordinate(k.subarray(1, 33)), y: coordinate(k.subarray(33)), infinity: false });
  const meta = (a: any) =>
    a.type === 'account'
      ? `Account(${struct('Account', { owner: signer(a.owner) })})`
      : `Multisig(${struct('Multisig', { signers: list(a.signers, signer), threshold: a.threshold, vesting_duration: a.vestingDuration, vesting_start: a.vestingStart })})`;
  const gateway = struct('GatewayParams', {
    subnet_id: subnet(g.gateway!.subnetId.root, g.gateway!.subnetId.route),
    bottom_up_check_period: g.gateway!.checkpointPeriod,
    majority_percentage: g.gateway!.majorityPercentage,
    active_validators_limit: g.gateway!.activeValidatorsLimit,
  });
  return struct('Genesis', {
    chain_name: JSON.stringify(g.chainName),
    chain_id: g.chainId,
    timestamp: `Timestamp(${g.timestamp})`,
    network_version: `NetworkVersion(${g.networkVersion})`,
    base_fee: tokens(g.baseFee),
    power_scale: g.powerScale,
    validators: list(g.validators, (v) =>
      struct('Validator', {
        public_key: `ValidatorKey(PublicKey(${key(v.publicKey)}))`,
        power: `Collateral(${tokens(v.collateral)})`,
      }),
    ),
    accounts: list(g.accounts, (a) => struct('Actor', { meta: meta(a), balance: tokens(a.balance) })),
    eam_permission_mode: g.deployers ? 'AllowList' : 'Unrestricted',
    ipc: `Some(${struct('IpcParams', { gateway })})`,
    ipc_contracts_owner: ethHex(toEthAddress(g.contractsOwner!)!),
    f3: g.f3 ? 'Some' : 'None',
  });
}

const typedSignature = (value: Uint8Array) => signature(value[0] === 1 ? 'Secp256k1' : 'BLS', value.subarray(1));

const certified = ({ message: m, certificate }: any) =>
  struct('CertifiedMessage', {
    message: struct('BottomUpCheckpoint', {
      subnet_id: subnet(m.subnet_id[0], m.subnet_id[1]),
      height: m.height,
      next_validator_set_id: m.next_validator_set_id,
      bottom_up_messages: `Cid(${m.bottom_up_messages})`,
    }),
    certificate: struct('MultiSig', {
      signatures: list(certificate.signatures, (s) =>
        struct('ValidatorSignature', { validator: address(s.validator), signature: typedSignature(s.signature) }),
      ),
    }),
  });

describe.skipIf(lacksShared('data/ipc-golden'))("IPC's golden files", () => {
  const chainMessage = (name: string): any => decodeChainMessage(parseHex(text(`message/chain/${name}.cbor`)));

  test('a signed message', () => {
    const signed = chainMessage('signed');
    const fields = {
      origin_kind: signed.origin,
      message: message(signed.message),
      signature: signature(signed.signature.type.toUpperCase(), signed.signature.bytes),
    };
    expect(`Signed(${struct('SignedMessage', fields)})`).toBe(text('message/chain/signed.txt'));
    expect(ethHex(encodeChainMessage(signed))).toBe(`0x${text('message/chain/signed.cbor')}`);
  });

  test('a top-down finality', () => {
    const topDown = chainMessage('ipc_top_down');
    const fields = { height: topDown.height, block_hash: list(topDown.blockHash) };
    expect(`Ipc(TopDownExec(${struct('ParentFinality', fields)}))`).toBe(text('message/chain/ipc_top_down.txt'));
    expect(encodeChainMessage(topDown)).toEqual(parseHex(text('message/chain/ipc_top_down.cbor')));
  });

  test('retired variants are unknown, and keep all their content as CBOR', () => {
    const exec = chainMessage('ipc_bottom_up_exec');
    expect(exec).toMatchObject({ kind: 'unknown', variant: 'Ipc.BottomUpExec' });
    expect(`Ipc(BottomUpExec(${certified(exec.cbor.Ipc.BottomUpExec)}))`).toBe(
      text('message/chain/ipc_bottom_up_exec.txt'),
    );

    const resolve = chainMessage('ipc_bottom_up_resolve');
    expect(resolve).toMatchObject({ kind: 'unknown', variant: 'Ipc.BottomUpResolve' });
    const { message: m, signature: signed } = resolve.cbor.Ipc.BottomUpResolve;
    const relayed = struct('RelayedMessage', {
      message: certified(m.message),
      relayer: address(m.relayer),
      sequence: m.sequence,
      gas_limit: m.gas_limit,
      gas_fee_cap: tokens(asBigInt(m.gas_fee_cap, '')),
      gas_premium: tokens(asBigInt(m.gas_premium, '')),
    });
    expect(
      `Ipc(BottomUpResolve(${struct('SignedRelayedMessage', { message: relayed, signature: typedSignature(signed) })}))`,
    ).toBe(text('message/chain/ipc_bottom_up_resolve.txt'));
  });

  test('an FVM message and its CID', () => {
    const decoded = messageFromCbor(cbor('message/fvm/message'));
    expect(message(decoded)).toBe(text('message/fvm/message.txt'));
    expect(messageCid(decoded).bytes).toEqual(parseHex(text('message/fvm/message.cid')));
  });

  test.each(['json', 'cbor'])('a genesis in %s', (format) => {
    const name = `genesis/genesis/${format}/genesis`;
    expect(genesis(parseGenesisFile(bytes(`${name}.${format}`), name))).toBe(text(`${name}.txt`));
  });

  // Sextant proves these values from state instead of asking for them, so only its general readers meet them.
  test.each(['json', 'cbor'])('state parameters in %s', (format) => {
    const name = `interpreter/fvmstateparams/${format}/fvmstateparams`;
    const params = format === 'cbor' ? cbor(name) : parseJsonFile(bytes(`${name}.json`), name);
    const amount = (value: any) => tokens(format === 'cbor' ? asBigInt(value, name) : BigInt(value));
    const fields = {
      ...params,
      state_root: `Cid(${parseCid(String(params.state_root))})`,
      timestamp: `Timestamp(${params.timestamp})`,
      network_version: `NetworkVersion(${params.network_version})`,
      base_fee: amount(params.base_fee),
      circ_supply: amount(params.circ_supply),
    };
    expect(struct('FvmStateParams', fields)).toBe(text(`${name}.txt`));
  });

  test('the query for an actor, and its answer', () => {
    const [variant, asked] = variantOf(cbor('message/query/request/actor_state'))!;
    expect(`${variant}(${address(asAddress(asked, variant))})`).toBe(text('message/query/request/actor_state.txt'));
    const actor = cbor('message/query/response/actor_state');
    const fields = {
      code: `Cid(${actor.code})`,
      state: `Cid(${actor.state})`,
      sequence: actor.sequence,
      balance: tokens(asBigInt(actor.balance, 'The balance')),
      delegated_address: `Some(${address(actor.delegated_address)})`,
    };
    expect(struct('ActorState', fields)).toBe(text('message/query/response/actor_state.txt'));
  });

  test('chain ids, f410 addresses and subnet id hashes', () => {
    const vectors = sharedJson('data/ipc-golden/vectors.json');
    expect(vectors.chainId.map(({ name }: any) => String(chainIdOfName(name)))).toEqual(
      vectors.chainId.map((v: any) => v.chainId),
    );
    for (const { address, eth } of vectors.f410) {
      expect(formatAddress(fromEthAddress(parseHex(eth)))).toBe(address);
      expect(ethHex(toEthAddress(parseAddress(address))!)).toBe(eth);
    }
    for (const { root, route, hash } of vectors.subnetIdHash)
      expect(ethHex(subnetIdHash({ root: BigInt(root), route }))).toBe(hash);
  });

  test("an Ethereum transaction's hash is not CometBFT's, and a legacy one is valid for its chain", () => {
    const [typed, legacy] = sharedJson('data/ipc-golden/vectors.json').ethTransactions;
    expect(ethHex(fromRawEthTransaction(parseHex(typed.raw)).eth.hash)).toBe(typed.hash);
    const { signed } = fromRawEthTransaction(parseHex(legacy.raw), '1');
    expect(checkSender(signed, 1n).step.check).toBe('sender-signature');
    expect(() => checkSender(signed, 2n)).toThrow('is not that of the sender');
  });
});
