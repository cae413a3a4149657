import type { ReactElement } from 'react';
import { Button, Notice } from '../../kit/index.ts';
import { nameOf } from '../../session/saved-networks.ts';
import { additionsOf, type Change, merged, type Question } from './changes.ts';

interface RootQuestionProps {
  readonly question: Question;
  readonly onAnswer: (change: () => Change) => void;
  readonly onCancel: () => void;
}

/** Asks what was meant by a typed root that this browser already knows. */
export function RootQuestion({
  question: { about, saved, intent },
  onAnswer,
  onCancel,
}: RootQuestionProps): ReactElement {
  const name = `“${nameOf(saved)}”`;
  const isParents = about === 'parent-root';
  const adds = !isParents && additionsOf(saved.settings, intent.network.settings).length > 0;
  const actions = (
    <>
      <Button kind="primary" onClick={onCancel} autoFocus>
        Go back to the form
      </Button>
      {adds && <Button onClick={() => onAnswer(() => ({ save: merged(saved, intent.network) }))}>Add to {name}</Button>}
      <Button onClick={() => onAnswer(() => ({ intent }))}>
        {isParents ? 'Follow the parent itself' : `Replace ${name}`}
      </Button>
    </>
  );
  return (
    <Notice
      tone="warn"
      title={isParents ? `This is the parent's root of ${name}` : `This root is already saved, as ${name}`}
      actions={actions}
    >
      A trust root belongs to one chain, so a new subnet needs a root of its own. Nothing has been changed.
    </Notice>
  );
}
