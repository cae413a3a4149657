import type { IceServer, NetworkOptions } from '../../node/facade/peers.ts';
import { readPreference } from '../browser/preferences.ts';

export const UPLOAD_LIMIT = 'upload-limit';
export const ICE_SERVERS = 'ice-servers';

const MAX_ICE_SERVERS = 8;
const ICE_URL = /^(stuns?|turns?):(?:([^:@]+):([^@]+)@)?([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?(\?transport=(?:udp|tcp))?$/i;

export const iceEntries = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

/** `stun:HOST:PORT` or `turn:USER:PASSWORD@HOST:PORT`. A browser throws on a TURN server without both. */
export function parseIceServer(entry: string): IceServer | undefined {
  const [, scheme, username, credential, host, port = '', transport = ''] = ICE_URL.exec(entry) ?? [];
  const relays = scheme?.toLowerCase().startsWith('turn');
  if (!scheme || relays !== Boolean(username) || (transport && !relays) || Number(port.slice(1)) > 65_535)
    return undefined;
  const urls = `${scheme}:${host}${port}${transport}`.toLowerCase();
  return relays ? { urls, username, credential } : { urls };
}

/** What the user has chosen in the network view. */
export function networkPreferences(): Pick<NetworkOptions, 'uploadLimit' | 'iceServers'> {
  const limit = Number(readPreference(UPLOAD_LIMIT));
  const entries = iceEntries(readPreference(ICE_SERVERS) ?? '').slice(0, MAX_ICE_SERVERS);
  return {
    uploadLimit: limit >= 0 ? limit : undefined,
    iceServers: entries.flatMap((entry) => parseIceServer(entry) ?? []),
  };
}
