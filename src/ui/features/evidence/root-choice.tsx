import type { ReactElement } from 'react';
import { equalBytes } from '../../../core/bytes.ts';
import type { TrustRoot } from '../../../node/facade/basics.ts';
import { atOrBelow, formatTrust } from '../../../node/facade/basics.ts';
import type { Role } from '../../../node/facade/network.ts';
import { Button, Hash, Notice, TextField, useAsync, useOptionalSession } from '../../kit/index.ts';
import type { Session } from '../../session/session.ts';
import { describeOrigin } from '../networks/origin.tsx';

/** Says which running node has already verified `root`, if one has. No source is asked for it. */
async function voucherFor(session: Session | undefined, root: TrustRoot): Promise<string | undefined> {
  for (const { label, node } of session?.nodes ?? []) {
    if (!session || atOrBelow(node.status().verified, root.height) !== root.height) continue;
    const known = await node.header(root.height).catch(() => undefined);
    if (!known || !equalBytes(known.value.hash, root.hash)) continue;
    const origin = label === 'parent' ? session.parentOrigin : session.origin;
    return `The network that is open here has verified this block from its own trust root. ${describeOrigin(origin)}`;
  }
  return undefined;
}

interface RootChoiceProps {
  readonly chain: Role;
  /** What the file says. It is only ever offered. */
  readonly stated: TrustRoot;
  readonly value: string;
  readonly onChange: (value: string) => void;
}

export function RootChoice({ chain, stated, value, onChange }: RootChoiceProps): ReactElement {
  const session = useOptionalSession();
  const voucher = useAsync(() => voucherFor(session, stated), [session, stated], { live: true }).value;
  const offered = formatTrust(stated);
  return (
    <>
      <TextField
        label={
          chain === 'subnet' ? 'Your trust root' : `Your trust root for ${chain === 'parent' ? 'the parent' : chain}`
        }
        mono
        rows={2}
        required
        placeholder="HEIGHT:HASH"
        value={value}
        onChange={onChange}
      />
      {value !== offered && (
        <Notice
          tone={voucher ? 'info' : 'warn'}
          title={`The file names this root${chain === 'parent' ? ' for the parent' : ''}`}
          actions={<Button onClick={() => onChange(offered)}>I confirm this root</Button>}
        >
          <Hash value={offered} full />
          <p>
            {voucher ??
              'Anyone can make a file that is verified under a root of their own. Confirm it only if you also have it from someone you trust.'}
          </p>
        </Notice>
      )}
    </>
  );
}
