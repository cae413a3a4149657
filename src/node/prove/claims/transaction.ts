import { AbiRegistry, formatDecoded } from '../../../core/abi/registry.ts';
import { ethHex, parseHex, upperHex } from '../../../core/bytes.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import { displayAddress } from '../../../core/fvm/address.ts';
import { type ChainMessage, METHOD_INVOKE_CONTRACT } from '../../../core/ipc/chain-message.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { describeExitCode, TURNED_AWAY, wasTurnedAway } from '../../../core/ipc/outcome.ts';
import { formatCbor } from '../../../core/ipc/serde.ts';
import { proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { judgeSender, readReceipt } from '../explorer/receipts.ts';
import { RECENT_BLOCKS } from '../explorer/search.ts';
import { findTransaction, signedEth } from '../explorer/transactions.ts';
import type { Claim } from './claim.ts';

type Content = {
  kind: ChainMessage['kind'];
  origin?: string;
  from?: string;
  to?: string;
  nonce?: string;
  value?: string;
  method?: string;
  params?: string;
  /** The call data or init code, where it goes to the EVM. */
  input?: string;
  gasLimit?: string;
  gasFeeCap?: string;
  gasPremium?: string;
  parentHeight?: number;
  parentHash?: string;
  variant?: string;
  cbor?: string;
};

export type TransactionResult = Content & {
  height: number;
  index: number;
  blockHash: string;
  time: string;
  hash: string;
  ethHash: string | null;
  /** Whether the key of `from` signed it. A block can hold a message that fails this. */
  signature?: 'valid' | 'invalid' | 'unchecked';
  code: number;
  gasUsed: string;
  output: string | null;
  contractAddress?: string;
};

function contentOf(decoded: ChainMessage): Content {
  const { kind } = decoded;
  if (kind === 'top-down') return { kind, parentHeight: decoded.height, parentHash: ethHex(decoded.blockHash) };
  if (kind === 'unknown') {
    return { kind, variant: decoded.variant, cbor: decoded.cbor === undefined ? undefined : formatCbor(decoded.cbor) };
  }
  const { message } = decoded;
  const toEvm = decoded.origin !== 'Fvm' || message.method === METHOD_INVOKE_CONTRACT;
  const input = toEvm ? calldataOf(message) : undefined;
  return {
    kind,
    origin: decoded.origin,
    from: displayAddress(message.from),
    to: displayAddress(message.to),
    nonce: String(message.nonce),
    value: String(message.value),
    method: String(message.method),
    params: ethHex(message.params),
    input: input && ethHex(input),
    gasLimit: String(message.gasLimit),
    gasFeeCap: String(message.gasFeeCap),
    gasPremium: String(message.gasPremium),
  };
}

const SIGNATURES = {
  verified: 'valid',
  refuted: 'invalid',
  unverified: 'unchecked',
  unavailable: 'unchecked',
} as const;
const MAX_LINE = 400;

/** Lines for a person. A call and an error are read with `abis`, and say so, since nothing proves an ABI. */
export function describeTransaction(result: TransactionResult, abis: AbiRegistry = new AbiRegistry()): string[] {
  const to = result.to?.startsWith('0x') ? parseHex(result.to) : undefined;
  const output = parseHex(result.output ?? '');
  const call = abis.decodeCall(parseHex(result.input ?? ''), to);
  const revert = result.code ? abis.decodeRevert(output, to) : undefined;
  const fields = {
    hash: result.hash,
    'eth hash': result.ethHash,
    time: result.time,
    from: result.from && `${result.from} (${result.origin} signature: ${result.signature})`,
    to: result.to,
    created: result.contractAddress,
    value: result.value && `${result.value} attoFIL`,
    parent: result.parentHash && `block ${result.parentHeight}, ${result.parentHash}`,
    unknown: result.kind === 'unknown' && (result.cbor ?? 'not CBOR'),
    call: call && `${formatDecoded(call)} (by the ABI ${call.abi})`,
    reason: revert?.text,
    output: !revert && output.length > 0 && result.output,
    'gas used': result.gasUsed,
    note: wasTurnedAway(result.code, BigInt(result.gasUsed)) && TURNED_AWAY,
  };
  const cut = (text: string): string => (text.length > MAX_LINE ? `${text.slice(0, MAX_LINE)}…` : text);
  return [
    `Transaction ${result.index} of block ${result.height}: ${describeExitCode(result.code)}`,
    ...Object.entries(fields).flatMap(([label, text]) => (text ? `${label.padEnd(9)} ${cut(text)}` : [])),
  ];
}

/** A transaction by either hash, with its result. `height` says where to look, so that no index is needed. */
export const transactionClaim: Claim<TransactionResult> = {
  kind: 'transaction',
  async prove(context, args) {
    const hash = parseHex(args.hash ?? '', 'The transaction hash', 32);
    const height = args.height === undefined ? undefined : parseHeight(args.height);
    const chain = await context.chain();
    const found = await findTransaction(chain, hash, { height, recent: RECENT_BLOCKS });
    const { value: transaction } = found;
    const receipt = await readReceipt(chain, transaction);
    const sender = judgeSender(found);
    const eth = signedEth(transaction);
    const { code, gasUsed, output, created } = receipt.value;
    const result: TransactionResult = {
      height: transaction.height,
      index: transaction.index,
      blockHash: upperHex(transaction.blockHash),
      time: formatTime(transaction.header.time),
      hash: upperHex(transaction.hash),
      ethHash: eth ? ethHex(eth.hash) : null,
      ...contentOf(transaction.decoded),
      signature: sender && SIGNATURES[sender.verdict],
      code,
      gasUsed: String(gasUsed),
      output: output ? ethHex(output) : null,
      contractAddress: created && ethHex(created.address),
    };
    return proven(result, found.why, sender?.verdict === 'verified' ? sender.why : [], receipt.why);
  },
  describe: (result) => describeTransaction(result),
};
