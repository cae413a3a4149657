/** What kind of subnet it is, and how it stands in the levels above its parent. A result can do without any of it. */
import { totalPower } from '../../../core/cometbft/validators.ts';
import { addressField, field } from '../../../core/fvm/solidity.ts';
import { type Coin, describeCoin, formatAmount, UNKNOWN_COIN } from '../../../core/ipc/coin.ts';
import { POWER_BY, type PowerRules } from '../../../core/ipc/subnet-actor.ts';
import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { type IpcVersion, TOP_DOWN_BY } from '../../../core/ipc/version.ts';
import { type Answer, derive, hasValue, mapValue, orFailure, type Reading } from '../../../core/reading.ts';
import { formatUnits } from '../../../core/units.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Relatives } from '../../client/relatives.ts';
import { ahead } from '../../client/scout.ts';
import { newestGlimpse } from '../finality/foresee.ts';
import { parentFinalOf } from '../finality/ladder.ts';
import type { LegacyLink } from '../finality/legacy.ts';
import { linksAbove, rootFinalOf } from '../finality/levels.ts';
import { figuresOf, type ParentLink } from '../finality/link.ts';
import { foreseePowerHistory, readPowerHistory } from '../finality/power-history.ts';
import { readGateway } from '../finality/subnet.ts';
import { readCoin, readConfirmedPower, readStaking } from '../finality/supply.ts';
import { contractsOf, readVersion } from '../finality/version.ts';
import { provenCoin } from './coin.ts';

const PERIODS_OF_POWER = 16;

/** What `figuresOf` gives, spelt out so that the library's types need nothing of the node's. */
export type Figures = Record<
  | 'committed'
  | 'checkpointed'
  | 'submitted'
  | 'recorded'
  | 'parentFinality'
  | 'pendingMessages'
  | 'pendingTopDown'
  | 'parentHeight',
  number
>;

type Level = Figures & { readonly subnet: string; readonly parentFinal: number };

export type Traits = {
  readonly version?: IpcVersion;
  readonly coin?: Coin;
  /** As the subnet actor has it. Kind 0 is the parent's coin, and 1 an ERC-20. */
  readonly supplySource?: { readonly kind: number; readonly tokenAddress: string };
  readonly circSupply?: string;
  readonly permissionMode?: PowerRules['mode'];
  readonly collateral?: Coin;
  /** The total that the parent has confirmed. */
  readonly powerOnParent?: string;
  /** CometBFT's total in the last periods, from each block at which the validators changed. */
  readonly votingPower?: readonly { readonly from: number; readonly power: string }[];
  /** Under a parent that is a subnet too: the figures of each level above, and the newest block that is final in the root. */
  readonly above?: readonly Level[];
  readonly rootFinal?: number;
};

type Part = () => Promise<Reading<Traits>>;

function commonParts({ chain, parent, onParent }: ParentLink | LegacyLink, relatives: Relatives): Part[] {
  const side = onParent.value;
  const supplySource = {
    kind: Number(field(side.supplySource, 0, 1)),
    tokenAddress: addressField(side.supplySource >> 8n),
  };
  return [
    async () => derive({ supplySource, circSupply: `${side.circulating}` }, [onParent]),
    async () =>
      mapValue(await readCoin(parent, side.id, relatives), (coin) => (coin.kind === 'unknown' ? {} : { coin })),
    async () => mapValue(await readVersion(chain, contractsOf(onParent)), (version) => ({ version })),
  ];
}

function powerParts({ chain, parent, subnet }: ParentLink, relatives: Relatives): Part[] {
  const { id, height, period } = subnet.value;
  return [
    async () =>
      mapValue(await readStaking(parent, id, relatives), ({ mode, collateral }) => ({
        permissionMode: mode,
        collateral: provenCoin(collateral),
      })),
    async () => mapValue(await readConfirmedPower(parent, id), (power) => ({ powerOnParent: `${power}` })),
    async () =>
      mapValue(
        await readPowerHistory(chain, height + 1, PERIODS_OF_POWER * period, { step: period, whole: true }),
        (sets) => ({
          votingPower: sets.map(({ from, validators }) => ({ from, power: `${totalPower(validators)}` })),
        }),
      ),
  ];
}

