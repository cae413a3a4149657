/**
 * Finds out why a page cannot use an RPC. A browser reports a dead host and a CORS refusal alike,
 * but a `no-cors` request, whose answer cannot be read, fails only for the first.
 */
import { equalBytes } from '../../core/bytes.ts';
import { headerHash } from '../../core/cometbft/hashes.ts';
import { type Failure, failureOf } from '../../core/verdict.ts';
import type { Endpoint } from '../platform/http.ts';
import type { TrustRoot } from './chain.ts';
import { endpointOf, type RpcAddress } from './sources/rpc/endpoint.ts';
import { rpcSource } from './sources/rpc/source.ts';
import type { Source, SourceStatus } from './sources/source.ts';
import { formatTrust } from './trust.ts';

const DEADLINE_MS = 8000;
const ETHEREUM_PORT = '8545';

/** In the order in which they are tried. */
export const CHECKS = {
  'mixed-content': { passed: 'The browser may call this address', failed: 'The browser may not call this address' },
  'local-network': {
    passed: 'This page may reach your own network',
    failed: 'The browser keeps this page from your own network',
  },
  reachable: { passed: 'Something answers there', failed: 'Nothing answers there' },
  cors: { passed: 'It lets this page read its answers', failed: 'It does not let this page read its answers' },
  access: { passed: 'It takes requests from here', failed: 'It turns requests away' },
  cometbft: { passed: "It is CometBFT's RPC", failed: "It does not answer as CometBFT's RPC" },
  bridge: { passed: 'It is a Sextant bridge', failed: 'It does not answer as a Sextant bridge' },
  chain: { passed: 'It serves the chain of the trust root', failed: 'It does not have the trust root' },
} as const;

export type CheckName = keyof typeof CHECKS;

export interface Fix {
  readonly advice: string;
  /** A line to type or to put in a file. */
  readonly line?: string;
}

export interface Diagnosis {
  readonly source: string;
  readonly passed: readonly CheckName[];
  /** The first check that failed. Those after it were not tried. */
  readonly failed?: { readonly check: CheckName; readonly message: string; readonly fixes: readonly Fix[] };
}

export interface Circumstances {
  /** The page's own origin. */
  readonly origin: string;
  readonly trust?: TrustRoot;
  /** The chain that the trust root is known to belong to. */
  readonly chainId?: string;
  readonly signal?: AbortSignal;
  /** The browser's answer about a permission, or undefined where it knows no such permission. */
  readonly permission?: (name: string) => Promise<string | undefined>;
}

type Fault = Diagnosis['failed'];

/** Browsers treat these hosts as secure even over plain HTTP. */
const isLoopback = ({ hostname }: URL): boolean => /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

