import type { CID } from 'multiformats/cid';
import type { ReactElement, ReactNode } from 'react';
import { ethHex } from '../../../../core/bytes.ts';
import { type Cbor, isCid, isList, isMap } from '../../../../core/cbor.ts';
import { Hash } from '../../../kit/index.ts';
import { ChainText, LongText, Some } from './decoded.tsx';

interface CborTreeProps {
  readonly value: Cbor;
  /** The route that a link leads to. */
  readonly routeOf?: (cid: CID) => string;
}

function Node({ value, routeOf }: Required<CborTreeProps>): ReactNode {
  if (isCid(value)) return <Hash value={value.toString()} to={routeOf(value)} />;
  if (value instanceof Uint8Array) return <LongText text={ethHex(value)} what="bytes" />;
  if (typeof value === 'string') return <LongText text={JSON.stringify(value)} what="text" />;
  if (!isList(value) && !isMap(value)) return <span className="mono">{String(value)}</span>;
  const entries = Object.entries(value);
  if (!entries.length) return <span className="mono">{isList(value) ? '[]' : '{}'}</span>;
  return (
    <ul className="tree">
      <Some of={entries}>
        {([key, member]) => (
          <li key={key}>
            <span className="tree-key muted">
              <ChainText>{key}</ChainText>
            </span>{' '}
            <Node value={member} routeOf={routeOf} />
          </li>
        )}
      </Some>
    </ul>
  );
}

export function CborTree({ value, routeOf = (cid) => `/ipld/${cid}` }: CborTreeProps): ReactElement {
  return (
    <div className="cbor">
      <Node value={value} routeOf={routeOf} />
    </div>
  );
}
