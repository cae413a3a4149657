import { AbiRegistry, formatDecoded, type TokenStandard } from '../../../core/abi/registry.ts';
import { ethHex, parseHex, upperHex } from '../../../core/bytes.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import { displayAddress, EAM_ACTOR_ID, idAddress } from '../../../core/fvm/address.ts';
import { type ChainMessage, METHOD_INVOKE_CONTRACT, METHOD_SEND } from '../../../core/ipc/chain-message.ts';
import { type Coin, formatAmount } from '../../../core/ipc/coin.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { describeExitCode, TURNED_AWAY, wasTurnedAway } from '../../../core/ipc/outcome.ts';
import { formatCbor } from '../../../core/ipc/serde.ts';
import {
  type Crossing,
  type Delivered,
  type Moved,
  phrasesOfDeposit,
  phrasesOfMove,
  sentenceOf,
  spell,
} from '../../../core/money/sentence.ts';
import { derive, ifAvailable, unproven } from '../../../core/reading.ts';
import { proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { judgeSender, readFee, readReceipt } from '../explorer/receipts.ts';
import { RECENT_BLOCKS } from '../explorer/search.ts';
import { readTokenStandard } from '../explorer/token-standard.ts';
import { findTransaction, signedEth } from '../explorer/transactions.ts';
import { readDelivered } from '../money/delivered.ts';
import { readCrossing, readMoves } from '../money/summary.ts';
import type { Claim } from './claim.ts';
import { claimCoin } from './coin.ts';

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
  /** Of the F3 certificate that a top-down message carries. */
  f3Instance?: string;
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
  /** Where the call fits both token standards, the one that the contract seems to follow. */
  standard?: TokenStandard;
  /** False if the block turned it away. Then `code` says why, and is not the transaction's outcome. */
  executed: boolean;
  code: number;
  gasUsed: string;
  output: string | null;
  contractAddress?: string;
  /** These five are absent where they are not proven. */
  fee?: string;
  crossing?: Crossing;
  delivered?: Delivered;
  transfers?: readonly Moved[];
  /** No transfer is missing from `transfers`. */
  allTransfers?: true;
  /** What `value` counts, where a parent was given to tell. */
  coin?: Coin;
};

