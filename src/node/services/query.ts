/** What a person typed or pasted into the search box. Nothing here asks a source. */
import type { CID } from 'multiformats/cid';
import { parseHex } from '../../core/bytes.ts';
import { type Address, parseAddress } from '../../core/fvm/address.ts';
import { parseSubnetId, type SubnetId } from '../../core/ipc/subnet-id.ts';
import { parseCid } from '../../core/ipld.ts';
import { InputError } from '../../core/verdict.ts';
import { parseHeight } from '../client/trust.ts';

export type Query =
  | { readonly kind: 'height'; readonly height: number }
  /** Of a block or of a transaction. */
  | { readonly kind: 'hash'; readonly hash: Uint8Array }
  /** `chainId` is the chain that a wallet's link names. */
  | { readonly kind: 'address'; readonly address: Address; readonly chainId?: string }
  | { readonly kind: 'cid'; readonly cid: CID }
  | { readonly kind: 'subnet'; readonly id: SubnetId };

const MAX_QUERY = 2048;
const LINK = /^(?:[a-z][a-z0-9+.-]*:\/\/|(?:[\w-]+\.)+[a-z]{2,}(?::\d+)?\/|#?\/[a-z]{2,}\/)/i;
/** The words after which explorers put a height. Any other number in a link is a page or a port. */
const HEIGHT_WORDS = /^(blocks?|height|tipset|epoch|number|q|search|query)$/i;
/** What is copied along with a value from a wallet, a terminal or another explorer, such as `Transaction Hash:`. */
const CAPTION =
  /^(?:(?:transaction|txn?|block|contract|account|wallet|hash|address|height|number|cid|from|to)[ _-]?){1,3}(?:["']?\s*[:=]|\s|(?<=[ ]))\s*["']?/i;
/** A payment request (EIP-681), or an account of a named chain (CAIP-10). */
const WALLET_LINK = /^(?:ethereum:(?:pay-)?|eip155:(\d{1,20}):)(0x\w*)(?:@(\d{1,20}))?(?:[/?].*)?$/i;

function parseTerm(term: string): Query {
  if (/^\/?r\d+(\/|$)/i.test(term)) return { kind: 'subnet', id: parseSubnetId(term) };
  const digits = /^(?:0x)?([0-9a-f]+)$/i.exec(term.replace(/\s+/g, ''))?.[1];
  if (digits?.length === 64) return { kind: 'hash', hash: parseHex(digits) };
  if (digits?.length === 40) return { kind: 'address', address: parseAddress(digits) };
  if (/^(#?[\d,_ ]+|0x[0-9a-f]{1,7})$/i.test(term) && term.length < 32)
    return { kind: 'height', height: parseHeight(term) };
  if (/^(baf|bag|bae|k[2-5]|Qm)\w{5,}$/i.test(term) && !digits) return { kind: 'cid', cid: parseCid(term) };
  if (/^[ft]0\d+$/i.test(term) || (!digits && /^[ft][1-4]\w{5,}$/i.test(term))) {
    return { kind: 'address', address: parseAddress(term) };
  }
  throw new InputError(
    digits && (digits.length > 8 || /^0x/i.test(term))
      ? `That has ${digits.length} hex digits, but an address has 40 and a hash 64.`
      : 'That is not a height, hash, address, CID, subnet id or link.',
  );
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The link is only read, never fetched. */
function parseLink(link: string): Query {
  const path = decoded(link.replace(/^[a-z][a-z0-9+.-]*:\/\/(?=[^/]*[./:])[^/?#]*/i, ''))
    // The query of one of Sextant's own links names a network, and its fragment the view.
    .replace(/^[^#]*#\//, '/');
  const subnet = /\/r\d+(?:\/[ft]\w+)+/i.exec(path.split('?')[0] as string)?.[0];
  const words = path.split(/[/?#&=:]+/);
  for (const [i, word] of words.entries()) {
    if (subnet?.includes(word)) continue;
    try {
      const query = parseTerm(word);
      if (query.kind !== 'height' || HEIGHT_WORDS.test(words[i - 1] ?? '')) return query;
    } catch {
      // Most words of a link are no search term.
    }
  }
  if (subnet) return parseTerm(subnet);
  throw new InputError('That link names no block, transaction, address or CID.');
}

/** Throws an `InputError` that says what is wrong with the text. */
export function parseQuery(text: string): Query {
  if (text.length > MAX_QUERY) throw new InputError(`A search is limited to ${MAX_QUERY} characters.`);
  const term = text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/^[\s"'`<(“‘]+/, '')
    .replace(/[\s"'`>),.;”’]+$/, '');
  if (!term) throw new InputError('Type a height, hash, address, CID or subnet id, or paste a link.');
  const [, named, account, chainId = named] = WALLET_LINK.exec(term) ?? [];
  if (account) return { kind: 'address', address: parseAddress(account), ...(chainId && { chainId }) };
  return LINK.test(term) ? parseLink(term) : parseTerm(term.replace(CAPTION, ''));
}
