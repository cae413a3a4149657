import { type ReactElement, useState } from 'react';
import { Button } from './button.tsx';
import { useAction } from './hooks.ts';
import { Notice, Problem } from './states.tsx';

interface UndoableChange {
  /** One sentence that says what was lost. Without it there is nothing to undo. */
  readonly lost?: string;
  readonly apply: () => unknown;
  readonly undo: () => unknown;
}

const MAX_UNDOS = 20;

/** Makes changes that lose something. The notice offers to take them back, the last one first, while the view is open. */
export function useUndo(): [change: (change: UndoableChange) => void, notice: ReactElement] {
  const [done, setDone] = useState<readonly UndoableChange[]>([]);
  const step = useAction(async (_, work: () => unknown, next: readonly UndoableChange[]) => {
    // A change that could not be stored still holds for this visit.
    setDone(next);
    await work();
  });
  const [last, ...earlier] = done;
  const notice = (
    <>
      {last && (
        <Notice tone="neutral" aside={<Button onClick={() => step.run(last.undo, earlier)}>Undo</Button>}>
          {last.lost}
        </Notice>
      )}
      {step.failure && <Problem failure={step.failure} />}
    </>
  );
  return [(change) => step.run(change.apply, change.lost ? [change, ...done].slice(0, MAX_UNDOS) : done), notice];
}
