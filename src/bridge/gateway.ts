/** Single blocks, as IPFS's trustless gateway specification has it. */
import type { IncomingHttpHeaders } from 'node:http';
import type { CID } from 'multiformats/cid';
import { NO_BYTES } from '../core/bytes.ts';
import { checkBlock, IDENTITY, parseCid } from '../core/ipld.ts';
import { failureOf, InputError, unavailable } from '../core/verdict.ts';
import { LACKS } from '../node/client/sources/source.ts';
import type { Reply } from './http-reply.ts';
import type { ServedChain } from './served-chain.ts';

const RAW_BLOCK = 'application/vnd.ipld.raw';

function blockOf(cid: CID, chains: readonly ServedChain[]): Promise<Uint8Array> {
  const asks = chains.map(async ({ upstream }) => checkBlock(cid, await upstream.get('ipld', { cid: cid.bytes })));
  return Promise.any(asks).catch(({ errors }: AggregateError) => {
    const fault = errors.find((error) => !LACKS.has(failureOf(error).reason));
    throw fault ?? unavailable('ipld-block-missing', `No node has block ${cid}.`);
  });
}

function attachment(name: string): string {
  const plain = name.replace(/[^ -~]|["\\]/g, '_');
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${plain}"${plain === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}

/** `text` is what follows `/ipfs/`. */
export async function answerBlock(
  text: string,
  query: URLSearchParams,
  asked: IncomingHttpHeaders,
  chains: readonly ServedChain[],
): Promise<Reply> {
  const format = query.get('format');
  if ((format ? format !== 'raw' : !asked.accept?.includes(RAW_BLOCK)) || /\/./.test(text) || asked['service-worker']) {
    throw new InputError(`Only single blocks are served: ask for /ipfs/CID?format=raw, or accept ${RAW_BLOCK}.`);
  }
  const cid = parseCid(text.replace(/\/$/, ''));
  const headers = {
    'content-type': RAW_BLOCK,
    'content-disposition': attachment(query.get('filename') || `${cid}.bin`),
    'accept-ranges': 'none',
    etag: `"${cid}.raw"`,
    ...(!format && { vary: 'accept, accept-encoding', 'content-location': '?format=raw' }),
  };
  if (asked['if-none-match']?.includes(headers.etag)) return { body: NO_BYTES, caching: 'block', status: 304, headers };
  if (cid.multihash.code === IDENTITY) return { body: cid.multihash.digest, caching: 'block', headers };
  const isCheap = /\bonly-if-cached\b/i.test(asked['cache-control'] ?? '');
  const able = isCheap ? chains.filter(({ upstream }) => upstream.holdsBlock(cid.bytes)) : chains;
  if (isCheap && !able.length) return { body: NO_BYTES, caching: 'none', status: 412 };
  return { body: await blockOf(cid, able), caching: 'block', headers };
}
