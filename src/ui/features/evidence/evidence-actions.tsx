import type { ReactElement } from 'react';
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

const exporter = () => import('./export.ts');

function Actions({ session, claim }: { session: Session; claim: ClaimRef }): ReactElement {
  const exported = useAction(async () => {
    const made = await (await exporter()).makeEvidence(session, claim);
    saveFile(made.name, made.file, 'application/vnd.ipld.car');
    return made;
  });
  return (
    <section className="stack" aria-label="Evidence">
      <div className="row">
        <Button kind="primary" icon="download" disabled={exported.running} onClick={exported.run}>
          Export evidence
        </Button>
      </div>
      {exported.failure && <Problem failure={exported.failure} />}
      {exported.value && (
        <Notice tone="good" title={`Saved ${exported.value.name}, ${formatBytes(exported.value.file.length)}`}>
          <p>Anyone can check it with no network, on the Evidence page or with:</p>
          <Code what="command">{exported.value.command}</Code>
        </Notice>
      )}
    </section>
  );
}

export function EvidenceActions({ claim }: { claim: ClaimRef }): ReactElement | undefined {
  const session = useOptionalSession();
  return session && <Actions session={session} claim={claim} />;
}
