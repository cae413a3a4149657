import { equalBytes } from '../../../../core/bytes.ts';
import type { Checker } from '../../../../core/checker.ts';
import { validatorsHash } from '../../../../core/cometbft/hashes.ts';
import type { SignedHeader, Validator } from '../../../../core/cometbft/types.ts';
import { isQuorum } from '../../../../core/cometbft/validators.ts';
import { refuted, VerdictError } from '../../../../core/verdict.ts';
import { decodeReply } from '../../sources/wire.ts';
import type { Check } from './gossip.ts';

export const headsTopic = (chain: string): string => `/sextant/1/heads/${chain}`;

/** Another peer may still be this many blocks behind, and be helped by a head. */
const STALE_BLOCKS = 8;

export interface HeadJudge {
  readonly chain: string;
  checker(): Promise<Checker>;
  /** The newest height that this node has reached by its own means. */
  tip(): number;
  /** The newest set that this node knows, for a block at about `height`. It asks no peer. */
  validators(height: number): Promise<readonly Validator[] | undefined>;
  /** Hears each head before it is checked. */
  onHead?(sender: string, signed: SignedHeader): void;
}

function readHead(data: Uint8Array, chain: string): SignedHeader {
  let headers: readonly SignedHeader[] = [];
  try {
    headers = decodeReply('signedHeaders', data);
  } catch {
    // No honest peer forwards what it could not read.
  }
  const [signed] = headers;
  if (headers.length !== 1 || signed?.header.chainId !== chain) {
    throw refuted('gossip-malformed', `What was gossiped as a head of chain ${chain} is no such thing.`);
  }
  return signed;
}

/** A head is forwarded only if a set that this node knows has signed it, and once for each height. */
export function headCheck(judge: HeadJudge): Check {
  let forwarded = 0;
  return async (data, sender) => {
    const signed = readHead(data, judge.chain);
    const { height } = signed.header;
    judge.onHead?.(sender, signed);
    // A commit can be varied without breaking it, so one block could otherwise make many messages.
    const isNews = (): boolean => height > forwarded && height > judge.tip() - STALE_BLOCKS;
    if (!isNews()) return false;
    const validators = await judge.validators(height);
    if (!validators || !equalBytes(validatorsHash(validators), signed.header.validatorsHash)) return false;
    const [report] = await (await judge.checker()).commits(validators, [signed]);
    if (!report) return false;
    if ('verdict' in report) throw new VerdictError(report);
    if (!isQuorum(report.signedPower, report.totalPower)) {
      throw refuted(
        'quorum-not-reached',
        `The head gossiped for block ${height} lacks the votes of 2/3 of the power.`,
        {
          height,
        },
      );
    }
    if (!isNews()) return false;
    forwarded = height;
    return true;
  };
}
