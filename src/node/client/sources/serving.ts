import { equalBytes } from '../../../core/bytes.ts';
import { headerHash } from '../../../core/cometbft/hashes.ts';
import type { TrustRoot } from '../chain.ts';
import type { Source } from './source.ts';

const DEADLINE_MS = 10_000;

/** Whether a source says that it has the chain with this trust root or id. That picks a source, and proves nothing. */
export async function serves({ get }: Pick<Source, 'get'>, chain: TrustRoot | string): Promise<boolean> {
  const signal = AbortSignal.timeout(DEADLINE_MS);
  const { chainId, height } = await get('status', {}, signal);
  if (typeof chain === 'string') return chainId === chain;
  const [header] = height < chain.height ? [] : await get('headers', { from: chain.height, count: 1 }, signal);
  return header !== undefined && equalBytes(headerHash(header), chain.hash);
}

/** Those of several chains' sources that serve one. If none does, and one could not be asked, it rejects as that one did. */
export async function serving(sources: readonly Source[], chain: TrustRoot | string): Promise<Source[]> {
  const answers = await Promise.allSettled(sources.map((source) => serves(source, chain)));
  const found = sources.filter((_, at) => answers[at]?.status === 'fulfilled' && answers[at].value);
  const failed = answers.find((answer) => answer.status === 'rejected');
  if (!found.length && failed) throw failed.reason;
  return found;
}
