import type { ReactElement } from 'react';
import { bigIntToBytes, ethHex, type Hex } from '../../../../core/bytes.ts';
import { Fact, formatUnits, Hash } from '../../../kit/index.ts';
import { AddressLink } from './address.tsx';

export const wordHex = (value: bigint): Hex => ethHex(bigIntToBytes(value, 32));

const isNumberLike = (value: bigint): boolean => value < 2n ** 128n;

/** A storage word: in decimal where it looks like a number, and otherwise in hex. */
export function Word({ value }: { value: bigint }): ReactElement {
  return isNumberLike(value) ? <span className="mono">{String(value)}</span> : <Hash value={wordHex(value)} />;
}

/** Solidity keeps a string of up to 31 bytes in its slot, with twice its length in the last byte. */
function shortString(value: bigint): string | undefined {
  const bytes = bigIntToBytes(value, 32);
  const length = (bytes[31] as number) / 2;
  const text = String.fromCharCode(...bytes.subarray(0, 31)).replace(/\0+$/, '');
  return text.length === length && /^[ -~]+$/.test(text) ? text : undefined;
}

/** Storage has no types, so these are the readings that fit the bytes. */
export function WordReadings({ value }: { value: bigint }): ReactElement {
  const text = shortString(value);
  return (
    <>
      <Fact label="As a number">
        <span className="mono">{String(value)}</span>
      </Fact>
      {value > 0n && isNumberLike(value) && <Fact label="With 18 decimals">{formatUnits(value, 18)}</Fact>}
      {!isNumberLike(value) && value < 2n ** 160n && (
        <Fact label="As an address">
          <AddressLink eth={bigIntToBytes(value, 20)} full />
        </Fact>
      )}
      {text && <Fact label="As text">{text}</Fact>}
    </>
  );
}
