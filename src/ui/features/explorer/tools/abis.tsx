import { type ReactElement, type ReactNode, useState } from 'react';
import { BUILT_IN_ABIS } from '../../../../core/abi/built-in.ts';
import type { ContractAbi } from '../../../../core/abi/entries.ts';
import { parseAbiFile } from '../../../../node/facade/files.ts';
import {
  Button,
  Card,
  type Column,
  FileDrop,
  Form,
  Notice,
  Page,
  Problem,
  plural,
  Table,
  TextField,
  toFailure,
  useAction,
  useOptionalSession,
  VirtualTable,
} from '../../../kit/index.ts';
import { useUndo } from '../../../kit/undo.tsx';
import { addAbis, removeAbi, useAddedAbis } from '../parts/abis.ts';
import { useShipped } from '../parts/hosted.ts';
import '../parts/explorer.css';
import { readWhole } from '../../../browser/user-files.ts';
import { Labels } from './labels.tsx';

const MAX_PROBLEMS_SHOWN = 10;

const count = (type: string) => (abi: ContractAbi) => abi.entries.filter((entry) => entry.type === type).length;

const COLUMNS: readonly Column<ContractAbi>[] = [
  { header: 'Name', cell: ({ name }) => <span className="wrap">{name}</span> },
  { header: 'Functions', align: 'right', cell: count('function') },
  { header: 'Events', align: 'right', wideOnly: true, cell: count('event') },
  { header: 'Errors', align: 'right', wideOnly: true, cell: count('error') },
];

type Reader = (onSkipped: (problem: string) => void) => Promise<ContractAbi[]> | ContractAbi[];

const readDemoAbis: Reader = async () => parseAbiFile((await import('./demo-contracts.json?raw')).default, 'The demo');

function AddAbis(): ReactElement {
  const isDemo = useOptionalSession()?.demo !== undefined;
  const [name, setName] = useState('');
  const [text, setText] = useState('');
  // One bad file among several must not lose the others.
  const add = useAction(async (_, readers: readonly Reader[]) => {
    const abis: ContractAbi[] = [];
    const problems: string[] = [];
    for (const read of readers) {
      try {
        abis.push(...(await read((problem) => problems.push(problem))));
      } catch (error) {
        problems.push(toFailure(error).message);
      }
    }
    const names = abis.length ? addAbis(abis) : [];
    return { names: [...new Set(names)], renamed: names.some((name, at) => name !== abis[at]?.name), problems };
  });
  return (
    <Card title="Add ABIs">
      <FileDrop
        label="ABI files"
        hint="A JSON ABI, a Hardhat, Foundry or solc artifact, or declarations, one a line. They stay in this browser."
        multiple
        onFiles={(files) =>
          add.run(files.map((file) => async (onSkipped) => parseAbiFile(await readWhole(file), file.name, onSkipped)))
        }
      />
      {isDemo && (
        <div>
          <Button onClick={() => add.run([readDemoAbis])}>Add those of the demo's contracts</Button>
        </div>
      )}
      <details className="raw">
        <summary>Or paste one</summary>
        <Form onSubmit={() => add.run([(onSkipped) => parseAbiFile(text, name.trim() || 'Pasted ABI', onSkipped)])}>
          <TextField label="Name" placeholder="Pasted ABI" value={name} onChange={setName} />
          <TextField
            label="ABI"
            placeholder="function add(uint256 n) returns (uint256)"
            value={text}
            onChange={setText}
            rows={4}
            mono
          />
          <div>
            <Button type="submit">Add</Button>
          </div>
        </Form>
      </details>
      {add.failure && <Problem failure={add.failure} />}
      {add.value && add.value.names.length > 0 && (
        <Notice tone="good">
          Added {add.value.names.join(', ')}.{add.value.renamed && ' A name was taken, so both are kept.'}
        </Notice>
      )}
      {add.value && add.value.problems.length > 0 && (
        <Notice tone="bad">{add.value.problems.slice(0, MAX_PROBLEMS_SHOWN).join(' ')}</Notice>
      )}
    </Card>
  );
}

function Shipped(): ReactNode {
  const { shipped, abis, problems } = useShipped();
  const labels = shipped?.labels.size ?? 0;
  if (!abis.length && !labels && !problems.length) return null;
  return (
    <Card title="From this host" lead={`It also ships ${plural(labels, 'label')}. Yours come before the host's.`}>
      {problems.length > 0 && <Notice tone="bad">{problems.slice(0, MAX_PROBLEMS_SHOWN).join(' ')}</Notice>}
      <VirtualTable label="The host's ABIs" columns={COLUMNS} rows={abis} empty="No ABI" />
    </Card>
  );
}

export default function AbisView(): ReactElement {
  const added = useAddedAbis();
  const [change, undo] = useUndo();
  const remove = (abi: ContractAbi): void =>
    change({ lost: `Removed ${abi.name}.`, apply: () => removeAbi(abi.name), undo: () => addAbis([abi]) });
  const removal: Column<ContractAbi> = {
    header: 'Remove',
    align: 'right',
    cell: (abi) => <Button kind="quiet" icon="close" aria-label={`Remove ${abi.name}`} onClick={() => remove(abi)} />,
  };
  return (
    <Page
      title="ABIs and labels"
      lead="An ABI says how to read proven bytes. No chain proves an ABI, so every decoding names the one that it used."
    >
      <div className="columns">
        <div className="stack">
          <AddAbis />
          <Card title="Your ABIs">
            {undo}
            <VirtualTable label="Your ABIs" columns={[...COLUMNS, removal]} rows={added} empty="None yet" />
          </Card>
        </div>
        <div className="stack">
          <Labels />
          <Shipped />
          <Card title="Built in">
            <Table label="Built-in ABIs" columns={COLUMNS} rows={BUILT_IN_ABIS} />
          </Card>
        </div>
      </div>
    </Page>
  );
}
