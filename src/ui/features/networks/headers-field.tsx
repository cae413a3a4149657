import { type ComponentProps, type ReactElement, useState } from 'react';
import { messageOf } from '../../../core/verdict.ts';
import { parseHeaders, parseRequestBudget } from '../../../node/facade/network.ts';
import { readPreference, writePreference } from '../../browser/preferences.ts';
import { TextField } from '../../kit/index.ts';
import { DEFAULT_REQUEST_BUDGET, headersPreference, originsOf, REQUEST_BUDGET } from '../../session/access.ts';

interface KeptFieldProps extends Omit<ComponentProps<typeof TextField>, 'value' | 'onChange' | 'error'> {
  readonly preference: string;
  /** Throws for a text that cannot be used. */
  readonly check: (text: string) => unknown;
}

/** A field that is kept in this browser as it is typed, and is no part of the network's link. */
function KeptField({ preference, check, ...field }: KeptFieldProps): ReactElement {
  const [value, setValue] = useState(() => readPreference(preference) ?? '');
  let error: string | undefined;
  try {
    if (value.trim()) check(value);
  } catch (thrown) {
    error = messageOf(thrown);
  }
  const onChange = (text: string): void => {
    setValue(text);
    writePreference(preference, text);
  };
  return <TextField {...field} value={value} error={error} onChange={onChange} />;
}

/** Tokens and the request budget, for the RPCs among `addresses`. */
export function HeadersField({ addresses }: { addresses: readonly string[] }): ReactElement | undefined {
  const origins = [...new Set(addresses.flatMap(originsOf))];
  if (!origins.length) return undefined;
  return (
    <details>
      <summary>Tokens and request budget</summary>
      <div className="stack">
        {origins.map((origin) => (
          <KeptField
            key={origin}
            preference={headersPreference(origin)}
            check={(text) => parseHeaders([text], 'Each line')}
            label={`Headers for ${origin}`}
            mono
            rows={2}
            placeholder="Authorization: Bearer TOKEN"
            hint="One a line. They stay in this browser, go to this host alone, and are in no link."
          />
        ))}
        <KeptField
          preference={REQUEST_BUDGET}
          check={(text) => parseRequestBudget(text, 'The budget')}
          label="Request budget"
          placeholder={String(DEFAULT_REQUEST_BUDGET)}
          hint="The most requests that one tab sends to each RPC in a minute."
        />
      </div>
    </details>
  );
}
