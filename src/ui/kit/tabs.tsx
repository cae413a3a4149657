import { type KeyboardEvent, type ReactElement, type ReactNode, useId, useState } from 'react';
import { useQueryParam } from '../browser/location.ts';

export interface Tab {
  readonly id: string;
  readonly label: ReactNode;
  /** Mounted only while its tab is chosen. */
  readonly content: ReactNode;
}

interface TabsProps {
  readonly label: string;
  readonly tabs: readonly Tab[];
  /** Keeps the chosen tab in this parameter of the view's address, so that it can be linked to. */
  readonly param?: string;
}

export function Tabs({ label, tabs, param }: TabsProps): ReactElement {
  const id = useId();
  const inAddress = useQueryParam(param ?? '');
  const inState = useState<string>();
  const [chosen, choose] = param ? inAddress : inState;
  const current = tabs.find((tab) => tab.id === chosen) ?? tabs[0];

  const onKeyDown = (event: KeyboardEvent, at: number): void => {
    const moves: Record<string, number> = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 };
    const move = moves[event.key];
    const next = move === undefined ? undefined : tabs.at(move % tabs.length);
    if (!next) return;
    event.preventDefault();
    choose(next.id);
    document.getElementById(`${id}-${next.id}`)?.focus();
  };

  return (
    <div className="stack">
      <div className="tab-list" role="tablist" aria-label={label}>
        {tabs.map((tab, at) => (
          <button
            key={tab.id}
            id={`${id}-${tab.id}`}
            type="button"
            role="tab"
            aria-selected={tab === current}
            aria-controls={id}
            tabIndex={tab === current ? 0 : -1}
            onClick={() => choose(tab.id)}
            onKeyDown={(event) => onKeyDown(event, at)}
          >
            {tab.label}
          </button>
        ))}
      </div>
      <div key={current?.id} id={id} className="stack" role="tabpanel" aria-labelledby={`${id}-${current?.id}`}>
        {current?.content}
      </div>
    </div>
  );
}
