/** A network as link parameters describe it. */
import { InputError } from '../../core/verdict.ts';
import type { TrustRoot } from '../../node/facade/basics.ts';
import { formatTrust, parseDuration, parseEndpoint, parseInstant, parseTrust } from '../../node/facade/basics.ts';

const MAX_SOURCES = 16;
const MAX_NAME_LENGTH = 60;

export const PARENT_KINDS: readonly string[] = ['parent-trust', 'parent-f3', 'parent-eth-rpc'];
export const RPC_PARAMS: readonly string[] = ['rpc', 'parent-rpc', 'parent-eth-rpc', 'relative-rpc'];

export interface Settings {
  /** All of them, with those that features define. */
  readonly params: URLSearchParams;
  readonly name?: string;
  readonly trust?: TrustRoot;
  readonly rpcs: readonly string[];
  /** They may serve the subnet, the parent or both. */
  readonly peers: readonly string[];
  readonly parentTrust?: TrustRoot;
  /** An F3 trust root, where the parent is Filecoin. */
  readonly parentF3?: string;
  /** Ethereum RPCs of a parent that nothing proves. */
  readonly parentEthRpcs: readonly string[];
  readonly parentRpcs: readonly string[];
  /** Of the tree's other chains. A root is `ID=HEIGHT:HASH`. */
  readonly relativeRpcs: readonly string[];
  readonly relativeRoots: readonly string[];
  readonly subnetId?: string;
  readonly pinnedTime?: number;
  readonly trustingPeriodMs?: number;
}

/** Throws an `InputError` for a value that cannot be read. */
export function parseSettings(query: string | URLSearchParams): Settings {
  const params = new URLSearchParams(query);
  const one = <T>(name: string, parse: (text: string) => T): T | undefined => {
    const [text, other] = new Set(params.getAll(name).flatMap((value) => value.trim() || []));
    if (other) throw new InputError(`The link gives "${name}" twice, with different values.`);
    return text === undefined ? undefined : parse(text);
  };
  const many = (name: string): string[] => {
    const values = [...new Set(params.getAll(name).flatMap((value) => value.trim() || []))];
    if (values.length > MAX_SOURCES) throw new InputError(`A network may have at most ${MAX_SOURCES} of "${name}".`);
    return values;
  };
  const endpoints = (name: string): string[] => [
    ...new Map(many(name).map((address) => [parseEndpoint(address).name, address])).values(),
  ];
  if (PARENT_KINDS.filter((name) => params.get(name)?.trim()).length > 1) {
    throw new InputError(`A network has one parent, so give only one of ${PARENT_KINDS.join(', ')}.`);
  }
  return {
    params,
    name: one('name', (text) => text.slice(0, MAX_NAME_LENGTH)),
    trust: one('trust', parseTrust),
    rpcs: endpoints('rpc'),
    peers: many('peer'),
    parentTrust: one('parent-trust', parseTrust),
    parentF3: one('parent-f3', String),
    parentEthRpcs: endpoints('parent-eth-rpc'),
    parentRpcs: endpoints('parent-rpc'),
    relativeRpcs: endpoints('relative-rpc'),
    relativeRoots: many('relative-trust'),
    subnetId: one('subnet', String),
    pinnedTime: one('now', (text) => parseInstant(text, 'The time in "now"')),
    trustingPeriodMs: one('trusting-period', (text) => parseDuration(text, 'The trusting period')),
  };
}

export function withName(settings: Settings, name: string | undefined): Settings {
  const params = new URLSearchParams(settings.params);
  if (name) params.set('name', name);
  else params.delete('name');
  return parseSettings(params);
}

/** Whether the parameters speak of a network at all. Others, such as a tracker's, do not count. */
export const namesNetwork = (params: URLSearchParams): boolean =>
  ['trust', 'rpc', 'peer', 'parent-rpc', ...PARENT_KINDS].some((name) => params.has(name));

export const parentRootOf = ({ parentTrust, parentF3 }: Settings): string | undefined =>
  parentTrust ? formatTrust(parentTrust) : parentF3;

/** The root of the nearest chain above that has one. */
export const voucherOf = (settings: Settings): string | undefined =>
  parentRootOf(settings) ?? settings.relativeRoots[0];

/** What everything in the network is verified from: its own root, or its id and the root of a chain above it. */
export function anchorOf(settings: Settings): string | undefined {
  if (settings.trust) return formatTrust(settings.trust);
  const voucher = voucherOf(settings);
  return voucher && settings.subnetId && `${voucher} ${settings.subnetId}`;
}

/** Colons and slashes may stand as they are in a query, and keep a link readable. */
export const queryOf = (params: URLSearchParams): string =>
  params.toString().replaceAll('%3A', ':').replaceAll('%2F', '/');

/** An address of this page that another person can open. */
export const linkOf = (params: URLSearchParams, view = ''): string =>
  `${location.origin}${location.pathname}${params.size ? '?' : ''}${queryOf(params)}${view && `#${view}`}`;
