/** Writes CometBFT's JSON, in the shapes that its RPC takes and gives. */
import { base64 } from '@scure/base';
import { NO_BYTES, upperHex } from '../bytes.ts';
import { KEY_TYPE_NAMES } from './json.ts';
import { formatTime } from './time.ts';
import { ABSENT, type BlockId, type Header, type SignedHeader, type Validator } from './types.ts';

function blockIdJson(id: BlockId): object {
  return { hash: upperHex(id.hash), parts: { total: id.partsTotal, hash: upperHex(id.partsHash) } };
}

export function headerJson(header: Header): object {
  return {
    version: { block: String(header.blockVersion), ...(header.appVersion ? { app: String(header.appVersion) } : {}) },
    chain_id: header.chainId,
    height: String(header.height),
    time: formatTime(header.time),
    last_block_id: blockIdJson(header.lastBlockId),
    last_commit_hash: upperHex(header.lastCommitHash),
    data_hash: upperHex(header.dataHash),
    validators_hash: upperHex(header.validatorsHash),
    next_validators_hash: upperHex(header.nextValidatorsHash),
    consensus_hash: upperHex(header.consensusHash),
    app_hash: upperHex(header.appHash),
    last_results_hash: upperHex(header.lastResultsHash),
    evidence_hash: upperHex(header.evidenceHash),
    proposer_address: upperHex(header.proposerAddress),
  };
}

/** `validators` supplies the addresses that the votes may have left out. */
export function signedHeaderJson({ header, commit }: SignedHeader, validators: readonly Validator[]): object {
  const signatures = commit.votes.map(({ flag, address, time, signature }, position) => ({
    block_id_flag: flag,
    validator_address: upperHex(
      address.length || flag === ABSENT ? address : (validators[position]?.address ?? NO_BYTES),
    ),
    timestamp: formatTime(time),
    signature: signature.length ? base64.encode(signature) : null,
  }));
  return {
    header: headerJson(header),
    commit: { height: String(commit.height), round: commit.round, block_id: blockIdJson(commit.blockId), signatures },
  };
}

export function validatorJson({ address, key, power }: Validator): object {
  return {
    address: upperHex(address),
    pub_key: { type: KEY_TYPE_NAMES[key.type], value: base64.encode(key.bytes) },
    voting_power: String(power),
    proposer_priority: '0',
  };
}
