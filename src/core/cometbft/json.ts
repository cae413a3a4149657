/**
 * Reads CometBFT's JSON, dialects 0.34 to 1.x. Every integer is held to the range of its protobuf
 * type: a larger one would wrap when hashed, and pass for the true value.
 */
import { hexToBytes } from '@noble/hashes/utils.js';
import { base64 } from '@scure/base';
import { NO_BYTES, utf8ToBytes } from '../bytes.ts';
import { decodeUtf8, malformed } from '../codec.ts';
import { integerIn, listAt, Members, type Read, textAt, wrongField } from '../json.ts';
import { InputError, unverified } from '../verdict.ts';
import { MAX_CHAIN_ID_BYTES, MAX_FIELD_BYTES, MAX_ITEMS, MAX_VALIDATORS } from './limits.ts';
import { parseTime } from './time.ts';
import {
  ABSENT,
  type AbciEvent,
  type BlockId,
  type BlockResults,
  type Commit,
  FOR_NIL,
  type Header,
  type KeyType,
  type Nanos,
  type SignedHeader,
  type Validator,
  type Vote,
  type VoteFlag,
} from './types.ts';

const INT64_MAX = 2n ** 63n - 1n;
const UINT32_MAX = 2 ** 32 - 1;

/** A reply is no mistake of the user's. */
function inReply<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? malformed(error.message.replace(/\.$/, '')) : error;
  }
}

/** An object in a reply. As in Go, a missing or null field is its type's zero. */
export class Fields {
  readonly #members: Members;

  constructor(json: unknown, name: string) {
    this.#members = inReply(() => new Members(json, name));
  }

  #get<T>(key: string, zero: unknown, read: Read<T>): T {
    return inReply(() => this.#members.get(key, (value, path) => read(value ?? zero, path)));
  }

  has(key: string): boolean {
    return this.#members.has(key);
  }

  /** An object that must be there. */
  object(key: string): Fields {
    return this.#get(key, undefined, (value) => new Fields(value, key));
  }

  optional(key: string): Fields {
    return this.#get(key, {}, (value) => new Fields(value, key));
  }

  list(key: string, max: number = MAX_ITEMS): readonly unknown[] {
    return this.#get(key, [], (value, path) => listAt(value, path, max, (entry) => entry));
  }

  objects(key: string, max?: number): Fields[] {
    return this.list(key, max).map((entry) => new Fields(entry, key));
  }

  text(key: string): string {
    return this.#get(key, '', textAt);
  }

  bigint(key: string, min: bigint = -INT64_MAX - 1n, max: bigint = INT64_MAX): bigint {
    return this.#get(key, 0, integerIn(min, max));
  }

  number(key: string, min = 0, max: number = Number.MAX_SAFE_INTEGER): number {
    return Number(this.bigint(key, BigInt(min), BigInt(max)));
  }

  /** Text that `decode` takes. It gives undefined for anything but `expected`. */
  #decoded<T>(key: string, expected: string, decode: (text: string, path: string) => T | undefined): T {
    return this.#get(key, '', (value, path) => {
      const decoded = decode(textAt(value, path), path);
      if (decoded === undefined) throw wrongField(path, value, expected);
      return decoded;
    });
  }

  hex(key: string): Uint8Array {
    const fits = (text: string): boolean => text.length <= 2 * MAX_FIELD_BYTES && /^([0-9a-f]{2})*$/i.test(text);
    return this.#decoded(key, 'a hash in hex', (text) => (fits(text) ? hexToBytes(text) : undefined));
  }

  base64(key: string, max: number = Number.POSITIVE_INFINITY): Uint8Array {
    return this.#decoded(key, `at most ${max} bytes`, (text, path) => {
      const bytes = readBase64(text, path);
      return bytes.length <= max ? bytes : undefined;
    });
  }

  time(key: string): Nanos {
    return this.#decoded(key, 'an RFC 3339 time', parseTime);
  }
}

export function readBase64(text: unknown, name: string): Uint8Array {
  try {
    return text === '' ? NO_BYTES : base64.decode(text as string);
  } catch {
    throw malformed(`${name} is not base64`);
  }
}

