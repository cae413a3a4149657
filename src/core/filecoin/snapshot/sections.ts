import type { CID } from 'multiformats/cid';
import { decodeCbor, isCid, isList } from '../../cbor.ts';
import { DAG_CBOR } from '../../ipld.ts';
import { failureOf } from '../../verdict.ts';
import type { Allocator, Car, Section } from './car.ts';

/** FRC-0108's version 2: the one root is also the first block, and the F3 data that it names is the second. */
function f3DataAfter(car: Car, { number, cid, bytes }: Section): CID | undefined {
  if (number !== 1 || !bytes || cid.code !== DAG_CBOR || car.roots.length !== 1 || !cid.equals(car.roots[0])) {
    return undefined;
  }
  try {
    const root = decodeCbor(bytes, 'The root');
    return isList(root) && root.length === 3 && root[0] === 2 && isList(root[1]) && isCid(root[2])
      ? root[2]
      : undefined;
  } catch (error) {
    return void failureOf(error);
  }
}

/** Every section. The one without bytes is F3 data, which the caller must read to its end with `car.stream`. */
export async function* sectionsOf(car: Car, allocate?: Allocator): AsyncGenerator<Section> {
  for (let section = await car.next(undefined, allocate); section; ) {
    const f3Data = f3DataAfter(car, section);
    yield section;
    section = await car.next(f3Data, allocate);
  }
  await car.finish();
}
