import { type ReactElement, useState } from 'react';
import type { KeyType } from '../../../core/cometbft/types.ts';
import { measure } from '../../../workers/benchmark/client.ts';
import type { HashSpeed, SignatureSpeed } from '../../../workers/benchmark/measurements.ts';
import type { Work } from '../../../workers/hashing/trials.ts';
import {
  Button,
  Card,
  type Column,
  formatBytes,
  formatCount,
  Page,
  Problem,
  Progress,
  Table,
  useAction,
} from '../../kit/index.ts';
import { BackendCard } from './backend-card.tsx';

const CURVES: readonly KeyType[] = ['secp256k1', 'ed25519'];
const HASHES: Readonly<Record<Work, string>> = {
  sha256Tree: 'SHA-256 tree',
  sha256: 'SHA-256 blocks',
  blake2b256: 'BLAKE2b blocks',
};
const WORKS = Object.keys(HASHES) as Work[];
const PENDING = '–';

type Results = Partial<Record<KeyType, SignatureSpeed> & Record<Work, HashSpeed>>;

const rounded = (value: number): string => formatCount(Number(value.toPrecision(3)));
const throughput = (bytes: number): string => `${formatBytes(bytes)}/s`;

/** A column of figures, for rows that may not have been measured yet. */
function figures<Name, Speed>(speedOf: (name: Name) => Speed | undefined) {
  return (header: string, show: (speed: Speed) => string, wideOnly = false): Column<Name> => ({
    header,
    wideOnly,
    align: 'right',
    cell(name) {
      const speed = speedOf(name);
      return speed ? show(speed) : PENDING;
    },
  });
}

export default function BenchmarkView(): ReactElement {
  const [results, setResults] = useState<Results>({});
  const action = useAction(async (signal) => {
    const keep = (name: keyof Results, speed: SignatureSpeed | HashSpeed): void =>
      setResults((earlier) => ({ ...earlier, [name]: speed }));
    setResults({});
    for (const curve of CURVES) keep(curve, await measure(signal, (worker) => worker.signatures(curve)));
    for (const work of WORKS) keep(work, await measure(signal, (worker) => worker.hashing(work)));
  });
  const ofCurve = figures((curve: KeyType) => results[curve]);
  const ofHash = figures((work: Work) => results[work]);
  return (
    <Page
      title="Benchmark"
      lead="How fast this device checks and hashes, on one thread. It takes a few seconds, and nothing is sent anywhere."
      actions={
        <Button
          kind={action.running ? undefined : 'primary'}
          onClick={() => (action.running ? action.cancel() : action.run())}
        >
          {action.running ? 'Stop' : 'Measure this device'}
        </Button>
      }
    >
      {action.running && (
        <Progress label="Measuring" value={Object.keys(results).length} max={CURVES.length + WORKS.length} />
      )}
      {action.failure && <Problem failure={action.failure} />}
      <Card
        title="Votes a second"
        lead="Sextant's WASM verifier with 16 validators' keys, against @noble/curves, a general library in JavaScript."
      >
        <Table
          label="Votes a second"
          rows={CURVES}
          columns={[
            { header: 'Curve', cell: (curve) => curve },
            ofCurve('Batched', ({ batched }) => rounded(batched)),
            ofCurve('Singly', ({ single }) => rounded(single), true),
            ofCurve('noble', ({ noble }) => rounded(noble)),
            ofCurve('Gain', ({ batched, noble }) => `${rounded(batched / noble)}×`),
          ]}
        />
      </Card>
      <Card
        title="Hashing speed"
        lead="Batches of 2 MiB, with blocks of 1 KiB. The GPU's time includes copying there and back."
      >
        <Table
          label="Hashing speed"
          rows={WORKS}
          columns={[
            { header: 'Hash', cell: (work) => HASHES[work] },
            ofHash('WASM', ({ wasm }) => throughput(wasm)),
            ofHash('WebGPU', ({ gpu }) => (gpu ? throughput(gpu) : 'not available')),
          ]}
        />
      </Card>
      <BackendCard />
    </Page>
  );
}
