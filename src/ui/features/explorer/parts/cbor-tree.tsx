import type { CID } from 'multiformats/cid';
import { type ReactElement, type ReactNode, useState } from 'react';
import { ethHex } from '../../../../core/bytes.ts';
import { type Cbor, isCid, isList, isMap } from '../../../../core/cbor.ts';
import { Button, Hash, plural } from '../../../kit/index.ts';
import { ChainText, LongText, Some } from './decoded.tsx';

interface CborTreeProps {
  readonly value: Cbor;
  /** The route that a link leads to. */
  readonly routeOf?: (cid: CID) => string;
}

/** About this many values are drawn at once. Each level shares what it has out among its members. */
const SHOWN_VALUES = 4000;

function Node({ value, routeOf, share }: Required<CborTreeProps> & { share: number }): ReactNode {
  const [opened, setOpened] = useState(false);
  if (isCid(value)) return <Hash value={value.toString()} to={routeOf(value)} />;
  if (value instanceof Uint8Array) return <LongText text={ethHex(value)} what="bytes" />;
  if (typeof value === 'string') return <LongText text={JSON.stringify(value)} what="text" />;
  if (!isList(value) && !isMap(value)) return <span className="mono">{String(value)}</span>;
  const entries = Object.entries(value);
  if (!entries.length) return <span className="mono">{isList(value) ? '[]' : '{}'}</span>;
  if (share < 1 && !opened) {
    return (
      <div>
        <Button onClick={() => setOpened(true)}>Show {plural(entries.length, 'value')}</Button>
      </div>
    );
  }
  const each = (opened ? SHOWN_VALUES : share) / entries.length;
  return (
    <ul className="tree">
      <Some of={entries}>
        {([key, member]) => (
          <li key={key}>
            <span className="tree-key muted">
              <ChainText>{key}</ChainText>
            </span>{' '}
            <Node value={member} routeOf={routeOf} share={each} />
          </li>
        )}
      </Some>
    </ul>
  );
}

export function CborTree({ value, routeOf = (cid) => `/ipld/${cid}` }: CborTreeProps): ReactElement {
  return (
    <div className="cbor">
      <Node value={value} routeOf={routeOf} share={SHOWN_VALUES} />
    </div>
  );
}
