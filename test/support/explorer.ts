/** Names in the demo's recording, and things signed with a key made for these tests. */
import { readFileSync } from 'node:fs';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { privateKeyToAccount } from 'viem/accounts';
import { ethHex, parseHex, utf8ToBytes } from '../../src/core/bytes.ts';

export const OWNER = '0x7416e6e9b9c88f25c5d5881b4f11dbd5d535b4f0';
export const ADA = '0x18a277178279b7e740b830ec1270de8962dc0f34';
export const TOKEN = '0xc056bebe80def745f4263e9b07db5bf25358966a';
export const ROUTER = '0x5a6f00e1346faf719798931c852f6f7ff01937d8';

/** Transactions of alpha. */
export const TX = {
  deployToken: '0x04f81dbae7700f7504c91941309deb0daf2b1e70bc5ffe794feba7c2677a8852',
  legacy: '0x054d58c61de0ba1cf32d7ff1fbf679025b1fc2affb07a7e682475a1f311c7c2c',
  legacyByWallet: '0x5a456b7cdcc33005e58932ff92d7537105a6dac6be10469c2eec58ffabd34ae0',
  tokenTransfer: '0x071a2291f6cee18ac4f5accca18a62258f7729049491a5604ce5e1a671e2c4a9',
  release: '0x95d27bc9b21288cd1a6cafde17d21b2c6839436e9a79eb1bf90ad2c8a3e5876c',
  nestedCalls: '0x4d1c7808ea5a0479df6dd13cd267fb5915abca38847a3b66934b502f172daa2f',
  htmlReason: '0x1ae3999884de24f2549ffdceab9780435a554bc93c28d74f9546d73fc2bf80c1',
  customError: '0x342d3a5397089f0bdea13574f2cc81d374f6252d8444d9a2bad38478b435399f',
  panic: '0x73701b988c01e5189564eba395959f792f88ec29caf3f9752148e283bf8841fc',
};

/** Alpha's state root after block 49. */
export const STATE_ROOT = 'bafy2bzaced3i3rq5uzrdpqpehjj2nu3p6mvdejgaidizhu3q3vdvaw3pgv4j6';

export const SAMPLE_ABI = readFileSync(
  new URL('../../src/ui/features/explorer/tools/demo-contracts.json', import.meta.url),
  'utf8',
);

export const SECRET = sha256(utf8ToBytes('explorer tests'));
export const PUBLIC_KEY = secp256k1.getPublicKey(SECRET, false);
export const signer = privateKeyToAccount(ethHex(SECRET));

/** A raw transaction for alpha, signed by viem. */
export async function signRaw(fields: object = {}) {
  const fees = 'gasPrice' in fields ? {} : { maxFeePerGas: 5000n, maxPriorityFeePerGas: 10n };
  const transaction = {
    chainId: 4101,
    to: ADA,
    value: 15n * 10n ** 17n,
    gas: 10_000_000n,
    nonce: 0,
    ...fees,
    ...fields,
  };
  return parseHex(await signer.signTransaction(transaction as any));
}

export const GENESIS = {
  chain_name: 'harbour',
  chain_id: 4101,
  timestamp: 9,
  network_version: 21,
  base_fee: '1000',
  power_scale: 3,
  validators: [{ public_key: Buffer.from(PUBLIC_KEY).toString('base64'), power: '1500000000000000001' }],
  accounts: [
    { meta: { Account: { owner: 't410fdcrhof4cpg36oqfygdwbe4g6rfrnydzuko6ddua' } }, balance: '123456789012345678901' },
    {
      meta: {
        Multisig: {
          signers: ['f1gnzz3twgcxzettyctcesd7bkdejyj4voddhanuq', 'f0100'],
          threshold: 2,
          vesting_duration: 100,
          vesting_start: 5,
        },
      },
      balance: '7',
    },
  ],
  eam_permission_mode: { mode: 'allowlist', addresses: ['f0100'] },
  ipc: {
    gateway: {
      subnet_id: '/r4100/t410fhwibtof7hp6v5f453q5soyn6ksxym7chbqata2q',
      bottom_up_check_period: 10,
      majority_percentage: 67,
      active_validators_limit: 100,
    },
  },
  ipc_contracts_owner: OWNER,
};

/** A JSON file as other systems and people save it. */
export function savedForms(value: unknown) {
  const text = JSON.stringify(value, null, 2);
  const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le');
  return {
    bom: Buffer.from(`\uFEFF${text}`),
    utf16le: utf16,
    utf16be: Buffer.from(utf16).swap16(),
    crlf: Buffer.from(text.replaceAll('\n', '\r\n')),
    quoted: Buffer.from(JSON.stringify(value, (_, v) => (['number', 'boolean'].includes(typeof v) ? String(v) : v))),
  };
}
