import type { CID } from 'multiformats/cid';
import { type Cbor, isCid, isList, isMap } from '../../cbor.ts';

export function linksOf(value: Cbor): CID[] {
  if (isCid(value)) return [value];
  return (isList(value) ? value : isMap(value) ? Object.values(value) : []).flatMap(linksOf);
}
