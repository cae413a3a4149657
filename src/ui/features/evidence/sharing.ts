/** Evidence travels between browsers as a UnixFS file, named by its CID. */
import { InputError } from '../../../core/verdict.ts';
import { networkPreferences } from '../../session/peer-preferences.ts';
import type { Session } from '../../session/session.ts';
import { linkOf } from '../../session/settings.ts';

/** The link names no trust root: its reader must bring one, or confirm the file's. */
export async function shareFile(
  { network, demo, settings }: Session,
  file: Uint8Array,
  asOf?: string,
): Promise<string> {
  if (!network) {
    throw new InputError(
      'Sharing needs a bridge, through which another browser can reach this one. Add a peer address to this network, or send the file itself.',
    );
  }
  const query = new URLSearchParams({ cid: await network.share(file), ...(asOf && { 'as-of': asOf }) });
  for (const peer of demo?.peers() ?? settings.peers) query.append('peer', peer);
  return linkOf(new URLSearchParams(), `/evidence?${query.toString().replaceAll('%2F', '/')}`);
}

export async function fetchFile(cid: string, peers: readonly string[], signal: AbortSignal): Promise<Uint8Array> {
  if (!peers.length) throw new InputError('The link names a file, but no peer to get it from.');
  const { startNetwork } = await import('../../../node/client/p2p/network.ts');
  const network = await startNetwork({ peers, ...networkPreferences() });
  try {
    return await network.fetchShared(cid, signal);
  } finally {
    void network.close();
  }
}
