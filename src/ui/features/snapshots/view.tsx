import { type ReactElement, useRef } from 'react';
import { describeFormat } from '../../../core/filecoin/snapshot/format.ts';
import {
  Button,
  Card,
  Fact,
  Facts,
  FileDrop,
  formatBytes,
  formatCount,
  Hash,
  Page,
  Problem,
  Progress,
  VerdictBadge,
} from '../../kit/index.ts';
import { Claim } from './claim.tsx';
import { closeSnapshot, type OpenSnapshot, openSnapshot, useSnapshot } from './store.ts';

const MAX_ROOTS_SHOWN = 20;

function Chooser(): ReactElement {
  const folder = useRef<HTMLInputElement>(null);
  return (
    <Card>
      <FileDrop
        multiple
        label="Snapshot"
        hint="A CAR file, plain or in zstd, or the manifest and parts of a subnet's snapshot. It stays on this device."
        onFiles={openSnapshot}
      />
      <div className="row">
        <Button onClick={() => folder.current?.click()}>Choose a Fendermint folder</Button>
        <input
          hidden
          ref={folder}
          type="file"
          aria-label="Fendermint folder"
          {...{ webkitdirectory: '' }}
          onChange={({ target }) => {
            const [first, ...others] = target.files ?? [];
            if (first) void openSnapshot([first, ...others]);
          }}
        />
      </div>
    </Card>
  );
}

function Soundness({ open: { name, progress, soundness } }: { open: OpenSnapshot }): ReactElement {
  const file = soundness?.verdict === 'verified' ? soundness.value : undefined;
  return (
    <Card
      title="The file"
      lead="Whether every block hashes to its CID. That alone does not say whose data it is."
      badge={<VerdictBadge of={soundness} subject={`The blocks of ${name}`} />}
      actions={<Button onClick={closeSnapshot}>Close</Button>}
    >
      {soundness && soundness.verdict !== 'verified' && <Problem failure={soundness} />}
      {!soundness && <Progress label="Hashed so far" value={progress?.bytes} max={progress?.totalBytes} />}
      <Facts>
        <Fact label="Name">{name}</Fact>
        {!soundness && progress && (
          <Fact label="Hashed">
            {formatCount(progress.blocks)} blocks, {formatBytes(progress.bytes)} of {formatBytes(progress.totalBytes)}
          </Fact>
        )}
        {file && (
          <>
            <Fact label="Format">{describeFormat(file)}</Fact>
            <Fact label="Blocks">
              {formatCount(file.blocks)}, in {formatBytes(file.bytes)} of CAR
            </Fact>
            <Fact label="Roots">
              {file.roots.length
                ? [...new Set(file.roots)].slice(0, MAX_ROOTS_SHOWN).map((root) => (
                    <p key={root}>
                      <Hash value={root} full />
                    </p>
                  ))
                : 'None'}
            </Fact>
          </>
        )}
      </Facts>
    </Card>
  );
}

export default function SnapshotsView(): ReactElement {
  const open = useSnapshot((state) => state.open);
  return (
    <Page
      title="Snapshots"
      lead="Open a snapshot of Filecoin or of a subnet, check every block, and browse it offline."
    >
      {open ? <Soundness open={open} /> : <Chooser />}
      {open?.claim && <Claim key={open.id} open={open} {...open.claim} />}
    </Page>
  );
}
