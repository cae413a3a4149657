/** Evidence is what the sources gave while a claim was proven. Checking it is proving the claim from that. */
import { asBytes, asCount, asList, asMap, asText, type CborMap } from '../../../core/cbor.ts';
import type { Checker } from '../../../core/checker.ts';
import { msFromNanos } from '../../../core/cometbft/time.ts';
import { InputError, messageOf, type Proven } from '../../../core/verdict.ts';
import type { Clock, TrustRoot } from '../../client/chain.ts';
import { LightNode } from '../../client/light-node.ts';
import type { Source } from '../../client/sources/source.ts';
import type { Claim, ClaimArgs, JsonObject } from '../../prove/claims/claim.ts';
import { type ClaimNetwork, type Role, withContext } from '../../prove/claims/context.ts';
import { loadClaim } from '../../prove/claims/registry.ts';
import { readArchive, writeArchive } from './archive.ts';
import { Transcript } from './transcript.ts';

export interface Question {
  readonly kind: string;
  readonly args: ClaimArgs;
}

export interface Evidence extends Question {
  /** The roots that the exporter used. They are for a person to confirm, and are never believed. */
  readonly statedTrust: ClaimNetwork['trust'];
  /** Whether the exporter verified every header on the way, and so which headers the file holds. */
  readonly sequential: boolean;
  readonly chains: ReadonlyMap<string, Transcript>;
}

export interface CheckOptions {
  /** The checker's own trust roots. */
  readonly trust: ClaimNetwork['trust'];
  readonly checker: Checker;
  readonly now?: Clock;
  readonly trustingPeriodMs?: number;
}

const defined = <T>(record: Readonly<Record<string, T | undefined>>): [string, T][] =>
  Object.entries(record).filter((entry): entry is [string, T] => entry[1] !== undefined);

export interface Exported<T> {
  readonly file: Uint8Array;
  readonly result: Proven<T>;
}

export async function exportEvidence<T extends JsonObject>(
  network: ClaimNetwork,
  claim: Claim<T>,
  args: ClaimArgs,
): Promise<Exported<T>> {
  const chains = new Map<string, Transcript>();
  let sequential = false;
  const watched: ClaimNetwork = {
    ...network,
    async open(role, trust, tap) {
      const node = await network.open(role, trust, tap);
      sequential ||= node.sequential;
      return node;
    },
  };
  const result = await withContext(
    watched,
    (context) => claim.prove(context, args),
    (role) => {
      const transcript = chains.get(role) ?? new Transcript();
      chains.set(role, transcript);
      return (exchange) => transcript.add(exchange);
    },
  );
  const trust = defined(network.trust)
    .filter(([role]) => chains.has(role))
    .map(([role, { height, hash }]) => [role, [height, hash]]);
  const about = {
    claim: claim.kind,
    args: Object.fromEntries(defined(args)),
    trust: Object.fromEntries(trust),
    sequential,
  };
  return { file: writeArchive('evidence', { about, chains }), result };
}

function readTrust(stated: CborMap, role: Role): TrustRoot | undefined {
  if (stated[role] === undefined) return undefined;
  const [height, hash] = asList(stated[role], 'Its trust root', 2);
  return { height: asCount(height, 'Its trust height'), hash: asBytes(hash, 'Its trust hash', 32) };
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
      statedTrust: { subnet: readTrust(stated, 'subnet'), parent: readTrust(stated, 'parent') },
      sequential: about.sequential === true,
      chains,
    };
  } catch (error) {
    throw new InputError(`${what} is damaged: ${messageOf(error)}`);
  }
}

/** Proves the file's claim with no network. */
export async function checkEvidence(
  evidence: Evidence,
  { trust, ...options }: CheckOptions,
): Promise<Proven<JsonObject>> {
  const claim = await loadClaim(evidence.kind);
  const name = 'the evidence file';
  const sourcesOf = (role: Role): Source[] => [
    { name, get: (evidence.chains.get(role) ?? new Transcript()).getter('The evidence file') },
  ];
  const network: ClaimNetwork = {
    trust,
    checker: options.checker,
    sourcesOf: async () => sourcesOf('subnet'),
    open: async (role, root) =>
      new LightNode({ ...options, trust: root, sequential: evidence.sequential, sources: sourcesOf(role) }),
  };
  return withContext(network, (context) => claim.prove(context, evidence.args));
}

/** A running node's own root, or once that has expired, a header that it verified since and still trusts. */
async function rootFor(node: LightNode, wanted: number | undefined): Promise<TrustRoot> {
  for (const height of [node.trust.height, wanted]) {
    const known = height && (await node.header(height).catch(() => undefined))?.value;
    if (known && msFromNanos(known.header.time) + node.trustingPeriodMs > node.now())
      return { height, hash: known.hash };
  }
  const { header, hash } = (await node.tip()).value;
  return { height: header.height, hash };
}

/** Exports from running nodes, as the page does. Their sources are asked only for what they no longer hold. */
export async function exportFromNodes(
  nodes: { readonly subnet: LightNode; readonly parent?: LightNode },
  question: Question,
): Promise<Exported<JsonObject>> {
  // A node that has seen a fork or lost its trust has nothing to vouch for.
  await nodes.subnet.tip();
  const network: ClaimNetwork = {
    trust: {
      subnet: await rootFor(nodes.subnet, Number(question.args.height)),
      parent: nodes.parent && (await rootFor(nodes.parent, undefined)),
    },
    checker: nodes.subnet.checker,
    sourcesOf: async () => nodes.subnet.sources.list(),
    async open(role, trust, tap) {
      const running = nodes[role] as LightNode;
      const { checker, now, trustingPeriodMs, upgrades } = running;
      return new LightNode({
        trust,
        tap,
        checker,
        now,
        trustingPeriodMs,
        upgrades,
        sources: [running.asSource(), ...running.sources.list()],
      });
    },
  };
  return exportEvidence(network, await loadClaim(question.kind), question.args);
}