function readBlockId(json: Fields): BlockId {
  const parts = json.optional(json.has('part_set_header') ? 'part_set_header' : 'parts');
  return { hash: json.hex('hash'), partsTotal: parts.number('total', 0, UINT32_MAX), partsHash: parts.hex('hash') };
}

export function readChainId(json: Fields, key: string): string {
  const chainId = json.text(key);
  if (utf8ToBytes(chainId).length > MAX_CHAIN_ID_BYTES) throw malformed('the chain id is too long');
  return chainId;
}

export function readHeader(json: Fields): Header {
  const version = json.optional('version');
  return {
    blockVersion: version.bigint('block', 0n, 2n ** 64n - 1n),
    appVersion: version.bigint('app', 0n, 2n ** 64n - 1n),
    chainId: readChainId(json, 'chain_id'),
    height: json.number('height'),
    time: json.time('time'),
    lastBlockId: readBlockId(json.optional('last_block_id')),
    lastCommitHash: json.hex('last_commit_hash'),
    dataHash: json.hex('data_hash'),
    validatorsHash: json.hex('validators_hash'),
    nextValidatorsHash: json.hex('next_validators_hash'),
    consensusHash: json.hex('consensus_hash'),
    appHash: json.hex('app_hash'),
    lastResultsHash: json.hex('last_results_hash'),
    evidenceHash: json.hex('evidence_hash'),
    proposerAddress: json.hex('proposer_address'),
  };
}

function readVote(json: Fields): Vote {
  return {
    flag: json.number('block_id_flag', ABSENT, FOR_NIL) as VoteFlag,
    address: json.hex('validator_address'),
    time: json.time('timestamp'),
    signature: json.base64('signature', MAX_FIELD_BYTES),
  };
}

export function readCommit(json: Fields): Commit {
  return {
    height: json.number('height'),
    round: json.number('round', 0, 2 ** 31 - 1),
    blockId: readBlockId(json.optional('block_id')),
    votes: json.objects('signatures', MAX_VALIDATORS).map(readVote),
  };
}

export function readSignedHeader(json: Fields): SignedHeader {
  return { header: readHeader(json.object('header')), commit: readCommit(json.object('commit')) };
}

export const KEY_TYPE_NAMES: Readonly<Record<KeyType, string>> = {
  secp256k1: 'tendermint/PubKeySecp256k1',
  ed25519: 'tendermint/PubKeyEd25519',
};

export function readValidator(json: Fields): Validator {
  const key = json.object('pub_key');
  const name = key.text('type');
  const type = (Object.keys(KEY_TYPE_NAMES) as KeyType[]).find((known) => KEY_TYPE_NAMES[known] === name);
  if (!type) {
    throw unverified(
      'unsupported-key-type',
      `A validator has the unsupported key type ${JSON.stringify(name.slice(0, 64))}: Sextant checks secp256k1 and ed25519.`,
    );
  }
  return {
    address: json.hex('address'),
    key: { type, bytes: key.base64('value', MAX_FIELD_BYTES) },
    power: json.bigint('voting_power'),
  };
}

/** Up to 0.34, the keys and values of attributes are base64. */
export function readEvents(json: Fields, key: string, encoded: boolean): AbciEvent[] {
  const part = (attribute: Fields, name: string): string =>
    encoded ? decodeUtf8(attribute.base64(name)) : attribute.text(name);
  return json.objects(key).map((event) => ({
    type: event.text('type'),
    attributes: event
      .objects('attributes')
      .map((attribute) => ({ key: part(attribute, 'key'), value: part(attribute, 'value') })),
  }));
}

export function readBlockResults(json: Fields, encodedEvents: boolean): BlockResults {
  return {
    transactions: json.objects('txs_results').map((result) => ({
      code: result.number('code', 0, UINT32_MAX),
      data: result.base64('data'),
      gasWanted: result.bigint('gas_wanted'),
      gasUsed: result.bigint('gas_used'),
      info: result.text('info'),
      events: readEvents(result, 'events', encodedEvents),
    })),
    events: ['begin_block_events', 'end_block_events', 'finalize_block_events'].flatMap((key) =>
      readEvents(json, key, encodedEvents),
    ),
  };
}
