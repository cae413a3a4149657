import { type ReactElement, useState } from 'react';
import { BUILT_IN_ABIS } from '../../../../core/abi/built-in.ts';
import type { ContractAbi } from '../../../../core/abi/entries.ts';
import { parseAbiFile } from '../../../../node/services/files/abi-file.ts';
import {
  Button,
  Card,
  type Column,
  FileDrop,
  Form,
  Notice,
  Page,
  Problem,
  Table,
  TextField,
  toFailure,
  useAction,
  useOptionalSession,
  VirtualTable,
} from '../../../kit/index.ts';
import { addAbis, removeAbi, useAddedAbis } from '../parts/abis.ts';
import '../parts/explorer.css';
import { readDropped } from '../parts/user-file.ts';
import { Labels } from './labels.tsx';

const count = (type: string) => (abi: ContractAbi) => abi.entries.filter((entry) => entry.type === type).length;

const COLUMNS: readonly Column<ContractAbi>[] = [
  { header: 'Name', cell: ({ name }) => <span className="wrap">{name}</span> },
  { header: 'Functions', align: 'right', cell: count('function') },
  { header: 'Events', align: 'right', wideOnly: true, cell: count('event') },
  { header: 'Errors', align: 'right', wideOnly: true, cell: count('error') },
];

type Reader = () => Promise<ContractAbi[]> | ContractAbi[];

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
        abis.push(...(await read()));
      } catch (error) {
        problems.push(toFailure(error).message);
      }
    }
    if (abis.length) addAbis(abis);
    return { names: abis.map((abi) => abi.name), problems };
  });
  return (
    <Card title="Add ABIs">
      <FileDrop
        label="ABI files"
        hint="A JSON ABI, a Hardhat, Foundry or solc artifact, or declarations, one a line. They stay in this browser."
        multiple
        onFiles={(files) => add.run(files.map((file) => async () => parseAbiFile(await readDropped(file), file.name)))}
      />
      {isDemo && (
        <div>
          <Button onClick={() => add.run([readDemoAbis])}>Add those of the demo's contracts</Button>
        </div>
      )}
      <details className="raw">
        <summary>Or paste one</summary>
        <Form onSubmit={() => add.run([() => parseAbiFile(text, name.trim() || 'Pasted ABI')])}>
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
      {add.value && add.value.names.length > 0 && <Notice tone="good">Added {add.value.names.join(', ')}.</Notice>}
      {add.value && add.value.problems.length > 0 && <Notice tone="bad">{add.value.problems.join(' ')}</Notice>}
    </Card>
  );
}

export default function AbisView(): ReactElement {
  const added = useAddedAbis();
  const remove = useAction((_, name: string) => removeAbi(name));
  const removal: Column<ContractAbi> = {
    header: 'Remove',
    align: 'right',
    cell: ({ name }) => (
      <Button kind="quiet" icon="close" aria-label={`Remove ${name}`} onClick={() => remove.run(name)} />
    ),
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
            {remove.failure && <Problem failure={remove.failure} />}
            <VirtualTable label="Your ABIs" columns={[...COLUMNS, removal]} rows={added} empty="None yet" />
          </Card>
        </div>
        <div className="stack">
          <Labels />
          <Card title="Built in">
            <Table label="Built-in ABIs" columns={COLUMNS} rows={BUILT_IN_ABIS} />
          </Card>
        </div>
      </div>
    </Page>
  );
}
