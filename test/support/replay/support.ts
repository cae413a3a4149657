/** A small assembler, and states held in memory, for what the recording does not hold. */
import { encode } from 'cborg';
import { ethHex, type Hex, parseHex } from '../../../src/core/bytes.ts';
import { addressId, fromEthAddress, toEthAddress } from '../../../src/core/fvm/address.ts';
import { encodeChainMessage, METHOD_INVOKE_CONTRACT } from '../../../src/core/ipc/chain-message.ts';
import { BlockReplay } from '../../../src/core/replay/block.ts';
import { runCalls } from '../../../src/core/replay/call.ts';
import { ABSENT, hashOfCode, maskedId } from '../../../src/core/replay/ledger.ts';
import { DEFAULT_LIMITS, Meter } from '../../../src/core/replay/meter.ts';
import { Op } from '../../../src/core/replay/opcodes.ts';
import { unavailable } from '../../../src/core/verdict.ts';

const CODES = {
  ...Op,
  ...{ ADD: 1, SUB: 3, ISZERO: 0x15, ADDRESS: 0x30, CALLER: 0x33, CALLDATASIZE: 0x36, KECCAK256: 0x20, MCOPY: 0x5e },
  ...{
    RETURNDATASIZE: 0x3d,
    JUMP: 0x56,
    JUMPI: 0x57,
    DUP2: 0x81,
    SWAP5: 0x94,
    REVERT: 0xfd,
  },
};

/** Words are opcodes or numbers to push. `f(a, b)` pushes `b`, then `a`, and runs `f`. */
export function asm(source: string): Hex {
  const tokens = source.match(/\w+|[()]/g) ?? [];
  const sequence = (): string[] => {
    const items: string[] = [];
    for (let token = tokens.shift(); token && token !== ')'; token = tokens.shift()) {
      const digits = /^\d/.test(token) && BigInt(token).toString(16);
      const size = digits ? Math.ceil(digits.length / 2) : 0;
      const code = (digits ? 0x5f + size : CODES[token]).toString(16).padStart(2, '0');
      const operands = tokens[0] === '(' && tokens.shift() ? sequence().reverse().join('') : '';
      items.push(operands + code + (digits ? digits.padStart(2 * size, '0') : ''));
    }
    return items;
  };
  return `0x${sequence().join('')}`;
}

/** Code that returns the value of each expression as a word. They are evaluated in order. */
export const returning = (...expressions: string[]) =>
  asm(
    `${expressions.map((one, at) => `MSTORE(${256 + 32 * at}, ${one})`).join(' ')} RETURN(256, ${32 * expressions.length})`,
  );

export const address = (n: number): Hex => `0x${'a0'.repeat(18)}${n.toString(16).padStart(4, '0')}`;
export const [ALICE, BOB, A, B, NOBODY, GATEWAY, PROPOSER] = [1, 2, 3, 4, 5, 6, 7].map(address);

/** By canonical address: `{id?, kind?, balance?, nonce?, code?, dead?, slots?, withheld?}`. */
export function ledgerOf(accounts: Record<string, any>): any {
  const all = { [maskedId(0n)]: { id: 0, kind: 'built-in' }, ...accounts };
  const find = (binary) => {
    const [id, eth] = [addressId(binary), toEthAddress(binary)];
    return Object.keys(all).find(
      (key) => (id !== undefined && all[key].id === Number(id)) || (eth && key === ethHex(eth)),
    );
  };
  const codeOf = (key) => parseHex(all[key]?.kind === 'built-in' ? 'fe' : (all[key]?.code ?? ''));
  const slot = async (key, at) => BigInt(all[key]?.slots?.[String(at)] ?? 0);
  return {
    async actor(binary) {
      const key = find(binary);
      return (
        key && {
          id: BigInt(all[key].id ?? 999),
          delegated: key.startsWith('0xff') ? undefined : fromEthAddress(parseHex(key)),
        }
      );
    },
    canonical: async (binary) => find(binary),
    async account(key) {
      if (!all[key]) return ABSENT;
      const { code, dead = false, kind = code || dead ? 'contract' : 'account', balance = 0 } = all[key];
      const nonce = BigInt(all[key].nonce ?? (kind === 'contract' ? 1 : 0));
      return { kind, dead, nonce, balance: BigInt(balance), codeHash: hashOfCode(codeOf(key)) };
    },
    async code(key) {
      if (all[key]?.withheld) throw unavailable('ipld-block-missing', 'No source has that block.');
      return codeOf(key);
    },
    slot,
    slots: (key, slots) => Promise.all(slots.map((at) => slot(key, at))),
    blockHash: async (height) => 1000n + height,
  };
}

