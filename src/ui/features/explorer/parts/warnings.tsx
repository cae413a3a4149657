import type { ReactElement } from 'react';
import type { Warning } from '../../../../core/warnings.ts';
import { Notice } from '../../../kit/index.ts';

export function Warnings({ of = [] }: { of: readonly Warning[] | undefined }): ReactElement {
  return (
    <>
      {of.map(({ message }) => (
        <Notice key={message} tone="warn">
          <span className="wrap">{message}</span>
        </Notice>
      ))}
    </>
  );
}
