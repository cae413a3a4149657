import { type ReactElement, useState } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import { decodeCbor } from '../../../core/cbor.ts';
import { linksOf } from '../../../core/filecoin/snapshot/links.ts';
import { loadBytes } from '../../../core/fvm/blocks.ts';
import { formatCbor } from '../../../core/ipc/serde.ts';
import { DAG_CBOR } from '../../../core/ipld.ts';
import { cidAt } from '../../../core/json.ts';
import type { FilecoinWorker } from '../../../workers/filecoin-worker.ts';
import { Button, Code, Form, formatCount, Problem, shorten, TextField, useAsync } from '../../kit/index.ts';

const MAX_TEXT = 20_000;
const MAX_LINKS = 64;
const MAX_TRAIL = 100;

async function readBlock(worker: FilecoinWorker, text: string) {
  const cid = cidAt(text, 'The CID');
  const bytes = await loadBytes((wanted) => worker('snapshotBlock', wanted.toString()), cid);
  const value = cid.code === DAG_CBOR ? decodeCbor(bytes, 'The block') : undefined;
  const shown = value === undefined ? ethHex(bytes.subarray(0, MAX_TEXT)) : formatCbor(value);
  return {
    size: bytes.length,
    text: shown.length > MAX_TEXT ? `${shown.slice(0, MAX_TEXT)}…` : shown,
    links: [...new Set(linksOf(value ?? null).map(String))].slice(0, MAX_LINKS),
  };
}

export function Blocks({ worker, start }: { worker: FilecoinWorker; start: string }): ReactElement {
  const [trail, setTrail] = useState([start]);
  const [typed, setTyped] = useState(start);
  const current = trail.at(-1) ?? '';
  const { value: block, failure } = useAsync(
    async () => (current ? readBlock(worker, current) : undefined),
    [worker, current],
  );
  const show = (next: readonly string[]): void => {
    setTrail(next.slice(-MAX_TRAIL));
    setTyped(next.at(-1) ?? '');
  };
  return (
    <>
      <Form onSubmit={() => show([...trail, typed])}>
        <TextField mono required label="CID" value={typed} onChange={setTyped} />
        <div className="row">
          <Button type="submit">Show</Button>
          <Button disabled={trail.length < 2} onClick={() => show(trail.slice(0, -1))}>
            Back
          </Button>
        </div>
      </Form>
      {failure && <Problem failure={failure} />}
      {block && (
        <>
          <p className="small muted">{formatCount(block.size)} bytes, which hash to that CID.</p>
          <Code what="block">{block.text}</Code>
          <div className="row">
            {block.links.map((link) => (
              <Button key={link} kind="quiet" className="mono" title={link} onClick={() => show([...trail, link])}>
                {shorten(link, 4, 8)}
              </Button>
            ))}
          </div>
        </>
      )}
    </>
  );
}