async function readLevels(link: ParentLink, relatives: Relatives): Promise<Reading<Traits>> {
  const links = await linksAbove(link, relatives);
  if (!links.length) return derive({}, [link.onParent]);
  const finals = await Promise.all(links.map(parentFinalOf));
  const above = links.map((one, i) => ({
    subnet: formatSubnetId(one.subnet.value.id),
    ...figuresOf(one),
    parentFinal: (finals[i] as Reading<number>).value,
  }));
  const final = await rootFinalOf([link, ...links]);
  return derive({ above, rootFinal: final?.value }, [
    ...links.map((one) => one.onParent),
    ...finals,
    ...(final ? [final] : []),
  ]);
}

/** A part that fails is left out, and so is an unproven one beside proven figures. Only a refuted one changes the verdict. */
function joined<T>(answer: Answer<T>, part: Reading<Traits> | Failure): Answer<T> {
  if (!hasValue(part)) return part.verdict === 'refuted' ? { ...part, value: answer.value } : answer;
  const value = { ...answer.value, ...part.value };
  if (answer.verdict !== 'verified') return { ...answer, value };
  return part.verdict === 'verified' ? derive(value, [answer, part]) : answer;
}

/** Fetches what the subnet's own traits need while the figures are still being read. */
export function foreseeTraits(chain: Chain): void {
  ahead(chain, async (scout) => {
    const height = await scout.tip();
    ahead(chain, () => scout.get('transactions', { height }));
    const [, { period }] = await readGateway(await newestGlimpse(scout));
    foreseePowerHistory(chain, height, PERIODS_OF_POWER * period, period);
  });
}

export async function withTraits<T extends Traits>(
  answer: Answer<T>,
  link: ParentLink | LegacyLink,
  relatives: Relatives,
): Promise<Answer<T>> {
  const own = 'subnet' in link ? [...powerParts(link, relatives), () => readLevels(link, relatives)] : [];
  let result = answer;
  // In turn, so that the ways through the headers, and so an evidence file, do not depend on timing.
  for (const part of [...commonParts(link, relatives), ...own]) result = joined(result, await orFailure(part()));
  return result;
}

function describePower({ permissionMode: mode, powerOnParent, collateral }: Traits): string | undefined {
  if (!mode || powerOnParent === undefined) return mode && POWER_BY[mode];
  const total = mode === 'federated' ? formatUnits(BigInt(powerOnParent), 0) : formatAmount(powerOnParent, collateral);
  return `${POWER_BY[mode]}; ${total} in all`;
}

function describeRoot({ subnet, rootFinal }: Traits & { readonly subnet?: string }): string | undefined {
  if (rootFinal !== undefined) return rootFinal ? `up to block ${rootFinal}` : 'no block yet';
  const isDeep = subnet !== undefined && parseSubnetId(subnet).route.length > 1;
  return isDeep ? 'not known: it takes the chains above the parent (--relative-rpc, --relative-trust)' : undefined;
}

export function describeTraits(traits: Traits & { readonly subnet?: string }): string[] {
  const { version, coin, circSupply, supplySource, votingPower, above = [] } = traits;
  const token = supplySource?.kind ? `the ERC-20 at ${supplySource.tokenAddress} on the parent` : undefined;
  const rows: (readonly [string, string | undefined])[] = [
    ...above.map(
      ({ subnet, parentFinal, committed }) =>
        ['above', `${subnet} is parent-final up to block ${parentFinal} of ${committed}`] as const,
    ),
    ['final in root', describeRoot(traits)],
    ['coin', coin ? describeCoin(coin) : (token ?? (version && describeCoin(UNKNOWN_COIN)))],
    ['in circulation', circSupply && formatAmount(circSupply, coin)],
    ['power', describePower(traits)],
    ['voting power', votingPower?.map(({ from, power }) => `${power} from block ${from}`).join(', ')],
    ['IPC version', version?.node],
    ['its contracts', version?.contracts === version?.node ? undefined : version?.contracts],
    ['top-down by', version?.topDown && TOP_DOWN_BY[version.topDown]],
  ];
  return rows.flatMap(([label, text]) => (text === undefined ? [] : `${label.padEnd(17)}${text}`));
}
