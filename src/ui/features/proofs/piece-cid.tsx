import { type ReactElement, useState } from 'react';
import { type Piece, parsePieceCid, reportPiece } from '../../../core/filecoin/proofs/piece.ts';
import { filecoinWorker } from '../../../workers/filecoin-worker.ts';
import {
  Button,
  Card,
  Fact,
  Facts,
  FileDrop,
  formatBytes,
  formatCount,
  Hash,
  Notice,
  Problem,
  Progress,
  TextField,
  toFailure,
  useAction,
  VerdictBadge,
} from '../../kit/index.ts';
import { hashBackend } from '../benchmark/backend-choice.ts';

function Comparison({ piece, expected }: { piece: Piece; expected: string }): ReactElement {
  try {
    reportPiece(piece, parsePieceCid(expected));
    return <Notice tone="good">The file is that piece.</Notice>;
  } catch (error) {
    return <Problem failure={toFailure(error)} />;
  }
}

export function PieceCid(): ReactElement {
  const [done, setDone] = useState(0);
  const [expected, setExpected] = useState('');
  const hashing = useAction(async (signal, file: File) => {
    setDone(0);
    const onProgress = (bytes: number): void => setDone(bytes / file.size);
    return { name: file.name, ...(await filecoinWorker(signal)('hashPiece', file, hashBackend(), onProgress)) };
  });
  const result = hashing.value && { ...hashing.value, report: reportPiece(hashing.value.piece) };
  return (
    <>
      <Card title="Piece CID" lead="The name by which a storage deal knows its data. A file of any size is streamed.">
        <FileDrop label="File to hash" onFiles={([file]) => hashing.run(file)} />
        {hashing.running && (
          <>
            <Progress label="Hashed so far" value={done} />
            <div className="row">
              <Button onClick={hashing.cancel}>Stop</Button>
            </div>
          </>
        )}
      </Card>
      {hashing.failure && <Problem failure={hashing.failure} />}
      {result && (
        <Card title="Result" badge={<VerdictBadge of={result.report} subject={`The piece CID of ${result.name}`} />}>
          <Facts>
            <Fact label="File">{result.name}</Fact>
            <Fact label="Piece CID">
              <Hash value={result.report.value.pieceCid} full />
            </Fact>
            <Fact label="Version 2">
              <Hash value={result.report.value.pieceCidV2} full />
            </Fact>
            <Fact label="Size">
              {formatCount(result.piece.size)} bytes, padded to {formatBytes(result.piece.paddedSize)}
            </Fact>
            <Fact label="Hashed by">
              {result.hasher.backend === 'gpu' ? 'The GPU' : 'WASM'}
              <p className="small muted">{result.hasher.note}</p>
            </Fact>
          </Facts>
          <TextField
            mono
            label="Compare with a piece CID"
            placeholder="baga6ea4seaq…"
            value={expected}
            onChange={setExpected}
          />
          {expected.trim() && <Comparison piece={result.piece} expected={expected} />}
        </Card>
      )}
    </>
  );
}
