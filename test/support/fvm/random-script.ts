/** Random actors that try the kernel: every syscall, mostly with arguments that make sense. */
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { CID } from 'multiformats/cid';
import { identity } from 'multiformats/hashes/identity';
import { encodeCbor } from '../../../src/core/cbor.ts';
import { fromEthAddress, idAddress, secp256k1Address } from '../../../src/core/fvm/address.ts';
import { Op } from '../../../src/core/fvm/wasm/opcodes.ts';
import { blake2b256, cidOf, DAG_CBOR, RAW } from '../../../src/core/ipld.ts';
import { type Argument, type Code, i32, load32, Script, store32 } from './assemble.ts';
import type { Random } from './random.ts';

export const ethAddress = (fill: number) => fromEthAddress(new Uint8Array(20).fill(fill));
export const keyAddress = (fill: number) => Uint8Array.of(1, ...new Uint8Array(20).fill(fill));

export const LEAF = encodeCbor(['leaf', 1]);
export const HEAD = encodeCbor([cidOf(LEAF), { inner: cidOf(encodeCbor([])) }]);

const OUTSIDE = 2 ** 31 + 5;
const SECRET = new Uint8Array(32).fill(7);
const TEXT = Buffer.from('signed text');
const [recovery, ...compact] = secp256k1.sign(blake2b256(TEXT), SECRET, { prehash: false, format: 'recovered' });
const SIGNER = secp256k1Address(secp256k1.getPublicKey(SECRET, false));

/** Known and new addresses of every protocol, of which none has code that does anything. */
export const randomAddress = (random: Random): Uint8Array =>
  random.pick(
    idAddress(random.pick(100, 101, 102, 99, 300, 301, 777)),
    ethAddress(1 + random.below(5)),
    keyAddress(1 + random.below(4)),
    random.pick(
      Uint8Array.of(2, ...new Uint8Array(20)),
      Uint8Array.of(3, ...new Uint8Array(48).fill(9)),
      Uint8Array.of(3, 0xc0, ...new Uint8Array(47)),
      Uint8Array.of(4, 10, 1, 2, 3),
      Uint8Array.of(4, 11, 1, 2, 3),
    ),
  );

function randomContent(random: Random): Uint8Array {
  const inline = (codec: number, bytes: Uint8Array) => CID.createV1(codec, identity.digest(bytes));
  const link = random.pick<unknown>(
    cidOf(LEAF),
    cidOf(HEAD),
    cidOf(LEAF, 0xf101),
    cidOf(LEAF, 0x70),
    inline(RAW, LEAF),
    inline(DAG_CBOR, encodeCbor([cidOf(LEAF)])),
    CID.parse('QmdfTbBqBPQ7VNxZEYEj14VmRuZBkqFbiwReogJgS1zR1n'),
    null,
    null,
  );
  const whole = encodeCbor([random.below(2 ** 32), random.bytes(0, 300), { link, half: 0.5 }]);
  const huge = Uint8Array.of(random.pick(0x9b, 0xbb, 0x5b), ...new Uint8Array(8).fill(0xff), 0x82, 0);
  return random.mostly(whole, whole.subarray(0, -1), Uint8Array.of(...whole, 0), random.bytes(0, 9), huge);
}

