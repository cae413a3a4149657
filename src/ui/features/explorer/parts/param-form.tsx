import { type ReactElement, useState } from 'react';
import { useLocation } from 'wouter';
import { useViewSearch } from '../../../browser/location.ts';
import { Button, Form, TextField } from '../../../kit/index.ts';
import './explorer.css';

export interface ParamField {
  readonly name: string;
  readonly label: string;
  readonly placeholder?: string;
  readonly mono?: boolean;
}

interface ParamFormProps {
  readonly fields: readonly ParamField[];
  readonly action: string;
  /** Options of the view that no longer hold once these fields change. */
  readonly clears?: readonly string[];
}

/** A form whose values live in the view's address, so that what it shows can be linked to. */
export function ParamForm({ fields, action, clears = [] }: ParamFormProps): ReactElement {
  const [path, navigate] = useLocation();
  const params = new URLSearchParams(useViewSearch());
  const [drafts, setDrafts] = useState<Readonly<Record<string, string>>>({});
  const submit = (): void => {
    for (const name of clears) params.delete(name);
    for (const [name, draft] of Object.entries(drafts)) {
      if (draft.trim()) params.set(name, draft.trim());
      else params.delete(name);
    }
    setDrafts({});
    navigate(`${path}?${params}`);
  };
  return (
    <Form onSubmit={submit}>
      <div className="row param-form">
        {fields.map(({ name, ...field }) => (
          <TextField
            key={name}
            {...field}
            value={drafts[name] ?? params.get(name) ?? ''}
            onChange={(value) => setDrafts({ ...drafts, [name]: value })}
          />
        ))}
        <Button type="submit">{action}</Button>
      </div>
    </Form>
  );
}
