import { orFailure } from '../../../core/reading.ts';
import { InputError } from '../../../core/verdict.ts';
import { loadClaim } from '../../../node/prove/claims/registry.ts';
import type { Role } from '../../../node/prove/network.ts';
import { MAX_ARCHIVE_BYTES } from '../../../node/services/archive/archive.ts';
import { checkEvidence, openEvidence, trustFlag } from '../../../node/services/archive/evidence.ts';
import { readUserFile } from '../../files.ts';
import type { NetworkFlags } from '../../flags.ts';
import { trustSettings } from '../../network.ts';
import { type OutputFlags, report } from '../../output.ts';
import { loadUpgradePlan } from '../../upgrade-file.ts';

export async function check(path: string, flags: NetworkFlags & OutputFlags): Promise<void> {
  const settings = { ...(await trustSettings(flags)), upgrades: await loadUpgradePlan(flags) };
  const evidence = await openEvidence(await readUserFile(path, MAX_ARCHIVE_BYTES), path);
  for (const [role, stated] of Object.entries(evidence.statedTrust)) {
    if (stated && !settings.trust[role as Role]) {
      const [flag, root] = trustFlag(role, stated).split(' ');
      throw new InputError(
        `${flag} is required, since a file's own trust root is never believed: it names ${root}, which you must confirm with someone you trust.`,
      );
    }
  }
  report(await orFailure(checkEvidence(evidence, settings)), (await loadClaim(evidence.kind)).describe, flags);
}
