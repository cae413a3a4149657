/** A block header as Lotus's JSON-RPC prints it, turned back into the bytes that its CID names. */
import { concatBytes } from '../bytes.ts';
import { bigIntField, type Cbor, encodeCbor } from '../cbor.ts';
import { parseAddress } from '../fvm/address.ts';
import { base64At, cidAt, countAt, type Fields, fieldsAt, integerAt, listAt } from '../json.ts';

/** After null rounds, a header brings a beacon entry for each. */
const MAX_LIST = 4096;

/** Only the hash of the result tells whether it is the header. */
export function headerFromJson(value: unknown, path: string): Uint8Array {
  const header = fieldsAt(value, path);
  const optional = (name: string, read: (field: Fields) => Cbor): Cbor =>
    header(name) === null ? null : read(fieldsAt(header(name), `${path}.${name}`));
  const pairs = (name: string, number: string, data: string): Cbor =>
    listAt(header(name) ?? [], `${path}.${name}`, MAX_LIST, (item, at) => {
      const field = fieldsAt(item, at);
      return [countAt(field(number), at), base64At(field(data), at)];
    });
  const signature = (name: string): Cbor =>
    optional(name, (field) => concatBytes(Uint8Array.of(countAt(field('Type'), path)), base64At(field('Data'), path)));
  const count = (name: string): Cbor => countAt(header(name), `${path}.${name}`);
  const amount = (name: string): Cbor => bigIntField(integerAt(header(name), `${path}.${name}`));
  const link = (name: string): Cbor => cidAt(header(name), `${path}.${name}`);
  return encodeCbor([
    parseAddress(`${header('Miner')}`, `${path}.Miner`),
    optional('Ticket', (field) => [base64At(field('VRFProof'), path)]),
    optional('ElectionProof', (field) => [countAt(field('WinCount'), path), base64At(field('VRFProof'), path)]),
    pairs('BeaconEntries', 'Round', 'Data'),
    pairs('WinPoStProof', 'PoStProof', 'ProofBytes'),
    listAt(header('Parents') ?? [], `${path}.Parents`, MAX_LIST, cidAt),
    amount('ParentWeight'),
    count('Height'),
    link('ParentStateRoot'),
    link('ParentMessageReceipts'),
    link('Messages'),
    signature('BLSAggregate'),
    count('Timestamp'),
    signature('BlockSig'),
    count('ForkSignaling'),
    amount('ParentBaseFee'),
  ]);
}
