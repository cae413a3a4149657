import { FIL } from '../../../core/ipc/coin.ts';
import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { type Answer, derive } from '../../../core/reading.ts';
import { readLegacyLink } from '../finality/legacy.ts';
import { readLink } from '../finality/link.ts';
import { readSubnet, requireSubnetId } from '../finality/subnet.ts';
import { readVersion } from '../finality/version.ts';
import type { Claim, ClaimContext } from './claim.ts';
import { describeTraits, type Traits, withTraits } from './traits.ts';

export type InfoResult = Traits & { readonly chainId: string; readonly subnet?: string; readonly period?: number };

async function prove(context: ClaimContext): Promise<Answer<InfoResult>> {
  const named = context.subnetId === undefined ? undefined : parseSubnetId(context.subnetId);
  const [chain, parent] = [await context.chain(), await context.parentIfAny()];
  const [tip, version] = [await chain.tip(), await readVersion(chain)];
  const known = { chainId: tip.value.header.chainId, version: version.value };
  const own = version.value.generation === 'current' ? await readSubnet(chain) : undefined;
  if (own) requireSubnetId(own.value.id, named);
  const id = own?.value.id ?? (version.value.generation === 'legacy' ? named : undefined);
  const link =
    parent && id?.route.length && (await (own ? readLink(chain, parent) : readLegacyLink(chain, parent, id)));
  const record = link ? link.onParent : own;
  if (!record) return derive(known, [tip, version]);
  const { id: proven, period } = record.value;
  const kind = proven.route.length ? { period } : { coin: FIL };
  const result = { ...known, subnet: formatSubnetId(proven), ...kind };
  const answer = derive<InfoResult>(result, [tip, version, record]);
  return link ? withTraits(answer, link, context.relatives) : answer;
}

/** Which subnet a chain is and which IPC it runs, and with its parent, what its coin and its power are. */
export const infoClaim: Claim<InfoResult> = {
  kind: 'info',
  prove,
  describe: (result) => [
    `${result.subnet ?? 'The chain'} has the chain id ${result.chainId}`,
    ...(result.period ? [`${'period'.padEnd(17)}${result.period} blocks`] : []),
    ...describeTraits(result),
  ],
};
