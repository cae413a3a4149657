import { malformed } from '../../../core/codec.ts';
import type { Header, SignedHeader } from '../../../core/cometbft/types.ts';
import { refuted } from '../../../core/verdict.ts';
import type { Getter } from './source.ts';

async function getSpan<T>(
  from: number,
  count: number,
  some: (from: number, count: number) => Promise<readonly T[]>,
  heightOf: (item: T) => number,
): Promise<T[]> {
  const items: T[] = [];
  while (items.length < count) {
    const given = await some(from + items.length, count - items.length);
    if (!given.length) throw malformed('a reply holds no header');
    for (const item of given.slice(0, count - items.length)) {
      const height = from + items.length;
      if (heightOf(item) !== height) {
        throw refuted(
          'header-height-mismatch',
          `The header given for block ${height} has the height ${heightOf(item)}.`,
          { height },
        );
      }
      items.push(item);
    }
  }
  return items;
}

/** Exactly the heights asked for, however few a source gives at a time. */
export const getSignedHeaders = (get: Getter, first: number, total: number): Promise<SignedHeader[]> =>
  getSpan(
    first,
    total,
    (from, count) => get('signedHeaders', { from, count }),
    ({ header }) => header.height,
  );

export const getHeaders = (get: Getter, first: number, total: number): Promise<Header[]> =>
  getSpan(
    first,
    total,
    (from, count) => get('headers', { from, count }),
    ({ height }) => height,
  );

export const getSignedHeader = async (get: Getter, height: number): Promise<SignedHeader> =>
  (await getSignedHeaders(get, height, 1))[0] as SignedHeader;
