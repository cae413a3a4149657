/** A client's evidence files. */
import { formatF3Trust, parseF3Trust } from '../core/filecoin/f3/presets.ts';
import { orFailure } from '../core/reading.ts';
import { InputError } from '../core/verdict.ts';
import { formatTrust } from '../node/facade/basics.ts';
import type { JsonObject } from '../node/facade/claims.ts';
import { checkEvidence, type Evidence as EvidenceFile, exportRenewed, openEvidence } from '../node/facade/evidence.ts';
import type { Result } from '../node/facade/explorer.ts';
import type { Role } from '../node/facade/network.ts';
import type { Asked } from './questions.ts';
import type { Session } from './session.ts';
import type { Evidence } from './types.ts';

function rootsOf({ statedTrust, statedF3, args }: EvidenceFile): Evidence<unknown>['roots'] {
  const { subnet, parent, ...above } = statedTrust;
  const relatives = Object.entries(above).flatMap(([id, root]) => (root ? [[id, formatTrust(root)]] : []));
  return {
    ...(args.subnet !== undefined && { subnet: args.subnet }),
    ...(subnet && { trust: formatTrust(subnet) }),
    ...(relatives.length > 0 && { parent: {}, relatives: { trust: Object.fromEntries(relatives) } }),
    ...(parent && { parent: { trust: formatTrust(parent) } }),
    ...(statedF3 && { parent: { kind: 'filecoin', f3: formatF3Trust(statedF3) } }),
  };
}

export async function exportEvidence(session: Session, { claim, args }: Asked): Promise<Evidence<Result<JsonObject>>> {
  session.require(claim.kind);
  const exported = await session.use((fleet) => orFailure(exportRenewed(fleet, claim, args)));
  if ('verdict' in exported) return { result: session.result(exported) };
  const { file, result } = exported;
  return { result: session.result(result), file, roots: rootsOf(await openEvidence(file)) };
}

export async function check(session: Session, file: Uint8Array | ArrayBuffer): Promise<Result<JsonObject>> {
  if (!(file instanceof Uint8Array || file instanceof ArrayBuffer))
    throw new TypeError("check takes an evidence file's bytes, as a Uint8Array or an ArrayBuffer.");
  const evidence = await openEvidence(new Uint8Array(file));
  const { parent } = session.settings;
  const f3 = parent && 'kind' in parent && parent.f3 !== undefined ? parseF3Trust(parent.f3) : undefined;
  return session.use(async ({ network: { trust, checker, now, trustingPeriodMs, maxAgeMs, upgrades, subnetId } }) => {
    if (Object.keys(evidence.statedTrust).some((role) => !trust[role as Role]) || (evidence.statedF3 && !f3)) {
      throw new InputError(
        `The file needs a trust root that this client lacks. It names ${JSON.stringify(rootsOf(evidence))}, which you must confirm with someone you trust.`,
      );
    }
    // A parent vouches for any of its subnets, so a file must not choose which one this client's is.
    const asked = { ...evidence, args: { ...evidence.args, subnet: subnetId ?? evidence.args.subnet } };
    const rules = { trust, checker, now, trustingPeriodMs, maxAgeMs, upgrades, f3 };
    return session.result(await orFailure(checkEvidence(asked, rules)));
  });
}
