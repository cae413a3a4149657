import { type ReactElement, useState } from 'react';
import { displayAddress, parseAddress } from '../../../../core/fvm/address.ts';
import { requireChecksums } from '../../../../core/fvm/checksum.ts';
import { InputError } from '../../../../core/verdict.ts';
import { MAX_LABEL } from '../../../../node/facade/files.ts';
import { Button, Card, Form, Hash, Problem, TextField, useAction, VirtualTable } from '../../../kit/index.ts';
import { useUndo } from '../../../kit/undo.tsx';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { type Note, saveNote, useAllNotes, useChainId } from '../parts/notes.ts';

export function Labels(): ReactElement {
  const notes = useAllNotes();
  const chainId = useChainId();
  const [address, setAddress] = useState('');
  const [label, setLabel] = useState('');
  const [change, undo] = useUndo();
  const add = useAction((_, chain: string) => {
    requireChecksums(address);
    const text = displayAddress(parseAddress(address));
    if (!label.trim()) throw new InputError('The label is empty.');
    const earlier = notes.find((note) => note.chainId === chain && note.address === text);
    const isOther = earlier?.label && earlier.label !== label.trim();
    if (isOther && !confirm(`That address is labelled “${earlier.label}”. Call it “${label.trim()}” instead?`)) return;
    saveNote({ chainId: chain, address: text, label, abi: earlier?.abi ?? '' });
    setAddress('');
    setLabel('');
  });
  const remove = (note: Note): void =>
    change({
      lost: `Removed the label ${note.label || `of ${note.address}`}.`,
      apply: () => saveNote({ ...note, label: '', abi: '' }),
      undo: () => saveNote(note),
    });
  return (
    <Card
      title="Labels"
      lead="A label stands in for its address on one chain, and the search box finds it."
      actions={notes.length > 0 && <ExportButtons name="labels" rows={() => notes.map((note) => ({ ...note }))} />}
    >
      {chainId !== undefined && (
        <Form onSubmit={() => add.run(chainId)}>
          <div className="row">
            <TextField label="Address" value={address} onChange={setAddress} mono />
            <TextField label="Label" value={label} onChange={setLabel} maxLength={MAX_LABEL} />
            <Button type="submit">Add label</Button>
          </div>
        </Form>
      )}
      {add.failure && <Problem failure={add.failure} />}
      {undo}
      <VirtualTable
        label="Labels"
        rows={notes}
        empty="None yet"
        height={320}
        columns={[
          { header: 'Label', cell: (note) => <span className="wrap">{note.label || `ABI ${note.abi}`}</span> },
          {
            header: 'Address',
            cell: (note) => (
              <Hash
                value={note.address}
                to={note.chainId === chainId ? `/address/${note.address}` : undefined}
                copy={false}
              />
            ),
          },
          { header: 'Chain', wideOnly: true, cell: (note) => note.chainId },
          {
            header: 'Remove',
            align: 'right',
            cell: (note) => (
              <Button
                kind="quiet"
                icon="close"
                aria-label={`Remove the label of ${note.address}`}
                onClick={() => remove(note)}
              />
            ),
          },
        ]}
      />
    </Card>
  );
}
