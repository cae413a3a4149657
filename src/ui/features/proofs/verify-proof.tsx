import { type ReactElement, useState } from 'react';
import type { ProofReport } from '../../../core/filecoin/proofs/check.ts';
import { MAX_KEY_FILE_BYTES, readKeyFile, readStatementFile } from '../../../node/facade/files.ts';
import { filecoinWorker } from '../../../workers/filecoin-worker.ts';
import { readWhole } from '../../browser/user-files.ts';
import {
  Card,
  Code,
  Fact,
  Facts,
  FileDrop,
  formatCount,
  Hash,
  Loading,
  Notice,
  Problem,
  useAction,
  VerdictBadge,
} from '../../kit/index.ts';

const KIND_NAMES: Readonly<Record<ProofReport['kind'], string>> = {
  merkle: 'Merkle inclusion',
  podsi: 'PoDSI inclusion',
  'winning-post': 'Winning PoSt',
  'window-post': 'Window PoSt',
  porep: 'PoRep',
  groth16: 'Groth16 with given inputs',
};

const FORMS: Readonly<Record<string, object>> = {
  'Winning or Window PoSt': {
    kind: 'window-post',
    proofType: 13,
    randomness: 'HEX',
    sectors: [{ sectorNumber: 7, sealedCid: 'bagboea4b5abc…' }],
    proof: 'HEX or BASE64',
  },
  PoRep: {
    kind: 'porep',
    proofType: 8,
    minerId: 'f01000',
    sectorNumber: 7,
    ticket: 'HEX',
    seed: 'HEX',
    unsealedCid: 'baga6ea4seaq…',
    sealedCid: 'bagboea4b5abc…',
    proof: 'HEX or BASE64',
  },
  'PoDSI, or without indexProof a Merkle path': {
    piece: { cid: 'baga6ea4seaq…', paddedSize: 524288 },
    aggregate: { cid: 'baga6ea4seaq…', paddedSize: 1048576 },
    subtreeProof: { index: 0, path: ['HEX'] },
    indexProof: { index: 16376, path: ['HEX', '…'] },
  },
};

export function VerifyProof(): ReactElement {
  const [files, setFiles] = useState<{ statement?: File; key?: File }>({});
  const check = useAction(async (signal, statement: File, key: File | undefined) => {
    const json = readStatementFile(await readWhole(statement), statement.name);
    const keyBytes = key && readKeyFile(await readWhole(key, MAX_KEY_FILE_BYTES), key.name);
    return filecoinWorker(signal)('checkProof', json, keyBytes);
  });
  const choose = (change: typeof files): void => {
    const { statement, key } = { ...files, ...change };
    setFiles({ statement, key });
    if (statement) check.run(statement, key);
  };
  const report = check.value?.value;
  return (
    <>
      <Card
        title="Verify a proof"
        lead="Inclusion in an aggregate, Winning PoSt, Window PoSt or PoRep. The public inputs are derived from the statement."
      >
        <div className="columns">
          <FileDrop
            label="Statement and proof"
            hint={files.statement?.name ?? 'JSON, in one of the forms below.'}
            onFiles={([statement]) => choose({ statement })}
          />
          <FileDrop
            label="Verifying key"
            hint={files.key?.name ?? 'A .vk file. Inclusion proofs need none.'}
            onFiles={([key]) => choose({ key })}
          />
        </div>
      </Card>
      {check.running && <Loading />}
      {check.failure && <Problem failure={check.failure} />}
      {report && (
        <Card title="Result" badge={<VerdictBadge of={check.value} subject={KIND_NAMES[report.kind]} />}>
          {report.key && (
            <Notice
              tone={report.key.generation === 'v28' ? 'good' : 'warn'}
              title={report.key.official ? 'Official key' : 'Unofficial key'}
            >
              {report.key.note}
            </Notice>
          )}
          <Facts>
            <Fact label="Kind">{KIND_NAMES[report.kind]}</Fact>
            <Fact label="Proven">{report.summary}</Fact>
            {report.key && (
              <>
                <Fact label="Partitions">{report.partitions}</Fact>
                <Fact label="Inputs for each">{formatCount(report.publicInputs ?? 0)}</Fact>
                <Fact label="Key digest">
                  <Hash value={report.key.digest} full />
                </Fact>
              </>
            )}
          </Facts>
        </Card>
      )}
      <Card title="Forms of a statement">
        {Object.entries(FORMS).map(([name, form]) => (
          <details key={name}>
            <summary>{name}</summary>
            <Code what={`form of ${name}`}>{JSON.stringify(form, null, 2)}</Code>
          </details>
        ))}
      </Card>
    </>
  );
}
