import { exportFromFleet, openEvidence, trustFlags } from '../../../node/facade/evidence.ts';
import type { ClaimRef } from '../../kit/verdict.tsx';
import type { Session } from '../../session/session.ts';

export interface Exported {
  readonly name: string;
  readonly file: Uint8Array;
  /** The time to check it as of, where the session's clock is not the real one. */
  readonly asOf?: string;
  /** Checks the file on the command line. */
  readonly command: string;
}

export async function makeEvidence(session: Session, claim: ClaimRef): Promise<Exported> {
  const { file } = await exportFromFleet(session.fleet, claim);
  const { statedTrust, statedF3 } = await openEvidence(file);
  const words = ['sextant', claim.kind, ...Object.values(claim.args).flatMap((value) => value?.slice(0, 12) ?? [])];
  const name = `${words
    .slice(0, 4)
    .join('-')
    .replace(/[^\w-]+/g, '')}.car`;
  const isRealTime = !session.demo && session.settings.pinnedTime === undefined;
  const asOf = isRealTime ? undefined : new Date(session.now()).toISOString();
  const command = [`sextant check ${name}`, ...trustFlags(statedTrust, statedF3), asOf && `--now ${asOf}`];
  return { name, file, asOf, command: command.filter(Boolean).join(' ') };
}
