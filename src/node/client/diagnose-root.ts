/** Finds what is wrong with a trust root that has not verified, for a source that answers. Nothing here is verified. */
import { equalBytes } from '../../core/bytes.ts';
import { headerHash } from '../../core/cometbft/hashes.ts';
import { nanosFromMs } from '../../core/cometbft/time.ts';
import type { Header } from '../../core/cometbft/types.ts';
import { requireUnexpired } from '../../core/cometbft/verify.ts';
import { failureOf } from '../../core/verdict.ts';
import type { TrustRoot } from './chain.ts';
import type { Source } from './sources/source.ts';

const DEADLINE_MS = 8000;

export interface RootFault {
  readonly title: string;
  readonly message: string;
}

interface Circumstances {
  /** The network's other chain, whose root may have been given by mistake. */
  readonly other: { readonly role: 'subnet' | 'parent'; readonly sources: readonly Source[] };
  readonly now: number;
  readonly trustingPeriodMs: number;
  readonly signal?: AbortSignal;
}

async function rootIn(source: Source, trust: TrustRoot, signal: AbortSignal | undefined): Promise<Header | undefined> {
  const deadline = AbortSignal.any([AbortSignal.timeout(DEADLINE_MS), ...(signal ? [signal] : [])]);
  try {
    const [signed] = await source.get('signedHeaders', { from: trust.height, count: 1 }, deadline);
    return signed && equalBytes(headerHash(signed.header), trust.hash) ? signed.header : undefined;
  } catch (error) {
    return void failureOf(error);
  }
}

export async function diagnoseRoot(
  source: Source,
  trust: TrustRoot,
  given: Circumstances,
): Promise<RootFault | undefined> {
  const { other, now, trustingPeriodMs, signal } = given;
  const [own, ...others] = await Promise.all([source, ...other.sources].map((one) => rootIn(one, trust, signal)));
  const elsewhere = others.findIndex(Boolean);
  if (!own && elsewhere >= 0) {
    const message = `It is block ${trust.height} of chain ${others[elsewhere]?.chainId}, which ${other.sources[elsewhere]?.name} serves. Each chain needs a root of its own.`;
    return { title: `This is the ${other.role}'s root`, message };
  }
  try {
    const rules = { now: nanosFromMs(now), trustingPeriod: nanosFromMs(trustingPeriodMs), clockDrift: 0n };
    return own && void requireUnexpired(own, rules);
  } catch (error) {
    return { title: 'The trust root has expired', message: failureOf(error).message };
  }
}
