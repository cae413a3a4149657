import { formatF3Trust, parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { orFailure } from '../../../core/reading.ts';
import { InputError } from '../../../core/verdict.ts';
import { loadClaim } from '../../../node/facade/claims.ts';
import { checkEvidence, MAX_ARCHIVE_BYTES, openEvidence, trustFlag } from '../../../node/facade/evidence.ts';
import type { Role } from '../../../node/facade/network.ts';
import { readUserFile } from '../../files.ts';
import { trustSettings } from '../../network.ts';
import { type OutputFlags, report } from '../../output.ts';
import type { ForeignParentFlags } from '../../parent-flags.ts';
import { loadUpgradePlan } from '../../upgrade-file.ts';

function unconfirmed(stated: string): InputError {
  const [flag, root] = stated.split(' ');
  return new InputError(
    `${flag} is required, since a file's own trust root is never believed: it names ${root}, which you must confirm with someone you trust.`,
  );
}

export async function check(path: string, flags: ForeignParentFlags & OutputFlags): Promise<void> {
  const f3 = flags.parentF3 === undefined ? undefined : parseF3Trust(flags.parentF3);
  const settings = { f3, ...(await trustSettings(flags)), upgrades: await loadUpgradePlan(flags) };
  const evidence = await openEvidence(await readUserFile(path, MAX_ARCHIVE_BYTES), path);
  for (const [role, stated] of Object.entries(evidence.statedTrust)) {
    if (stated && !settings.trust[role as Role]) throw unconfirmed(trustFlag(role, stated));
  }
  if (evidence.statedF3 && !f3) throw unconfirmed(`--parent-f3 ${formatF3Trust(evidence.statedF3)}`);
  report(await orFailure(checkEvidence(evidence, settings)), (await loadClaim(evidence.kind)).describe, flags);
}
