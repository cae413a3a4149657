import { type ReactElement, useState } from 'react';
import { type AbiEntry, signatureOf } from '../../../core/abi/entries.ts';
import type { Hex } from '../../../core/bytes.ts';
import { SelectField, TextField } from '../../kit/index.ts';
import { encodeCall } from './arguments.ts';

const RAW = 'raw';

interface CallFields {
  /** Absent for raw call data. */
  readonly entry: AbiEntry | undefined;
  readonly texts: readonly string[];
  readonly fields: ReactElement;
  encode(): Hex;
}

/** The choice of a function, and its arguments. */
export function useCallFields(functions: readonly AbiEntry[], onEdit: () => void): CallFields {
  const [chosen, setChosen] = useState<string>();
  const [typed, setTyped] = useState<Record<number, string>>({});
  const entry =
    chosen === RAW
      ? undefined
      : (functions.find((one) => signatureOf(one) === chosen) ??
        functions.find(({ inputs }) => inputs.length) ??
        functions[0]);
  const inputs = entry?.inputs ?? [{ name: 'Call data', type: 'hex' }];
  const texts = inputs.map((_, index) => typed[index] ?? '');
  const edit = (next: Record<number, string>): void => {
    onEdit();
    setTyped(next);
  };
  const fields = (
    <>
      <SelectField
        label="Function"
        value={entry ? signatureOf(entry) : RAW}
        onChange={(signature) => {
          setChosen(signature);
          edit({});
        }}
        options={[...functions.map(signatureOf), { value: RAW, label: 'Raw call data' }]}
        hint={!functions.length && 'No known ABI fits this contract. Add its ABI to see its functions.'}
      />
      {inputs.map(({ name, type }, index) => (
        <TextField
          key={index}
          label={`${name || `Argument ${index + 1}`} (${type})`}
          placeholder={type === 'tuple' || type.endsWith(']') ? '[first, second]' : undefined}
          value={texts[index] ?? ''}
          onChange={(text) => edit({ ...typed, [index]: text })}
          mono
        />
      ))}
    </>
  );
  return { entry, texts, fields, encode: () => (entry ? encodeCall(entry, texts) : ((texts[0] ?? '').trim() as Hex)) };
}