export function contentOf(decoded: ChainMessage): Content {
  const { kind } = decoded;
  if (kind === 'top-down') {
    const f3Instance = decoded.certificate && String(decoded.certificate.instance);
    return { kind, parentHeight: decoded.height, parentHash: ethHex(decoded.blockHash), f3Instance };
  }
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

/** What a message does that no ABI explains. Nothing for a plain transfer. */
function undecodedCall({ to, method, input }: TransactionResult, data: Uint8Array): string | undefined {
  if (to === displayAddress(idAddress(EAM_ACTOR_ID))) return `a deployment, with ${data.length} bytes of init code`;
  if (input === undefined) return method && method !== String(METHOD_SEND) ? `method ${method}` : undefined;
  return data.length
    ? `${ethHex(data.subarray(0, 4))}, which no known ABI explains: add one with --abi FILE`
    : undefined;
}

/** Lines for a person. A call and an error are read with `abis`, and say so, since nothing proves an ABI. */
export function describeTransaction(result: TransactionResult, abis: AbiRegistry = new AbiRegistry()): string[] {
  const to = result.to?.startsWith('0x') ? parseHex(result.to) : undefined;
  const output = parseHex(result.output ?? '');
  const input = parseHex(result.input ?? '');
  const call = abis.decodeCall(input, to, result.standard);
  const revert = result.code ? abis.decodeRevert(output, to) : undefined;
  const fields = {
    hash: result.hash,
    'eth hash': result.ethHash,
    time: result.time,
    from: result.from && `${result.from} (${result.origin} signature: ${result.signature})`,
    to: result.to,
    created: result.contractAddress,
    value: result.value && formatAmount(result.value, result.coin),
    parent: result.parentHash && `block ${result.parentHeight}, ${result.parentHash}`,
    f3: result.f3Instance && `by the certificate of instance ${result.f3Instance}`,
    unknown: result.kind === 'unknown' && (result.cbor ?? 'not CBOR'),
    call: call ? `${formatDecoded(call)} (by the ABI ${call.abi})` : undecodedCall(result, input),
    input: !call && (result.input ?? result.params) !== '0x' && (result.input ?? result.params),
    reason: revert?.text,
    output: !revert && output.length > 0 && result.output,
    'gas used': result.gasUsed,
    fee: result.fee && formatAmount(result.fee, result.coin),
    moved:
      result.kind === 'signed' &&
      !result.allTransfers &&
      'not all is proven: tokens and payments by contracts may be missing',
    note: !result.executed && TURNED_AWAY,
  };
  const cut = (text: string): string => (text.length > MAX_LINE ? `${text.slice(0, MAX_LINE)}…` : text);
  return [
    `Transaction ${result.index} of block ${result.height}: ${result.executed ? '' : 'not run: '}${describeExitCode(result.code)}`,
    cut(spell(sentenceOf(result, abis), result.coin)),
    ...Object.entries(fields).flatMap(([label, text]) => (text ? `${label.padEnd(9)} ${cut(text)}` : [])),
    ...[
      ...(result.transfers ?? []).map(phrasesOfMove),
      ...(result.delivered?.deposits ?? []).map(phrasesOfDeposit),
    ].map((phrases) => `moved     ${spell(phrases, result.coin)}`),
  ];
}

/** A transaction by either hash, with its result. `height` says where to look, so that no index is needed. */
export const transactionClaim: Claim<TransactionResult> = {
  kind: 'transaction',
  tips: () => [],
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
    const message = transaction.decoded.kind === 'signed' ? transaction.decoded.message : undefined;
    const fee = message && (await ifAvailable(readFee(chain, transaction.height, message, receipt)));
    const moved = message && (await ifAvailable(readMoves(chain, found)));
    // An empty list says something only if it is whole.
    const grounds =
      moved && (moved.moves.length && moved.whole.verdict !== 'verified' ? moved.moves : [...moved.moves, moved.whole]);
    const listed =
      grounds &&
      derive(
        moved.moves.map(({ value }) => value),
        grounds,
      );
    const transfers = listed?.verdict === 'verified' ? listed : undefined;
    const parent = await ifAvailable(context.parentIfAny());
    const brought =
      transaction.decoded.kind === 'top-down' && !code
        ? await ifAvailable(readDelivered(chain, transaction.height, parent))
        : undefined;
    const delivered = brought?.verdict === 'verified' ? brought : undefined;
    const result: TransactionResult = {
      height: transaction.height,
      index: transaction.index,
      blockHash: upperHex(transaction.blockHash),
      time: formatTime(transaction.header.time),
      hash: upperHex(transaction.hash),
      ethHash: eth ? ethHex(eth.hash) : null,
      ...contentOf(transaction.decoded),
      signature: sender && SIGNATURES[sender.verdict],
      standard: await readTokenStandard(chain, transaction),
      executed: !wasTurnedAway(code, gasUsed),
      code,
      gasUsed: String(gasUsed),
      output: output ? ethHex(output) : null,
      contractAddress: created && ethHex(created.address),
      fee: fee && String(fee.value.total),
      crossing: message && !code ? await ifAvailable(readCrossing(chain, transaction.height, message)) : undefined,
      delivered: delivered?.value,
      transfers: transfers?.value,
      allTransfers: (transfers && moved?.whole.verdict === 'verified') || undefined,
      coin: parent && (await claimCoin(context)),
    };
    // Which of several copies a source points at is its own choice. One with a false signature can never run.
    if (!result.executed && height === undefined && sender?.verdict !== 'refuted') {
      return unproven(result, 'not-executed', `A source places it in block ${result.height}. ${TURNED_AWAY}`);
    }
    const signed = sender?.verdict === 'verified' ? sender.why : [];
    return proven(result, found.why, signed, receipt.why, fee?.why ?? [], transfers?.why ?? [], delivered?.why ?? []);
  },
  describe: (result) => describeTransaction(result),
};
