import { InputError, settle } from '../../../core/verdict.ts';
import { formatTrust } from '../../../node/client/trust.ts';
import { loadClaim } from '../../../node/prove/claims/registry.ts';
import { MAX_ARCHIVE_BYTES } from '../../../node/services/archive/archive.ts';
import { checkEvidence, openEvidence } from '../../../node/services/archive/evidence.ts';
import { readUserFile } from '../../files.ts';
import type { TrustFlags } from '../../flags.ts';
import { trustSettings } from '../../network.ts';
import { type OutputFlags, report } from '../../output.ts';

export async function check(path: string, flags: TrustFlags & OutputFlags): Promise<void> {
  const settings = await trustSettings(flags);
  const evidence = await openEvidence(await readUserFile(path, MAX_ARCHIVE_BYTES), path);
  for (const [role, flag] of [
    ['subnet', '--trust'],
    ['parent', '--parent-trust'],
  ] as const) {
    const stated = evidence.statedTrust[role];
    if (stated && !settings.trust[role]) {
      throw new InputError(
        `${flag} is required, since a file's own trust root is never believed: it names ${formatTrust(stated)}, which you must confirm with someone you trust.`,
      );
    }
  }
  report(await settle(checkEvidence(evidence, settings)), (await loadClaim(evidence.kind)).describe, flags);
}
