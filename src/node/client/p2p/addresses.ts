import { isLoopback, isPrivate } from '@libp2p/utils';
import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { InputError, messageOf } from '../../../core/verdict.ts';

export type TransportName = 'WebSocket' | 'webrtc-direct' | 'WebTransport' | 'WebRTC' | 'relay' | 'TCP';

const MAX_ADDRESS_LENGTH = 1024;
const EXAMPLE = '/ip4/127.0.0.1/tcp/4001/ws/p2p/12D3KooW…';

/** The outermost protocol comes first: a WebRTC address also names its relay's WebSocket. */
const TRANSPORTS: readonly (readonly [protocol: string, TransportName])[] = [
  ['webrtc', 'WebRTC'],
  ['p2p-circuit', 'relay'],
  ['webrtc-direct', 'webrtc-direct'],
  ['webtransport', 'WebTransport'],
  ['ws', 'WebSocket'],
  ['wss', 'WebSocket'],
  ['tcp', 'TCP'],
];

const has = (address: Multiaddr, protocol: string): boolean =>
  address.getComponents().some(({ name }) => name === protocol);

const hostOf = (address: Multiaddr): string | undefined => address.getComponents()[0]?.value;

export function transportOf(address: Multiaddr): TransportName | undefined {
  return TRANSPORTS.find(([protocol]) => has(address, protocol))?.[1];
}

/** Reads a multiaddr as people paste it: with white space, quotes or a closing slash. */
export function parseMultiaddr(text: string, example: string): Multiaddr {
  const bare = text.replace(/\s+/g, '').replace(/^["']|\/?["']?$/g, '');
  if (bare.length > MAX_ADDRESS_LENGTH) throw new InputError('A peer address may have at most 1,024 characters.');
  try {
    if (!bare.startsWith('/')) throw new Error('it does not begin with a slash');
    return multiaddr(bare);
  } catch (error) {
    throw new InputError(`${JSON.stringify(bare)} is not a multiaddr such as ${example}: ${messageOf(error)}.`);
  }
}

/** The address of a bridge or of another tab. A `ws://` or `wss://` URL will do as well. */
export function parsePeerAddress(text: string): Multiaddr {
  const url = /^\s*(wss?):\/\/(?:\[([^\]]+)\]|([^:/\s]+))(?::(\d+))?(?:\/([^\s?#]*))?\s*$/i.exec(text);
  if (url) {
    const [, scheme = '', ip6, host = '', port, path] = url;
    const secure = scheme.length === 3;
    const place = ip6 ? `ip6/${ip6}` : `${/^[\d.]+$/.test(host) ? 'ip4' : 'dns'}/${host}`;
    const rest = path ? `/http-path/${encodeURIComponent(path)}` : '';
    return parseMultiaddr(`/${place}/tcp/${port ?? (secure ? 443 : 80)}/${secure ? 'tls/' : ''}ws${rest}`, EXAMPLE);
  }
  const address = parseMultiaddr(text, EXAMPLE);
  const transport = transportOf(address);
  if (transport === 'TCP') {
    throw new InputError(
      `${address} is a plain TCP address: give one that "sextant bridge" prints. A Fendermint node goes in the bridge's --resolver.`,
    );
  }
  if (!transport || transport === 'relay') {
    throw new InputError(`${address} is no WebSocket, webrtc-direct, WebTransport or WebRTC address.`);
  }
  if ((transport === 'webrtc-direct' || transport === 'WebTransport') && !has(address, 'certhash')) {
    throw new InputError(`${address} lacks its /certhash part, without which a ${transport} peer cannot be dialled.`);
  }
  return address;
}

/** The peer that an address leads to, if it says. */
export function peerOf(address: Multiaddr): string | undefined {
  const last = address.getComponents().at(-1);
  return last?.name === 'p2p' ? last.value : undefined;
}

/** An address without its certificate hashes, which are long and change. */
export const nameOf = (address: Multiaddr): string => address.toString().replace(/\/certhash\/[^/]+/g, '');

/**
 * Says which addresses may be dialled. Other peers suggest addresses, and must not be able to aim
 * this node at the user's own network. So it dials the hosts that it was given, and public ones
 * only if one of those is not on this machine.
 */
export function dialPolicy(given: readonly Multiaddr[]): (address: Multiaddr) => boolean {
  const hosts = new Set(given.map(hostOf));
  const beyondThisMachine = given.some((address) => !isLoopback(address) && hostOf(address) !== 'localhost');
  return (address) => {
    const first = address.getComponents()[0]?.name ?? '';
    // It names only a relay, whose own address is judged if it has to be dialled.
    if (first === 'p2p' || hosts.has(hostOf(address))) return true;
    if (!beyondThisMachine) return false;
    if (first === 'ip4' || first === 'ip6') return !isPrivate(address);
    // A name can resolve to anything, but only its owner's server has its certificate.
    return /^dns[46]?$/.test(first) && (has(address, 'tls') || has(address, 'wss'));
  };
}

const UNANSWERED: Partial<Record<TransportName, string>> = {
  'webrtc-direct': 'check that its UDP port is open and that the certhash is current',
  WebTransport: 'check that its UDP port is open and that the certhash is current',
  WebRTC: 'the tab may have closed, or a NAT lies between, which needs a STUN or TURN server',
};

/** Why a dial failed, as a clause. Browsers hide the cause of a failed WebSocket on purpose. */
export function explainDialError(address: Multiaddr, error: unknown): string {
  const cause = error instanceof AggregateError ? error.errors[0] : error;
  const name = cause instanceof Error ? cause.name : '';
  const message = String((cause as { message?: unknown } | undefined)?.message ?? '');
  const transport = transportOf(address) ?? 'TCP';
  if (name === 'UnsupportedProtocolError') return 'it is a libp2p peer, but does not speak this version of Sextant';
  if (name === 'UnexpectedPeerError' || /does not match expected remote identity/i.test(message)) {
    return 'another peer answers there (a bridge keeps its identity only with --data-dir)';
  }
  if (name === 'DialDeniedError') return 'it is banned, or on a network that this node was not given';
  if (name === 'SecurityError') return 'a page on https may only dial secure WebSockets (/tls/ws) or webrtc-direct';
  if (name === 'NoValidAddressesError' || /is not defined/.test(message)) return `${transport} cannot be dialled here`;
  if (/NO_RESERVATION/.test(message)) return 'it is no longer at its relay';
  if (/^(Timeout|Abort|ConnectionFailed)Error$/.test(name)) {
    return `it did not answer in time: ${UNANSWERED[transport] ?? 'check the host and the port'}`;
  }
  if (/^(Encryption|StreamReset|UnexpectedEOF|ConnectionClosed)/.test(name)) return 'it ended the handshake';
  if (transport === 'WebSocket') return 'no WebSocket opened there: check that the bridge runs, and its port';
  return message.replace(/\.$/, '') || 'the connection failed';
}
