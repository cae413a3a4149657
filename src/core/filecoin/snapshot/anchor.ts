/** Ties a Filecoin snapshot, whose blocks only agree with each other, to an F3 trust root. */
import { equalBytes } from '../../bytes.ts';
import { type Proven, proven, refuted, unverified } from '../../verdict.ts';
import { checkRun, type F3Report } from '../f3/run.ts';
import { decisionStep, trustStep } from '../f3/steps.ts';
import type { Decision, F3Trust } from '../f3/types.ts';
import type { ByteFile } from './byte-file.ts';
import type { FilecoinContents } from './contents.ts';
import { openF3Data, skipToTrust } from './f3-data.ts';

export async function checkSnapshotCertificates(
  file: ByteFile,
  trust: F3Trust,
  onDecision?: (decision: Decision) => void,
): Promise<Proven<F3Report>> {
  const data = await openF3Data(file);
  return checkRun(trust, await skipToTrust(data, trust), data.certificates, onDecision);
}

/** Requires that one of the snapshot's own certificates makes its head final. */
export async function checkFinalHead(
  file: ByteFile,
  { headKey, height }: FilecoinContents,
  trust: F3Trust,
  onDecision?: (decision: Decision) => void,
): Promise<Proven<undefined>> {
  let covering: Decision | undefined;
  const { value } = await checkSnapshotCertificates(file, trust, (decision) => {
    const epochs = decision.chain.map(({ epoch }) => epoch);
    if (Math.min(...epochs) <= height && height <= Math.max(...epochs)) covering ??= decision;
    onDecision?.(decision);
  });
  if (!covering) {
    const message = `The snapshot's certificates verify up to epoch ${value.epoch}, but none from the trust root on covers its head at ${height}.`;
    throw unverified('snapshot-head-not-final', message, { height, finalEpoch: value.epoch });
  }
  if (!covering.chain.some(({ key }) => equalBytes(key, headKey))) {
    throw refuted('snapshot-head-mismatch', `The snapshot's head is not what F3 made final at epoch ${height}.`, {
      height,
    });
  }
  return proven(undefined, trustStep(trust), decisionStep(trust, covering), {
    check: 'final-head',
    message: `That certificate lists the snapshot's head, the tipset at epoch ${height}.`,
  });
}

/** The verdict on whatever is read by walking a snapshot from its anchored root. */
export const reachedFrom = (anchor: Proven<unknown>): Proven<undefined> =>
  proven(undefined, anchor.why, {
    check: 'snapshot-path',
    message: 'Each block on the way from there was hashed against its CID as it was read.',
  });