const BLOCK = { height: 300, hash: '0x01', seconds: 5n, chainId: 7n } as const;
const meterOf = (limits = {}) => new Meter({ ...DEFAULT_LIMITS, ...limits }, { now: () => 0, pause: async () => {} });

/** Calls A from Alice. */
export async function call(accounts, { to = A, value = 0n, limits = {}, data = '0x' } = {}) {
  const one: any = { from: fromEthAddress(parseHex(ALICE)), to: to && fromEthAddress(parseHex(to)) };
  Object.assign(one, { data: parseHex(data), value, gasFeeCap: 0n, gasPremium: 0n, gasLimit: 10n ** 10n });
  const job: any = { height: BLOCK.height, rounds: [{ block: BLOCK, overrides: [], calls: [one] }] };
  const [report] = await runCalls(job, ledgerOf({ [ALICE]: { balance: 100 }, ...accounts }), 7n, meterOf(limits));
  const words = (ethHex(report.value.output).slice(2).match(/.{64}/g) ?? []).map((word) => BigInt(`0x${word}`));
  const doubt = report.verdict === 'verified' ? undefined : report;
  return { ...report.value, words, doubt, reason: doubt?.reason };
}

/** A transaction with its result. By default gas is free, so that balances stay round. */
export function sent(to, { from = ALICE, code = 0, output = '0x', gasUsed = 1_000_000n, data = '0x', ...fields } = {}) {
  const message = {
    ...{ version: 0n, nonce: 0n, value: 0n, gasLimit: 100_000_000n, gasFeeCap: 0n, gasPremium: 0n },
    ...{ from: fromEthAddress(parseHex(from)), to: fromEthAddress(parseHex(to)) },
    ...{ method: METHOD_INVOKE_CONTRACT, params: encode(parseHex(data)), ...fields },
  };
  const signature = { type: 'secp256k1', bytes: new Uint8Array(65) } as const;
  const bytes = encodeChainMessage({ kind: 'signed', origin: 'EthereumEIP1559', message, signature });
  return { bytes, code, gasUsed, data: encode(parseHex(output)) };
}

export const topDown = (height = 9) => ({
  bytes: encodeChainMessage({ kind: 'top-down', height, blockHash: new Uint8Array(32) }),
  ...{ code: 0, gasUsed: 1n, data: new Uint8Array() },
});

/** The gateway at a parent height, having applied so many top-down messages. */
export const gateway = (height: number, applied: number, code = '0x00') => ({
  [GATEWAY]: { id: 64, code, slots: { 0: height, 2: BigInt(applied) << 64n } },
});

/** `after` lists what differs from `before`, field by field. */
export function replay({ before, after, transactions, index = undefined as any, tracers = [] as any[], ...job }) {
  const start = { [ALICE]: { balance: 100 }, [BOB]: { balance: 100 }, ...before };
  const end = Object.fromEntries(
    Object.keys({ ...start, ...after }).map((key) => [key, { ...start[key], ...after[key] }]),
  );
  const target = index === undefined ? undefined : { index, hash: '0x02', tracers };
  const sides = { before: ledgerOf(start), after: ledgerOf(end) };
  return new BlockReplay({ block: BLOCK, transactions, target, ...job } as any, sides, 0n, meterOf()).run();
}
