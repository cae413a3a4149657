import { type ReactElement, useState } from 'react';
import { type Address, displayAddress } from '../../../../core/fvm/address.ts';
import { MAX_LABEL } from '../../../../node/facade/files.ts';
import { Button, Form, Problem, SelectField, TextField, useAction } from '../../../kit/index.ts';
import { useAbis } from '../parts/abis.ts';
import { saveNote, useChainId, useNote } from '../parts/notes.ts';

export function NoteForm({ address, isContract }: { address: Address; isContract: boolean }): ReactElement {
  const text = displayAddress(address);
  const chainId = useChainId() ?? '';
  const note = useNote(text);
  const [label, setLabel] = useState(note?.label ?? '');
  const [abi, setAbi] = useState(note?.abi ?? '');
  const names = useAbis().abis.map(({ name }) => name);
  const save = useAction(() => saveNote({ chainId, address: text, label, abi }));
  const isSaved = note && note.label === label.trim() && note.abi === abi;
  return (
    <Form onSubmit={save.run}>
      <div className="row">
        <TextField label="Your label" value={label} onChange={setLabel} maxLength={MAX_LABEL} />
        {isContract && (
          <SelectField
            label="Try this ABI first"
            value={abi}
            onChange={setAbi}
            options={[{ value: '', label: 'Any that fits' }, ...names]}
          />
        )}
        <Button type="submit" kind="primary">
          Save
        </Button>
      </div>
      <p className="muted small" role="status">
        {isSaved && !save.failure && 'Saved. '}A label stays in this browser, and holds for this chain only.
      </p>
      {save.failure && <Problem failure={save.failure} />}
    </Form>
  );
}
