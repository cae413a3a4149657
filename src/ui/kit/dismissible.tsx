import { type ComponentProps, type ReactElement, useState } from 'react';
import { Button } from './button.tsx';
import { Notice } from './states.tsx';

export function Dismissible(props: ComponentProps<typeof Notice>): ReactElement | undefined {
  const [dismissed, setDismissed] = useState(false);
  const close = <Button kind="quiet" icon="close" aria-label="Dismiss" onClick={() => setDismissed(true)} />;
  return dismissed ? undefined : <Notice {...props} aside={close} />;
}
