import { type ReactElement, type ReactNode, useState } from 'react';
import { ipcAddressIn, subnetIdIn } from '../../../../core/abi/ipc-values.ts';
import type { Decoded } from '../../../../core/abi/registry.ts';
import type { AbiValue } from '../../../../core/abi/values.ts';
import { ethHex } from '../../../../core/bytes.ts';
import { Button, Code, CopyButton, formatCount, formatUnits, plural, saveFile } from '../../../kit/index.ts';
import { AddressLink, SubnetLink } from './address.tsx';
import './explorer.css';

const SHOWN_BYTES = 2 ** 17;
const SHOWN_ITEMS = 50;
const SHOWN_CHARACTERS = 258;
/** Below this, a number is hardly an amount in a token's smallest unit. */
const AMOUNT_LIKE = 10n ** 12n;

/** Text from a chain stays on its line, and cannot reorder what is around it. */
export function ChainText({ children }: { children: string }): ReactElement {
  const visible = children.replace(
    /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (mark) => `\\u{${mark.charCodeAt(0).toString(16)}}`,
  );
  return <bdi className="chain-text">{visible}</bdi>;
}

export function LongText({ text, what }: { text: string; what: string }): ReactElement {
  const [whole, setWhole] = useState(false);
  const cut = !whole && text.length > SHOWN_CHARACTERS;
  return (
    <span>
      <span className="mono">
        <ChainText>{cut ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text}</ChainText>
      </span>
      <CopyButton text={text} what={what} />
      {cut && (
        <Button kind="quiet" onClick={() => setWhole(true)}>
          Show all
        </Button>
      )}
    </span>
  );
}

function Leaf({ value }: { value: Exclude<AbiValue, { items: unknown }> }): ReactNode {
  switch (value.kind) {
    case 'address':
      return <AddressLink eth={value.value} full />;
    case 'integer':
      return (
        <span>
          <span className="mono">{String(value.value)}</span>
          {value.value >= AMOUNT_LIKE && value.value < 2n ** 128n && (
            <span className="muted small"> = {formatUnits(value.value, 18)} × 10¹⁸</span>
          )}
        </span>
      );
    case 'bool':
      return <span className="mono">{String(value.value)}</span>;
    case 'hash':
      return (
        <span>
          <LongText text={value.value} what="hash" /> <span className="muted small">(only its hash is logged)</span>
        </span>
      );
    default:
      return <LongText text={value.value} what={value.name || value.type} />;
  }
}

/** The first of a long list, with a button for more. */
export function Some<T>({
  of,
  children,
}: {
  of: readonly T[];
  children: (item: T, index: number) => ReactNode;
}): ReactElement {
  const [count, setCount] = useState(SHOWN_ITEMS);
  return (
    <>
      {of.slice(0, count).map(children)}
      {of.length > count && (
        <li>
          <Button onClick={() => setCount(4 * count)}>Show more of {formatCount(of.length)}</Button>
        </li>
      )}
    </>
  );
}

function Group({ value }: { value: Extract<AbiValue, { items: unknown }> }): ReactElement {
  const [address, subnet] = [ipcAddressIn(value), subnetIdIn(value)];
  if (address) return <AddressLink address={address} full />;
  if (subnet) return <SubnetLink id={subnet} />;
  return value.items.length ? <Values values={value.items} /> : <span className="muted">empty</span>;
}

export function Values({ values }: { values: readonly AbiValue[] }): ReactElement | null {
  if (!values.length) return null;
  return (
    <ul className="tree">
      <Some of={values}>
        {(value, index) => (
          <li key={index}>
            <span className="tree-key">
              {value.name || (values.length > 1 && index)} <span className="muted small">{value.type}</span>
            </span>{' '}
            {'items' in value ? <Group value={value} /> : <Leaf value={value} />}
          </li>
        )}
      </Some>
    </ul>
  );
}

/** A call, log or error with its arguments, and the ABI that this reading rests on. */
export function Decoding({ decoded }: { decoded: Decoded }): ReactElement {
  return (
    <div>
      <strong className="mono" title={decoded.signature}>
        {decoded.name}
      </strong>{' '}
      <span className="muted small">read with the ABI {decoded.abi}</span>
      <Values values={decoded.args} />
    </div>
  );
}

/** Bytes as hex, one click away from a reading of them, or shown at once where there is no reading. */
export function RawBytes({
  bytes,
  what,
  open = false,
}: {
  bytes: Uint8Array;
  what: string;
  open?: boolean;
}): ReactElement {
  const [toggled, setToggled] = useState<boolean>();
  const shown = toggled ?? open;
  return (
    <details
      className="raw"
      open={shown}
      onToggle={(event) => event.currentTarget.open !== shown && setToggled(!shown)}
    >
      <summary>
        Raw {what} ({plural(bytes.length, 'byte')})
      </summary>
      {shown && bytes.length <= SHOWN_BYTES && <Code what={what}>{ethHex(bytes)}</Code>}
      {shown && bytes.length > SHOWN_BYTES && (
        <Button icon="download" onClick={() => saveFile(`${what}.bin`, bytes)}>
          Too long to show: save it
        </Button>
      )}
    </details>
  );
}
