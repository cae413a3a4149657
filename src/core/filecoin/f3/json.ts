/** F3's JSON, as Lotus and Forest write it. A wrong form throws an `InputError` that names the field. */

import { base64At, cidAt, countAt, fieldsAt, integerAt, isObject, listAt, uint64At, wrongField } from '../../json.ts';
import { InputError } from '../../verdict.ts';
import { tipsetKey } from '../header.ts';
import { type Certificate, MAX_PARTICIPANTS, type PowerEntry, type Tipset } from './types.ts';

const MAX_FILE_CERTIFICATES = 100_000;
/** Wide enough that the verifier, not the parser, judges a chain or key that is too long. */
const MAX_LIST = 1024;

/** A saved JSON-RPC answer is read as its result. */
const resultOf = (value: unknown): unknown => (isObject(value) && 'result' in value ? value.result : value);

function commitmentsAt(value: unknown, path: string): Uint8Array {
  const bytes = base64At(value, path);
  if (bytes.length !== 32) throw wrongField(path, value, '32 bytes');
  return bytes;
}

export function tipsetFromJson(value: unknown, path: string): Tipset {
  const field = fieldsAt(value, path);
  const key = field('Key');
  return {
    epoch: countAt(field('Epoch'), `${path}.Epoch`),
    // Older versions wrote the joined CIDs as base64.
    key:
      typeof key === 'string' ? base64At(key, `${path}.Key`) : tipsetKey(listAt(key, `${path}.Key`, MAX_LIST, cidAt)),
    powerTable: cidAt(field('PowerTable'), `${path}.PowerTable`).bytes,
    commitments: commitmentsAt(field('Commitments'), `${path}.Commitments`),
  };
}

function entriesAt(value: unknown, path: string, [id, power, key]: readonly [string, string, string]): PowerEntry[] {
  return listAt(value, path, MAX_PARTICIPANTS, (entry, place) => {
    const field = fieldsAt(entry, place);
    return {
      id: uint64At(field(id), `${place}.${id}`),
      power: integerAt(field(power), `${place}.${power}`),
      key: base64At(field(key) ?? null, `${place}.${key}`),
    };
  });
}

export const entriesFromJson = (value: unknown): PowerEntry[] =>
  entriesAt(resultOf(value), 'powerTable', ['ID', 'Power', 'PubKey']);

export function certificateFromJson(value: unknown, path: string = 'certificate'): Certificate {
  const field = fieldsAt(resultOf(value), path);
  const instance = countAt(field('GPBFTInstance'), `${path}.GPBFTInstance`);
  const supplement = fieldsAt(field('SupplementalData'), `${path}.SupplementalData`);
  return {
    instance,
    chain: listAt(field('ECChain'), `${path}.ECChain`, MAX_LIST, tipsetFromJson),
    commitments: commitmentsAt(supplement('Commitments'), `${path}.SupplementalData.Commitments`),
    nextTable: cidAt(supplement('PowerTable'), `${path}.SupplementalData.PowerTable`).bytes,
    signers: listAt(field('Signers'), `${path}.Signers`, MAX_PARTICIPANTS + 2, countAt),
    signature: base64At(field('Signature'), `${path}.Signature`),
    deltas: entriesAt(field('PowerTableDelta') ?? [], `${path}.PowerTableDelta`, [
      'ParticipantID',
      'PowerDelta',
      'SigningKey',
    ]),
  };
}

/** One certificate, or a list of at least one. */
export function certificatesFromJson(value: unknown): [Certificate, ...Certificate[]] {
  const content = resultOf(value);
  if (!Array.isArray(content)) return [certificateFromJson(content)];
  const [first, ...rest] = listAt(content, 'certificates', MAX_FILE_CERTIFICATES, certificateFromJson);
  if (!first) throw new InputError('The list of certificates is empty.');
  return [first, ...rest];
}
