import type { ReactElement } from 'react';
import type { Facts, Step } from '../../core/verdict.ts';
import { Icon } from './icon.tsx';

const spaced = (name: string): string => name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

/** The numbers behind a step or a failure. */
export function StepFacts({ facts = {} }: { facts?: Facts }): ReactElement | null {
  const entries = Object.entries(facts);
  if (!entries.length) return null;
  return (
    <dl className="step-facts">
      {entries.map(([name, value]) => (
        <div key={name}>
          <dt>{spaced(name)}</dt>
          <dd className="mono">{String(value)}</dd>
        </div>
      ))}
    </dl>
  );
}

/** The chain of checks from the trust root to a value. */
export function Steps({ why }: { why: readonly Step[] }): ReactElement {
  return (
    <ol className="steps" aria-label="Chain of checks">
      {why.map((step) => (
        <li key={step.message} data-tone="good" data-check={step.check}>
          <Icon name="verified" />
          <p>{step.message}</p>
          <StepFacts facts={step.facts} />
        </li>
      ))}
    </ol>
  );
}
