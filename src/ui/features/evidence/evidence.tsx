import type { ReactElement } from 'react';
import { useSearch } from 'wouter';
import { InputError } from '../../../core/verdict.ts';
import { type Evidence, MAX_ARCHIVE_BYTES, openEvidence } from '../../../node/facade/evidence.ts';
import {
  Button,
  Card,
  Fact,
  Facts,
  FileDrop,
  formatBytes,
  Loading,
  Page,
  Problem,
  saveFile,
  shorten,
  useAction,
  useAsync,
  useOptionalSession,
} from '../../kit/index.ts';
import { openEvidenceFile, useDropped } from '../../session/dropped.ts';
import { Checker } from './checker.tsx';
import { SharedLink } from './evidence-actions.tsx';
import { fetchFile, shareFile } from './sharing.ts';

interface Opened {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly evidence: Evidence;
}

async function readFile(file: File): Promise<Uint8Array> {
  if (file.size > MAX_ARCHIVE_BYTES) {
    throw new InputError(`${file.name} is larger than the limit of ${formatBytes(MAX_ARCHIVE_BYTES)}.`);
  }
  const content = await file.arrayBuffer().catch(() => undefined);
  if (!content) throw new InputError(`${file.name} cannot be read: it may be a folder, or have been moved.`);
  return new Uint8Array(content);
}

async function open(file: File | undefined, search: string, signal: AbortSignal): Promise<Opened | undefined> {
  const link = new URLSearchParams(search);
  const cid = link.get('cid')?.trim();
  const name = cid ? `${shorten(cid, 12)}.car` : file?.name;
  const bytes = cid ? await fetchFile(cid, link.getAll('peer'), signal) : file && (await readFile(file));
  return name && bytes ? { name, bytes, evidence: await openEvidence(bytes, name) } : undefined;
}

function FileCard({ name, bytes, evidence }: Opened): ReactElement {
  const session = useOptionalSession();
  const shared = useAction(() => session && shareFile(session, bytes));
  const asked = Object.entries(evidence.args).map(([key, value]) => `${key} ${shorten(value ?? '', 64)}`);
  const actions = (
    <>
      <Button icon="download" onClick={() => saveFile(name.replace('…', '-'), bytes)}>
        Save
      </Button>
      {session && (
        <Button icon="link" onClick={shared.run}>
          Share by link
        </Button>
      )}
    </>
  );
  return (
    <Card title="The file" actions={actions}>
      <Facts>
        <Fact label="Name">
          {name}, {formatBytes(bytes.length)}
        </Fact>
        <Fact label="It claims to prove">{[shorten(evidence.kind, 40), ...asked.slice(0, 8)].join(', ')}</Fact>
      </Facts>
      {shared.failure && <Problem failure={shared.failure} />}
      {shared.value && <SharedLink link={shared.value} />}
    </Card>
  );
}

export default function EvidenceView(): ReactElement {
  const { file } = useDropped();
  const search = useSearch();
  const link = new URLSearchParams(search);
  const { value: opened, failure } = useAsync((signal) => open(file, search, signal), [file, search]);
  const waiting = !opened && !failure && (file || link.get('cid'));
  return (
    <Page
      title="Evidence"
      lead="Check a file that anyone exported, with no network. To make one, use the arrow beside the verdict of a block, checkpoint, transaction, account or replay."
    >
      <FileDrop label="Evidence file" onFiles={([dropped]) => openEvidenceFile(dropped)} />
      {waiting && <Loading>{link.has('cid') ? 'Fetching the file from its peers…' : 'Reading the file…'}</Loading>}
      {failure && <Problem failure={failure} />}
      {opened && (
        <>
          <FileCard {...opened} />
          <Checker evidence={opened.evidence} suggestedTime={link.get('as-of') ?? undefined} />
        </>
      )}
    </Page>
  );
}