/** `callees` are the actors to which it may send. It returns the results of all its syscalls. */
export function randomScript(random: Random, callees: bigint[], codes: CID[]): Uint8Array {
  const script = new Script();
  const handles: Code[] = [[Op.localGet, 0]];
  const cids = [script.bytes(cidOf(LEAF).bytes)[0]];
  const call = (name: string, ...args: Argument[]) => script.call(name, args, random.percent(3) ? OUTSIDE : undefined);
  const handle = () => random.mostly<Argument>(random.pick(...handles, handles.at(-1)!), 0, 50);
  const cid = () => random.mostly(random.pick(...cids, cids.at(-1)!), OUTSIDE, script.bytes(random.bytes(4))[0]);
  const buffer = (length: number) => random.mostly(script.buffer(length), script.buffer(3), [OUTSIDE, 4]);
  const input = (bytes: Uint8Array) => (random.percent(97) ? script.bytes(bytes) : [65_530, 10]);
  const address = () => input(random.mostly(randomAddress(random), random.bytes(0, 3), Uint8Array.of(0, 0x80, 0)));
  const id = () => random.pick(100n, 101n, 102n, 200n, 201n, 300n, 500n, 777n, 2n);
  const code = () => script.bytes(random.pick(...codes).bytes)[0];
  const signature = () =>
    Uint8Array.of(...random.mostly(compact, [...random.bytes(64)]), random.mostly(recovery!, 2, 4));
  const withCid = (name: string, ...args: Argument[]) => {
    const room = buffer(38);
    call(name, ...args, ...room);
    cids.push(room[0]!);
  };
  const create = () => {
    const codec = random.mostly(DAG_CBOR, RAW, 0x51, 0x70);
    handles.push(load32(call('ipld.block_create', BigInt(codec), ...input(randomContent(random)))));
  };
  const send = () => {
    const to = callees.length && random.percent(65) ? idAddress(random.pick(...callees)) : randomAddress(random);
    const at = script.send(to, random.pick(0n, 2n, 2n, 3n), {
      params: random.pick(0, handle()),
      value: random.pick(0n, 0n, 5n, 5n, 2n ** 70n),
      gasLimit: random.pick(-1n, -1n, -2n, BigInt(random.below(300_000)), BigInt(random.below(4_000_000))),
      flags: random.mostly(0n, 1n, 1n, 2n),
    });
    handles.push(load32(at + 4));
  };
  const entry = () => ({
    key: random.mostly<Uint8Array>(
      Buffer.from('t1'),
      Buffer.from('é'),
      Buffer.alloc(32, 97),
      Buffer.of(0xc3),
      Buffer.of(0xa9),
    ),
    value: random.bytes(0, 40),
    flags: random.mostly(3n, 0n, 4n),
    codec: random.mostly(0x55n, 0x51n, 0x71n),
  });
  const steps: (() => unknown)[] = [
    create,
    create,
    send,
    send,
    send,
    () => withCid('self.root'),
    () => {
      withCid('self.root');
      handles.push(load32(call('ipld.block_open', cids.at(-1)!) + 8));
    },
    () => {
      create();
      call('self.set_root', script.link(handles.at(-1)!));
    },
    () => handles.push(load32(call('ipld.block_open', cid()) + 8)),
    () => withCid('ipld.block_link', handle(), random.mostly(0xb220n, 0x12n), random.mostly(32, 20)),
    () => call('ipld.block_read', handle(), random.mostly(random.below(30), 2 ** 31 - 5, 900), ...buffer(40)),
    () => call('ipld.block_stat', handle()),
    () => call('self.set_root', cid()),
    () => (random.percent(70) ? call('self.current_balance') : call('self.self_destruct', random.below(2))),
    () => call(random.pick('vm.message_context', 'network.context', 'gas.available', 'debug.enabled')),
    () => call('network.tipset_cid', random.mostly(BigInt(random.below(1000)), 1000n, -1n), ...buffer(20)),
    () => call(random.pick('rand.get_chain_randomness', 'rand.get_beacon_randomness'), random.mostly(5n, 1001n, -9n)),
    () => call('gas.charge', ...input(random.mostly<Uint8Array>(TEXT, Buffer.of(0xff))), BigInt(random.below(9000))),
    () => call('actor.resolve_address', ...address()),
    () => call('actor.lookup_delegated_address', id(), ...buffer(22)),
    () => withCid('actor.get_actor_code_cid', id()),
    () => call('actor.balance_of', id()),
    () => call('actor.get_builtin_actor_type', random.pick(cid(), code())),
    () => withCid('actor.get_code_cid_for_type', random.below(9)),
    () => call('actor.next_actor_address', ...buffer(21)),
    () => call('actor.create_actor', id(), code(), ...random.pick([0, 0], input(ethAddress(2)), address())),
    () => call('crypto.hash', random.pick(0x12n, 0xb220n, 0xb240n, 0x1bn, 0x1053n, 1n), ...input(TEXT), ...buffer(40)),
    () => call('crypto.recover_secp_public_key', input(blake2b256(TEXT))[0]!, input(signature())[0]!),
    () => {
      const signer = random.percent(60) ? input(SIGNER) : address();
      call('crypto.verify_signature', random.mostly(1, 0, 3), ...input(signature()), ...signer, ...input(TEXT));
    },
    () => script.emit(random.times(0, 3, entry), random.mostly(0, 1)),
    () => call('debug.log', ...input(TEXT)),
    () => script.code.push(...store32(script.buffer(4)[0], [...i32(random.mostly(1, 8192, 40_000)), Op.memoryGrow, 0])),
  ];
  random.times(2, 12, () => random.pick(...steps)());

  const report = script.create(RAW, [0, script.end]);
  const returned = random.mostly(report, handles.at(-1)!, i32(0), i32(70));
  if (random.percent(20)) script.call('vm.exit', [random.pick(0, 5, 16, 33, 33), returned, 0, 0]);
  if (random.percent(2)) script.call('network.total_fil_circ_supply', []);
  return script.finish(random.percent(5) ? [Op.unreachable] : returned);
}
