/** The newest F3 certificate, whose age tells whether F3 has stalled. */
import { ifAvailable, mapValue, type Unproven, unproven } from '../../../core/reading.ts';
import { type Proven, unavailable } from '../../../core/verdict.ts';
import type { F3Client } from '../../client/filecoin/f3-client.ts';
import { latestCertificate } from '../../client/filecoin/source.ts';
import type { Certified } from '../../client/parent.ts';
import type { LoadedTipset, Tipsets } from './tipsets.ts';

const EPOCH_MS = 30_000;

/** Only while the client keeps up with its sources. */
export async function readVerified(tipsets: Tipsets, f3: F3Client): Promise<Proven<Certified> | undefined> {
  const { final, problem } = f3.status();
  const { newest } = f3.tipsets;
  if (!final || !newest || problem || f3.catchUp()) return undefined;
  const tipset = await ifAvailable(tipsets.load(newest.key));
  return (
    tipset && mapValue(final, ({ instance, epoch }) => ({ instance, height: epoch, time: 1000 * tipset.timestamp }))
  );
}

export async function readClaimed(tipsets: Tipsets, head: () => Promise<LoadedTipset>): Promise<Unproven<Certified>> {
  const [{ instance, chain }, { epoch, timestamp }] = await Promise.all([
    tipsets.sources.ask(latestCertificate),
    head(),
  ]);
  const last = chain.at(-1);
  if (!last) throw unavailable('reply-malformed', `F3 certificate ${instance} names no tipset.`);
  const tipset = await ifAvailable(tipsets.load(last.key));
  const time = tipset ? 1000 * tipset.timestamp : 1000 * timestamp - EPOCH_MS * (epoch - last.epoch);
  const message = `A source calls F3 certificate ${instance} its newest, which Sextant has not verified.`;
  return unproven({ instance, height: last.epoch, time }, 'f3-unchecked', message);
}