const isPrivate = ({ hostname }: URL): boolean =>
  /^((10\.\d+|192\.168|169\.254|172\.(1[6-9]|2\d|3[01]))\.\d+\.\d+|\[f[cd][\da-f]{2}:.*|\[fe80:.*|.+\.local)$/.test(
    hostname,
  );

const privacyOf = (url: URL): number => (isLoopback(url) ? 2 : Number(isPrivate(url)));

const isMorePrivate = (url: URL, origin: string): boolean =>
  URL.canParse(origin) && privacyOf(url) > privacyOf(new URL(origin));

/** A link can supply the address, and the user may paste these lines into a shell. */
const shellWord = (text: string): string => (/^[\w:/.-]+$/.test(text) ? text : `'${text.replaceAll("'", '%27')}'`);

function bridgeFix({ name }: Endpoint, trust: TrustRoot | undefined): Fix {
  return {
    advice: 'Or leave the node as it is, and run a bridge. This command starts one, with the page:',
    line: `sextant serve --rpc ${shellWord(name)} --trust ${trust ? formatTrust(trust) : 'HEIGHT:HASH'}`,
  };
}

function portFix({ url }: Endpoint): Fix {
  return {
    advice: "Give CometBFT's RPC port. It is 26657 by default, and 8545 is the Ethereum API, which proves nothing.",
    line: url.port === '26657' ? undefined : `${url.protocol}//${url.hostname}:26657`,
  };
}

export function mixedContent(endpoint: Endpoint, { origin, trust }: Circumstances): Fault {
  if (!origin.startsWith('https:') || endpoint.url.protocol === 'https:' || isLoopback(endpoint.url)) return undefined;
  return {
    check: 'mixed-content',
    message: 'This page is on https, and a browser lets it call plain http only on this machine.',
    fixes: [{ advice: 'Put the RPC behind https, and give that address.' }, bridgeFix(endpoint, trust)],
  };
}

async function browserPermission(name: string): Promise<string | undefined> {
  try {
    return (await navigator.permissions.query({ name: name as PermissionName })).state;
  } catch {
    return undefined;
  }
}

/** Chrome asks before a page may call an address that is more private than its own. A refusal looks like a dead host. */
export async function localNetwork(endpoint: Endpoint, given: Circumstances): Promise<Fault> {
  const { origin, trust, permission = browserPermission } = given;
  if (!isMorePrivate(endpoint.url, origin)) return undefined;
  // Later versions have split the one permission in two.
  const own = await permission(isLoopback(endpoint.url) ? 'loopback-network' : 'local-network');
  const state = own ?? (await permission('local-network-access'));
  if (state !== 'denied' && state !== 'prompt') return undefined;
  const advice =
    state === 'denied'
      ? 'Open the site settings from the icon beside the address, allow access to the local network or to apps on this device, and reload.'
      : 'Check again, and choose Allow when the browser asks. If it does not ask, see whether the node runs.';
  return {
    check: 'local-network',
    message: `A page from another site needs your permission to call this machine or its network, and it ${state === 'denied' ? 'was refused' : 'has not been given'}.`,
    fixes: [{ advice }, bridgeFix(endpoint, trust)],
  };
}

const ACCESS_FIXES: Partial<Record<Failure['reason'], Fix>> = {
  'source-unauthorized': {
    advice: 'Give its token under "Tokens and request budget" in the form, as:',
    line: 'Authorization: Bearer TOKEN',
  },
  'source-rate-limited': {
    advice:
      'Under "Tokens and request budget" in the form, set the budget to its limit, or give a token with a higher one.',
  },
};

async function unreachable(endpoint: Endpoint, { origin, trust }: Circumstances, signal: AbortSignal): Promise<Fault> {
  const response = await fetch(endpoint.url, { method: 'HEAD', mode: 'no-cors', signal }).catch(() => undefined);
  if (!response) {
    return {
      check: 'reachable',
      message: signal.aborted
        ? `Nothing answered within ${DEADLINE_MS / 1000} seconds: the host is down or overloaded, or a firewall drops the request.`
        : 'No connection could be made: the node is down, the host or port is wrong, or the browser refuses the certificate or the network.',
      fixes: [
        {
          advice: 'See whether the node answers from this machine:',
          line: `curl ${shellWord(`${endpoint.name}/status`)}`,
        },
        {
          advice:
            'CometBFT listens only on its own machine, and should: anyone who can query a Fendermint node can crash it. Reach it through a tunnel, and give http://127.0.0.1:26657 here:',
          line: `ssh -N -L 26657:127.0.0.1:26657 ${isLoopback(endpoint.url) ? 'HOST' : shellWord(endpoint.url.hostname)}`,
        },
      ],
    };
  }
  const headers = Object.keys(endpoint.headers);
  const headersFix = {
    advice:
      'Its CORS settings must also allow the headers that you gave. Many providers take a token in the address instead.',
    line: `cors_allowed_headers = ${JSON.stringify(['content-type', ...headers])}`,
  };
  const corsFix = {
    advice: "Allow this page under [rpc] in CometBFT's config.toml, and restart the node:",
    line: `cors_allowed_origins = [${JSON.stringify(origin)}]`,
  };
  return {
    check: 'cors',
    message:
      'A server answers, but sends no CORS headers, so the browser hides what it says. That is the default. A gateway whose rate limit is used up may look the same for a minute.',
    fixes: [
      ...(endpoint.url.port === ETHEREUM_PORT ? [portFix(endpoint)] : []),
      corsFix,
      ...(headers.length ? [headersFix] : []),
      bridgeFix(endpoint, trust),
    ],
  };
}

async function wrongChain(source: Source, status: SourceStatus, given: Circumstances): Promise<Fault> {
  const { trust, chainId, signal } = given;
  const fault = (message: string, advice: string): Fault => ({ check: 'chain', message, fixes: [{ advice }] });
  const another = "Give the RPC of the root's chain, or a trust root of this one.";
  if (chainId && status.chainId !== chainId) {
    return fault(`It serves chain ${status.chainId}, and the trust root belongs to chain ${chainId}.`, another);
  }
  // Once the root has been verified, a source no longer needs to have it.
  if (!trust || chainId) return undefined;
  if (trust.height > status.height || trust.height < status.earliest) {
    return fault(
      `It has blocks ${status.earliest} to ${status.height} of chain ${status.chainId}, and the trust root is block ${trust.height}.`,
      'Give a trust root in that range, or a node that has the block.',
    );
  }
  try {
    const [signed] = await source.get('signedHeaders', { from: trust.height, count: 1 }, signal);
    if (signed && equalBytes(headerHash(signed.header), trust.hash)) return undefined;
  } catch (error) {
    return fault(failureOf(error).message, 'Try another node.');
  }
  return fault(
    `It serves chain ${status.chainId}, whose block ${trust.height} has another hash than the trust root: it is another chain, or the root is mistyped.`,
    another,
  );
}

export const deadlineOf = ({ signal }: Circumstances): AbortSignal =>
  AbortSignal.any([AbortSignal.timeout(DEADLINE_MS), ...(signal ? [signal] : [])]);

async function findFault(endpoint: Endpoint, given: Circumstances): Promise<Fault> {
  const source = rpcSource(endpoint);
  const signal = deadlineOf(given);
  const answer: SourceStatus | Failure = await source.get('status', {}, signal).catch(failureOf);
  if (!('verdict' in answer)) return wrongChain(source, answer, { ...given, signal: deadlineOf(given) });
  if (['source-unreachable', 'source-timeout'].includes(answer.reason)) {
    const fault = await unreachable(endpoint, given, signal);
    return (fault?.check === 'reachable' && (await localNetwork(endpoint, given))) || fault;
  }
  const fix = ACCESS_FIXES[answer.reason];
  if (fix) return { check: 'access', message: answer.message, fixes: [fix] };
  return {
    check: 'cometbft',
    message: answer.message,
    fixes: answer.reason === 'not-cometbft' ? [portFix(endpoint)] : [],
  };
}

export async function diagnoseConnection(address: RpcAddress, given: Circumstances): Promise<Diagnosis> {
  const endpoint = endpointOf(address);
  const failed = mixedContent(endpoint, given) ?? (await findFault(endpoint, given));
  // The browser's permission and a gateway's refusal are named only where they are the cause.
  const shown = (name: CheckName): boolean =>
    name === failed?.check ||
    (name === 'chain' ? !!given.trust : !['local-network', 'access', 'bridge'].includes(name));
  const names = (Object.keys(CHECKS) as CheckName[]).filter(shown);
  return { source: endpoint.name, passed: failed ? names.slice(0, names.indexOf(failed.check)) : names, failed };
}
