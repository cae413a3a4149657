/** F3's files, as the RPCs and the commands of Lotus, Forest and go-f3 write them. */
import { certificatesFromJson, entriesFromJson } from '../../../core/filecoin/f3/json.ts';
import type { GivenTable } from '../../../core/filecoin/f3/run.ts';
import type { Certificate } from '../../../core/filecoin/f3/types.ts';
import { countAt, type Fields, fieldsAt, isObject } from '../../../core/json.ts';
import { wrongFile } from '../../platform/file-kinds.ts';
import { parseJsonValues } from '../../platform/json-file.ts';
import { decodeText } from '../../platform/text.ts';

const TABLE = 'an F3 power table in JSON, as `lotus f3 powertable get` prints it';
const CERTIFICATES = 'F3 certificates in JSON, as `lotus f3 certs list --output json` prints them';

const fieldsOf = (value: unknown, name: string): Fields => (isObject(value) ? fieldsAt(value, name) : () => undefined);

/** The JSON values in a file, with each saved JSON-RPC answer read as its result. */
function valuesIn(content: Uint8Array, name: string, wanted: string): unknown[] {
  const text = decodeText(content, name, wanted);
  if (/^\s*Instance:\s+\d/.test(text)) throw wrongFile(name, 'is a summary for people, without signatures', wanted);
  return parseJsonValues(text, name, wanted).map((value) => {
    const field = fieldsOf(value, name);
    const refusal = fieldsOf(field('error'), name)('message');
    if (typeof refusal !== 'string') return field('result') ?? value;
    throw wrongFile(name, `holds a node's error, ${JSON.stringify(refusal.slice(0, 200))}`, wanted);
  });
}

/** What a file's first value is, going by its field names. */
function kindOf(value: unknown, name: string): 'table' | 'certificates' | undefined {
  const first = Array.isArray(value) ? value[0] : value;
  const field = fieldsOf(fieldsOf(first, name)('result') ?? first, name);
  if (field('GPBFTInstance', 'ECChain') !== undefined) return 'certificates';
  return field('PubKey', 'Entries', 'PowerTable') === undefined ? undefined : 'table';
}

const otherContent = (name: string, kind: string | undefined, wanted: string): Error =>
  wrongFile(name, kind ? `holds ${kind}: the two files may be swapped` : 'holds something else', wanted);

export function readTableFile(content: Uint8Array, name: string): GivenTable {
  const [value, ...more] = valuesIn(content, name, TABLE);
  const kind = kindOf(value, name);
  if (kind !== 'table') throw otherContent(name, kind, TABLE);
  if (more.length) throw wrongFile(name, `holds ${more.length + 1} values`, TABLE);
  const field = fieldsOf(value, name);
  // The commands wrap the entries, beside a CID and totals that follow from them.
  const table = field('PowerTable') ?? value;
  const entries = Array.isArray(table) ? table : fieldsOf(table, name)('Entries');
  if (!entries) throw wrongFile(name, 'lists no entries of a table', TABLE);
  const instance = field('Instance');
  return {
    entries: entriesFromJson(entries),
    instance: instance === undefined ? undefined : countAt(instance, 'Instance'),
  };
}

export function readCertificatesFile(content: Uint8Array, name: string): [Certificate, ...Certificate[]] {
  const items = valuesIn(content, name, CERTIFICATES).flatMap(
    (value) => fieldsOf(value, name)('Certificates') ?? value,
  );
  const kind = items.length ? kindOf(items, name) : 'certificates';
  if (kind !== 'certificates') throw otherContent(name, kind && 'a power table', CERTIFICATES);
  return certificatesFromJson(items);
}
