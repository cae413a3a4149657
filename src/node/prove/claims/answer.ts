/** The rules that hold for every claim: how old the tip is that it read, and which app version its state had. */
import { checksumWarnings } from '../../../core/fvm/checksum.ts';
import { NO_UPGRADES, versionWarnings } from '../../../core/ipc/upgrades.ts';
import { type Answer, ifAvailable } from '../../../core/reading.ts';
import { proven } from '../../../core/verdict.ts';
import { judgeTipAge, type Tip, type TipAge, tipOf, type Warning } from '../../../core/warnings.ts';
import type { Fleet } from '../fleet.ts';
import type { Claim, ClaimArgs, JsonObject } from './claim.ts';

/** What any result may have beside its own fields. Ages are in seconds. */
export type Remarks = {
  readonly tipAge?: number;
  readonly parentTipAge?: number;
  readonly warnings?: readonly Warning[];
};

async function readTip(fleet: Fleet, role: 'subnet' | 'parent'): Promise<Tip | undefined> {
  if (role === 'parent') {
    const head = await (await fleet.parentIfAny())?.head();
    return head && { ...head.value, of: 'the parent' };
  }
  return tipOf((await (await fleet.chain()).tip()).value.header);
}

/** A tip that no source gives has no age, which does not pass a limit. */
async function ageOf(fleet: Fleet, role: 'subnet' | 'parent'): Promise<TipAge | undefined> {
  const tip = await (fleet.maxAgeMs === undefined ? ifAvailable(readTip(fleet, role)) : readTip(fleet, role));
  return tip && judgeTipAge(tip, fleet.now(), fleet.maxAgeMs);
}

export async function answer<T extends JsonObject>(
  fleet: Fleet,
  claim: Pick<Claim<T>, 'kind' | 'prove' | 'tips'>,
  args: ClaimArgs,
): Promise<Answer<T & Remarks>> {
  await fleet.foresee({ kind: claim.kind, args });
  const given = await claim.prove(fleet, args);
  const tips = claim.tips?.(args) ?? (args.height === undefined ? ['subnet', 'parent'] : []);
  const [own, above] = await Promise.all(
    (['subnet', 'parent'] as const).map((role) => (tips.includes(role) ? ageOf(fleet, role) : undefined)),
  );
  const warnings = [
    ...checksumWarnings(...Object.values({ ...args, data: undefined })),
    ...((given.value as Remarks).warnings ?? []),
    ...[own, above].flatMap((age) => age?.warning ?? []),
    ...versionWarnings(fleet.network.upgrades ?? NO_UPGRADES, given.verdict === 'verified' ? given.why : []),
  ];
  const value = {
    ...given.value,
    ...(own && { tipAge: own.seconds }),
    ...(above && { parentTipAge: above.seconds }),
    ...(warnings.length > 0 && { warnings }),
  };
  const refusal = own?.refusal ?? above?.refusal;
  if (refusal && (given.verdict === 'verified' || given.verdict === 'unverified')) return { ...refusal, value };
  return given.verdict === 'verified' ? proven(value, given.why) : { ...given, value };
}
