/** Evidence is what the sources gave while a claim was proven. Checking it is proving the claim from that. */

import { asBytes, asCount, asList, asMap, asText, type Cbor } from '../../../core/cbor.ts';
import { msFromNanos } from '../../../core/cometbft/time.ts';
import { formatF3Trust, parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import type { F3Trust } from '../../../core/filecoin/f3/types.ts';
import type { Answer } from '../../../core/reading.ts';
import { type Failure, failureOf, InputError, messageOf, VerdictError } from '../../../core/verdict.ts';
import type { TrustRoot } from '../../client/chain.ts';
import type { LightNode } from '../../client/light-node.ts';
import { formatTrust } from '../../client/trust.ts';
import { wallClock } from '../../platform/clock.ts';
import { answer } from '../../prove/claims/answer.ts';
import type { Claim, ClaimArgs, JsonObject, Question } from '../../prove/claims/claim.ts';
import { loadClaim } from '../../prove/claims/registry.ts';
import { type Fleet, withFleet } from '../../prove/fleet.ts';
import type { Filecoin, Network, Role, TrustRoots } from '../../prove/network.ts';
import { readArchive, writeArchive } from './archive.ts';
import { fileSource } from './file-source.ts';
import { Transcript } from './transcript.ts';

type Hints = Map<string, number>;

export interface Evidence extends Question {
  /** The roots that the exporter used. They are for a person to confirm, and are never believed. */
  readonly statedTrust: TrustRoots;
  readonly statedF3?: F3Trust;
  /** Whether the exporter verified every header on the way, and so which headers the file holds. */
  readonly sequential: boolean;
  /** The exporter's clock, or 0 in a file that does not give it. */
  readonly heardAt: number;
  readonly chains: ReadonlyMap<string, Transcript>;
  /** Where each chain's searches looked first. A search that a file does not name takes the long way. */
  readonly hints?: ReadonlyMap<string, Hints>;
}

/** The checker's own trust roots and rules. */
export type CheckOptions = Pick<Network, 'trust' | 'checker' | 'now' | 'trustingPeriodMs' | 'maxAgeMs' | 'upgrades'> & {
  readonly f3?: F3Trust;
};

const FILECOIN = 'filecoin';
const MAX_FILECOIN_SOURCES = 16;

const defined = <T>(record: Readonly<Record<string, T | undefined>>): [string, T][] =>
  Object.entries(record).filter((entry): entry is [string, T] => entry[1] !== undefined);

export interface Exported<T> {
  readonly file: Uint8Array;
  readonly result: Answer<T>;
}

/** Like a node with a tap, it starts with nothing stored, and reads one moment. */
function tapped(filecoin: Filecoin, transcriptOf: (name: string) => Transcript): Filecoin {
  const sources = async () => {
    const [{ recorded }, given] = await Promise.all([import('./filecoin.ts'), filecoin.sources()]);
    return given.map((source, index) => recorded(source, transcriptOf(`${FILECOIN} ${index}`)));
  };
  return { ...filecoin, sources, store: undefined, pace: undefined };
}

/** Stands in for an Ethereum RPC, so that only a claim which reads the parent is refused. */
const UNEXPORTABLE: Filecoin = {
  kind: 'filecoin',
  async sources() {
    throw new InputError('A parent that is read through an Ethereum RPC proves nothing, so it gives no evidence.');
  },
};

/** A file cannot put Filecoin in place of a parent for which the checker has a root. */
function filecoinIn(
  { chains }: Evidence,
  { f3, trust }: CheckOptions,
): Pick<Network, 'foreignParent' | 'filecoinAbove'> {
  const transcripts = [...chains].flatMap(([name, one]) => (name.startsWith(FILECOIN) ? one : []));
  if (!transcripts.length) return {};
  const sources = async () => transcripts.slice(0, MAX_FILECOIN_SOURCES).map((await import('./filecoin.ts')).replayed);
  return trust.parent
    ? { filecoinAbove: { kind: 'filecoin', sources } }
    : { foreignParent: { kind: 'filecoin', f3, sources } };
}

export async function exportEvidence<T extends JsonObject>(
  network: Network,
  claim: Claim<T>,
  args: ClaimArgs,
): Promise<Exported<T>> {
  const chains = new Map<string, Transcript>();
  const transcriptOf = (name: string): Transcript =>
    chains.get(name) ?? (chains.set(name, new Transcript()).get(name) as Transcript);
  const tap: Network['tap'] = (role) => {
    const transcript = transcriptOf(role);
    return (exchange) => transcript.add(exchange);
  };
  const told = new Map<string, Hints>();
  const hints: Network['hints'] = (role) => told.get(role) ?? (told.set(role, new Map()).get(role) as Hints);
  const { foreignParent: given, filecoinAbove: above } = network;
  const foreignParent = given && tapped(given.kind === 'filecoin' ? given : UNEXPORTABLE, transcriptOf);
  const filecoinAbove = above && tapped(above, transcriptOf);
  const result = await withFleet({ ...network, tap, hints, foreignParent, filecoinAbove }, (fleet) =>
    answer(fleet, claim, args),
  );
  const f3 = chains.has(`${FILECOIN} 0`) && foreignParent?.f3;
  const trust = defined(network.trust)
    .filter(([role]) => chains.has(role))
    .map(([role, { height, hash }]) => [role, [height, hash]]);
  const used = [...told].flatMap(([role, heights]) =>
    [...heights].flatMap(([name, at]) => (at ? [[role, name, at]] : [])),
  );
  const about = {
    claim: claim.kind,
    args: Object.fromEntries(defined({ ...args, subnet: network.subnetId })),
    trust: Object.fromEntries(trust),
    ...(f3 && { f3: formatF3Trust(f3) }),
    ...(used.length > 0 && { hints: used }),
    sequential: network.sequential === true,
    at: Math.floor((network.now ?? wallClock)()),
  };
  return { file: writeArchive('evidence', { about, chains }), result };
}

function readTrust(stated: Cbor | undefined): TrustRoot {
  const [height, hash] = asList(stated, 'Its trust root', 2);
  return { height: asCount(height, 'Its trust height'), hash: asBytes(hash, 'Its trust hash', 32) };
}

function readHints(stated: Cbor | undefined): Map<string, Hints> {
  const hints = new Map<string, Hints>();
  for (const hint of asList(stated ?? [], 'Its hints')) {
    const [role, name, height] = asList(hint, 'A hint', 3);
    const heights = hints.get(asText(role, 'A hint')) ?? new Map();
    hints.set(role as string, heights.set(asText(name, 'A hint'), asCount(height, 'A hint')));
  }
  return hints;
}

export async function openEvidence(file: Uint8Array, what = 'The file'): Promise<Evidence> {
  const { about, chains } = await readArchive(file, 'evidence', what);
  try {
    const stated = asMap(about.trust, 'Its trust root');
    return {
      kind: asText(about.claim, 'Its claim'),
      args: Object.fromEntries(
        Object.entries(asMap(about.args, 'Its claim')).map(([name, value]) => [name, asText(value, 'Its claim')]),
      ),
      statedTrust: Object.fromEntries(Object.entries(stated).map(([role, root]) => [role, readTrust(root)])),
      ...(about.f3 !== undefined && { statedF3: parseF3Trust(asText(about.f3, 'Its F3 trust root')) }),
      heardAt: about.at === undefined ? 0 : asCount(about.at, 'Its time'),
      sequential: about.sequential === true,
      chains,
      hints: readHints(about.hints),
    };
  } catch (error) {
    throw new InputError(`${what} is damaged: ${messageOf(error)}`);
  }
}

/** Proves the file's claim with no network. */
export async function checkEvidence(evidence: Evidence, options: CheckOptions): Promise<Answer<JsonObject>> {
  const { kind, args, sequential, heardAt, chains } = evidence;
  const claim = await loadClaim(kind);
  const network: Network = {
    ...options,
    subnetId: args.subnet,
    sequential,
    heardAt,
    hints: (role) => new Map(evidence.hints?.get(role)),
    ...filecoinIn(evidence, options),
    relativeSources: [...chains.keys()].some((role) => role[0] === '/') ? [] : undefined,
    async sources(role) {
      const transcript = chains.get(role) ?? (role[0] === '/' ? undefined : new Transcript());
      return transcript ? [fileSource(transcript)] : [];
    },
  };
  try {
    return await withFleet(network, (fleet) => answer(fleet, claim, args));
  } catch (error) {
    throw underOtherRoot(failureOf(error), evidence, options.trust) ?? error;
  }
}

/** A file holds only the headers that lead on from the exporter's root. Under another root it proves nothing either way. */
function underOtherRoot(failure: Failure, { statedTrust }: Evidence, given: TrustRoots): VerdictError | undefined {
  if (failure.reason !== 'not-found' && failure.reason !== 'trust-hash-mismatch') return undefined;
  for (const [role, stated] of defined(statedTrust)) {
    const own = given[role as Role];
    if (!own || formatTrust(own) === formatTrust(stated)) continue;
    const needs = `The file was made under another trust root for the ${role}, ${formatTrust(stated)}: confirm that one with someone you trust, and check the file with it.`;
    return new VerdictError({ ...failure, message: `${needs} Under yours: ${failure.message}` });
  }
  return undefined;
}

/** When the root's block was made. A store may have dropped it, and a source's word only picks among verified roots. */
async function timeOfRoot(node: LightNode): Promise<bigint | undefined> {
  const span = { from: node.trust.height, count: 1 };
  const kept = node.asSource().get('headers', span);
  const [header] = await kept.catch(() => node.ask((get) => get('headers', span))).catch(() => []);
  return header?.time;
}

/** A running node's own root, or once that has expired, a header that it verified since and still trusts. */
async function rootFor(node: LightNode, wanted?: number): Promise<TrustRoot> {
  const isTrusted = (time: bigint | undefined): boolean =>
    time !== undefined && msFromNanos(time) + node.trustingPeriodMs > node.now();
  if (isTrusted(await timeOfRoot(node))) return node.trust;
  const asked = wanted ? (await node.header(wanted).catch(() => undefined))?.value : undefined;
  const { header, hash } = asked && isTrusted(asked.header.time) ? asked : (await node.tip()).value;
  return { height: header.height, hash };
}

/** The network of running nodes under other roots. Their sources are asked only for what they no longer hold. */
const rerooted = (fleet: Fleet, trust: TrustRoots): Network => ({
  ...fleet.network,
  trust,
  upgrades: fleet.nodes.get('subnet')?.upgrades,
  events: undefined,
  peers: undefined,
  provers: undefined,
  relativeSources: [],
  async sources(role) {
    const running = fleet.nodes.get(role);
    return running ? [running.asSource(), ...running.sources.list()] : [];
  },
});

/** Exports from running nodes, as the page does. */
export async function exportFromFleet(fleet: Fleet, question: Question): Promise<Exported<JsonObject>> {
  const subnet = await fleet.chain();
  // A node that has seen a fork or lost its trust has nothing to vouch for.
  await subnet.tip();
  const trust: { [R in Role]?: TrustRoot } = {
    ...fleet.network.trust,
    subnet: await rootFor(subnet, Number(question.args.height)),
  };
  for (const [role, node] of fleet.nodes) {
    if (role === 'parent' || (role !== 'subnet' && !node.vouchedRoot)) trust[role] = await rootFor(node);
  }
  const network = { ...rerooted(fleet, trust), subnetId: question.args.subnet };
  return exportEvidence(network, await loadClaim(question.kind), question.args);
}

/** Exports under the fleet's own roots, each of which gives way to a later header once it has expired. */
export async function exportRenewed<T extends JsonObject>(
  fleet: Fleet,
  claim: Claim<T>,
  args: ClaimArgs,
): Promise<Exported<T>> {
  for (const node of fleet.nodes.values()) node.forgetTip();
  // This opens the chains that the claim needs, and tells the block that it is about.
  const { value } = await answer(fleet, claim, args);
  const trust = { ...fleet.network.trust };
  for (const [role, node] of fleet.nodes) {
    const [given] = defined(trust).find(([, root]) => root === node.trust) ?? [];
    const wanted = role === 'subnet' ? Number(args.height ?? value.height) : undefined;
    if (given) trust[given as Role] = await rootFor(node, wanted);
  }
  return exportEvidence(rerooted(fleet, trust), claim, args);
}

/** How `sextant check` is told a chain's trust root. */
export const trustFlag = (role: string, root: TrustRoot): string =>
  role === 'subnet' || role === 'parent'
    ? `--${role === 'parent' ? 'parent-' : ''}trust ${formatTrust(root)}`
    : `--relative-trust ${role}=${formatTrust(root)}`;

export const trustFlags = (roots: TrustRoots, f3?: F3Trust): string[] => [
  ...defined(roots).map(([role, root]) => trustFlag(role, root)),
  ...(f3 ? [`--parent-f3 ${formatF3Trust(f3)}`] : []),
];
