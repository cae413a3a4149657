import { formatF3Trust, parseNetworkName } from '../../../core/filecoin/f3/presets.ts';
import { checkCertificates } from '../../../core/filecoin/f3/verify.ts';
import { orFailure, type Unproven, unproven } from '../../../core/reading.ts';
import { InputError } from '../../../core/verdict.ts';
import { cautionOf, fetchF3Root, lotusSource } from '../../../node/facade/filecoin.ts';
import { type AccessFlags, endpointsOf } from '../../access.ts';
import { type OutputFlags, report, warn } from '../../output.ts';

interface RootFlags extends OutputFlags, AccessFlags {
  readonly network?: string;
  readonly rpc?: readonly string[];
}

type Offered = { root: string; instance: number; epoch: number; time?: string };

async function offer(flags: RootFlags): Promise<Unproven<Offered>> {
  if (!flags.rpc) throw new InputError('Give --rpc URL, and better several.');
  const network = flags.network === undefined ? undefined : parseNetworkName(flags.network);
  const found = await fetchF3Root(endpointsOf(flags, flags.rpc).map(lotusSource), checkCertificates, network);
  for (const { message } of found.silent) warn(`warning: ${message}`);
  const { trust, epoch, time } = found;
  const value = { root: formatF3Trust(trust), instance: trust.instance, epoch };
  return unproven({ ...value, ...(time && { time: new Date(time).toISOString() }) }, 'f3-unchecked', cautionOf(found));
}

const describe = ({ root, instance, epoch, time }: Offered): string[] => [
  root,
  `It signs F3 certificate ${instance}, which makes epoch ${epoch}${time ? ` of ${time}` : ''} final`,
];

export async function offerF3Root(flags: RootFlags): Promise<void> {
  report(await orFailure(offer(flags)), describe, flags);
}
