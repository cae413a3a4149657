import { type ReactElement, useEffect } from 'react';
import {
  Button,
  Code,
  formatBytes,
  Notice,
  Problem,
  saveFile,
  useAction,
  useOptionalSession,
} from '../../kit/index.ts';
import type { ClaimRef } from '../../kit/verdict.tsx';
import type { Session } from '../../session/session.ts';
import { shareFile } from './sharing.ts';

export function SharedLink({ link }: { link: string }): ReactElement {
  return (
    <Notice tone="good" title="Shared for as long as this tab stays open">
      <p>Whoever opens this link gets the file from here, and checks it against a trust root of their own.</p>
      <Code what="link">{link}</Code>
    </Notice>
  );
}

interface Props {
  readonly claim: ClaimRef;
  readonly exportNow?: boolean;
}

function Actions({ session, claim, exportNow }: Props & { session: Session }): ReactElement {
  const make = async () => (await import('./export.ts')).makeEvidence(session, claim);
  const exported = useAction(async () => {
    const made = await make();
    saveFile(made.name, made.file, 'application/vnd.ipld.car');
    return made;
  });
  useEffect(() => {
    if (exportNow) exported.run();
  }, [exportNow]);
  const shared = useAction(async () => {
    const { file, asOf } = await make();
    return shareFile(session, file, asOf);
  });
  return (
    <section className="stack" aria-label="Evidence">
      <div className="row">
        <Button kind="primary" icon={exported.running ? 'spinner' : 'download'} onClick={exported.run}>
          Export evidence
        </Button>
        <Button icon={shared.running ? 'spinner' : 'link'} onClick={shared.run}>
          Share by link
        </Button>
      </div>
      {exported.failure && <Problem failure={exported.failure} />}
      {exported.value && (
        <Notice tone="good" title={`Saved ${exported.value.name}, ${formatBytes(exported.value.file.length)}`}>
          <p>Anyone can check it with no network, by dropping it on this page or with:</p>
          <Code what="command">{exported.value.command}</Code>
        </Notice>
      )}
      {shared.failure && <Problem failure={shared.failure} />}
      {shared.value && <SharedLink link={shared.value} />}
    </section>
  );
}

export function EvidenceActions(props: Props): ReactElement | undefined {
  const session = useOptionalSession();
  return session && <Actions session={session} {...props} />;
}
