/** The bitswap of ipfs-embed, which Fendermint speaks. It shares only the name with that of IPFS. */
import type { Connection } from '@libp2p/interface';
import { lpStream } from '@libp2p/utils';
import type { CID } from 'multiformats/cid';
import { concatBytes } from '../../core/bytes.ts';
import { malformed } from '../../core/codec.ts';

export const BITSWAP = '/ipfs-embed/bitswap/1.0.0';

/** The FVM stores no larger block but an actor's code. */
const MAX_BLOCK_BYTES = 8 * 2 ** 20;
const [HAVE, BLOCK, DONT_HAVE] = [0, 1, 2];

/** Asks on a stream of its own. For `block` it gives the bytes, unchecked, or false. For `have`, true or false. */
export async function askBitswap(
  connection: Connection,
  want: 'have' | 'block',
  cid: CID,
  signal: AbortSignal,
): Promise<Uint8Array | boolean> {
  const stream = await connection.newStream(BITSWAP, { signal });
  try {
    const framed = lpStream(stream, { maxDataLength: MAX_BLOCK_BYTES + 1, maxBufferSize: MAX_BLOCK_BYTES + 16 });
    await framed.write(concatBytes(Uint8Array.of(want === 'have' ? HAVE : BLOCK), cid.bytes), { signal });
    const reply = (await framed.read({ signal })).subarray();
    await stream.close({ signal }).catch(() => {});
    if (reply[0] === BLOCK) return new Uint8Array(reply.subarray(1));
    if (reply.length === 1 && (reply[0] === HAVE || reply[0] === DONT_HAVE)) return reply[0] === HAVE;
    throw malformed('it is no bitswap reply');
  } catch (error) {
    stream.abort(error as Error);
    throw error;
  }
}
