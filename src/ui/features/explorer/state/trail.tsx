import type { ReactElement } from 'react';
import { Link } from 'wouter';
import { InputError } from '../../../../core/verdict.ts';
import type { IpldBlock } from '../../../../node/facade/explorer.ts';
import { Fact, Facts, Hash, plural, shorten } from '../../../kit/index.ts';
import { CborTree } from '../parts/cbor-tree.tsx';
import { RawBytes } from '../parts/decoded.tsx';

const CODECS: Readonly<Record<number, string>> = { 81: 'CBOR', 85: 'Raw bytes', 112: 'DAG-PB', 113: 'DAG-CBOR' };

/** Link indices with dots between them. */
export function parsePath(text: string | undefined): number[] {
  if (!text) return [];
  if (!/^\d{1,7}(\.\d{1,7})*$/.test(text))
    throw new InputError('The path must be link numbers with dots between them.');
  return text.split('.').map(Number);
}

interface TrailProps {
  /** From the start of the walk to the block that is shown. */
  readonly trail: readonly IpldBlock[];
  readonly path: readonly number[];
  readonly routeOf: (path: string) => string;
}

export function Trail({ trail, path, routeOf }: TrailProps): ReactElement {
  const { cid, bytes, value, links } = trail.at(-1) as IpldBlock;
  const indexOf = new Map(links.map((link, index) => [link, index]));
  return (
    <>
      {path.length > 0 && (
        <nav className="row small" aria-label="Blocks on the way here">
          {trail.slice(0, -1).map((block, depth) => (
            <span key={block.cid.toString()} className="mono">
              <Link href={routeOf(path.slice(0, depth).join('.'))}>
                {depth ? shorten(block.cid.toString(), 4, 6) : 'Start'}
              </Link>{' '}
              ›
            </span>
          ))}
        </nav>
      )}
      <Facts>
        <Fact label="CID">
          <Hash value={cid.toString()} full />
        </Fact>
        <Fact label="Content">
          {CODECS[cid.code] ?? `Codec 0x${cid.code.toString(16)}`}, {plural(bytes.length, 'byte')},{' '}
          {plural(links.length, 'link')}
        </Fact>
      </Facts>
      {value !== undefined && (
        <CborTree
          key={cid.toString()}
          value={value}
          routeOf={(link) => routeOf([...path, indexOf.get(link)].join('.'))}
        />
      )}
      <RawBytes bytes={bytes} what="block" open={value === undefined} />
    </>
  );
}
