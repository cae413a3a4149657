/** The browser's notifications, for a person who has asked for them. They need the tab to stay open. */
import { type ReactElement, useEffect, useRef, useState } from 'react';
import { Button } from './button.tsx';

export interface News {
  readonly key: string;
  readonly title: string;
  readonly body: string;
}

function show({ title, body }: News): void {
  try {
    new Notification(title, { body });
  } catch {
    // A phone shows them only through the service worker.
    navigator.serviceWorker?.ready.then((worker) => worker.showNotification(title, { body })).catch(console.error);
  }
}

/** While `wanted`, shows each piece of news whose key was not there at the last drawing. */
export function useNotifications(wanted: boolean, news: readonly News[]): void {
  const known = useRef(news);
  useEffect(() => {
    if (wanted) for (const one of news) if (!known.current.some(({ key }) => key === one.key)) show(one);
    known.current = news;
  });
}

interface NotifyProps {
  /** Ends the sentence "Tell me when". */
  readonly when: string;
  readonly wanted: boolean;
  readonly onChange: (wanted: boolean) => void;
}

export function NotifyButton({ when, wanted, onChange }: NotifyProps): ReactElement | undefined {
  const [denied, setDenied] = useState(false);
  if (!('Notification' in window)) return undefined;
  async function toggle(): Promise<void> {
    const granted = !wanted && (await Notification.requestPermission()) === 'granted';
    setDenied(!wanted && !granted);
    onChange(granted);
  }
  return (
    <div className="row">
      <Button aria-pressed={wanted} icon={wanted ? 'check' : undefined} onClick={toggle}>
        Tell me when {when}
      </Button>
      <span className="small muted" role="status">
        {denied
          ? "This browser does not allow this site's notifications."
          : wanted && 'This works while the page stays open.'}
      </span>
    </div>
  );
}
