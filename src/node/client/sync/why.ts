/** Explains a verified header as the steps that lead to it from the trust root. */
import { upperHex } from '../../../core/bytes.ts';
import type { Step } from '../../../core/verdict.ts';
import type { TrustRoot } from '../chain.ts';
import type { HeaderEntry } from './entry.ts';
import type { Ledger } from './ledger.ts';

const MAX_STEPS = 8;

export function quorumStep({ header: { height }, signedPower, totalPower }: HeaderEntry): Step {
  return {
    check: 'commit-quorum',
    message: `The validators of block ${height} signed it with ${signedPower} of ${totalPower} power, more than two thirds.`,
    facts: { height, signedPower: String(signedPower), totalPower: String(totalPower) },
  };
}

function linkSteps(entry: HeaderEntry): Step[] {
  const { link, anchor, overlap } = entry;
  const { height } = entry.header;
  const facts = { height, hash: upperHex(entry.hash), trustedHeight: anchor };
  if (link === 'hash-link') {
    const message = `Header ${anchor} commits to block ${height} through ${anchor - height === 1 ? 'its hash of the block before' : `${anchor - height} hash links`}.`;
    return [{ check: 'hash-link', message, facts }];
  }
  if (link === 'skip') {
    const message = `Validators trusted from block ${anchor} signed block ${height} with ${overlap.signed} of their ${overlap.total} power, more than a third.`;
    return [{ check: 'trusted-overlap', message, facts }, quorumStep(entry)];
  }
  const message =
    height - anchor === 1
      ? `Block ${height} has the validators that block ${anchor} announced.`
      : `Each block from ${anchor + 1} to ${height} was signed by the validators that the block before announced.`;
  return [{ check: 'announced-validators', message, facts }, quorumStep(entry)];
}

export async function explain(entry: HeaderEntry, ledger: Ledger, trust: TrustRoot): Promise<Step[]> {
  const steps: Step[] = [];
  let height = entry.header.height;
  for (
    let at: HeaderEntry | undefined = entry;
    at && height !== trust.height && steps.length < MAX_STEPS;
    at = await ledger.get(height)
  ) {
    steps.unshift(...linkSteps(at));
    height = at.anchor;
  }
  if (height !== trust.height) {
    steps.unshift({
      check: 'earlier-steps',
      message: `Block ${height} was verified from the trust root by earlier steps of the same kinds.`,
      facts: { height },
    });
  }
  const facts = { height: trust.height, hash: upperHex(trust.hash) };
  return [
    {
      check: 'trust-root',
      message: `Block ${trust.height} of chain ${entry.header.chainId} is the trust root, pinned by its hash.`,
      facts,
    },
    ...steps,
  ];
}
