import { type ReactElement, useState } from 'react';
import { measure } from '../../../workers/benchmark/client.ts';
import type { BackendChoice } from '../../../workers/hashing/bulk-hasher.ts';
import { Card, Fact, Facts, Loading, Problem, SelectField, Tag, useAsync } from '../../kit/index.ts';
import { hashBackend, setHashBackend } from './backend-choice.ts';

const CHOICES: readonly { value: BackendChoice; label: string }[] = [
  { value: 'auto', label: 'Whichever is faster' },
  { value: 'wasm', label: 'Always WASM' },
  { value: 'gpu', label: 'The GPU where possible' },
];

export function BackendCard(): ReactElement {
  const [choice, setChoice] = useState(hashBackend);
  const { value, failure } = useAsync((signal) => measure(signal, (worker) => worker.backendFor(choice)), [choice]);
  const choose = (next: BackendChoice): void => {
    setHashBackend(next);
    setChoice(next);
  };
  return (
    <Card
      title="Hashing back end"
      lead="For piece CIDs and snapshots. The result is the same on either, and signatures always run in WASM."
    >
      <div className="columns">
        <SelectField
          label="Hash with"
          value={choice}
          onChange={choose}
          options={CHOICES}
          hint="A GPU must pass a self-test first. If it fails later, WASM takes over."
        />
        {failure && <Problem failure={failure} />}
        {!failure && !value && <Loading>Trying it…</Loading>}
        {value && (
          <Facts>
            <Fact label="In use">
              <Tag tone="info">{value.backend === 'gpu' ? 'WebGPU' : 'WASM'}</Tag>
            </Fact>
            <Fact label="Why">{value.note}</Fact>
          </Facts>
        )}
      </div>
    </Card>
  );
}
