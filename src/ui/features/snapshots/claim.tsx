import { type ReactElement, useState } from 'react';
import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import type { Contents, FilecoinContents, SubnetContents } from '../../../core/filecoin/snapshot/contents.ts';
import { type Checked, type Failure, unverified } from '../../../core/verdict.ts';
import { anchorSubnet } from '../../../node/facade/snapshots.ts';
import {
  Button,
  Card,
  Fact,
  Facts,
  Form,
  formatCount,
  Hash,
  Problem,
  plural,
  Tag,
  useAction,
  useAsync,
  useChecked,
  useOptionalSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { RootField } from '../f3/root-field.tsx';
import { Browser } from './browser.tsx';
import { type OpenSnapshot, serveSession } from './store.ts';

const unanchored = (message: string): Failure => unverified('snapshot-unanchored', message).failure;

interface ClaimProps<Kind = Contents> {
  readonly open: OpenSnapshot;
  readonly roots: readonly string[];
  readonly contents: Kind;
}

function SubnetClaim({ open, roots, contents }: ClaimProps<SubnetContents>): ReactElement {
  const session = useOptionalSession();
  const { height, stateRoot } = contents;
  const anchor = useChecked<undefined>(
    async () =>
      session
        ? anchorSubnet(session.chain, contents)
        : unanchored(`Only the subnet's header ${height + 1} can prove this state: open its network to check it.`),
    [session, height, stateRoot],
  );
  const { value: missing } = useAsync(() => open.worker('snapshotMissingBlocks', stateRoot), [stateRoot]);
  const serving =
    session &&
    (open.serves === session.id ? (
      <Tag tone="good">In use as a source</Tag>
    ) : (
      <Button onClick={() => serveSession(open, session)}>Use as a source</Button>
    ));
  return (
    <>
      <Card
        title="A subnet's state"
        badge={<VerdictBadge of={anchor} subject={`The state after block ${height}`} />}
        actions={anchor?.verdict === 'verified' && serving}
      >
        {anchor && anchor.verdict !== 'verified' && <Problem failure={anchor} />}
        <Facts>
          <Fact label="After block">{formatCount(height)}</Fact>
          <Fact label="State root">
            <Hash value={stateRoot} full />
          </Fact>
          {missing !== undefined && (
            <Fact label="Complete">
              {missing ? `No: it lacks ${plural(missing, 'block')} that the state links to` : 'Yes'}
            </Fact>
          )}
        </Facts>
      </Card>
      <Browser worker={open.worker} roots={roots} contents={contents} anchor={anchor} />
    </>
  );
}

function FilecoinClaim({ open, roots, contents }: ClaimProps<FilecoinContents>): ReactElement {
  const { version, height, stateRoot, hasF3 } = contents;
  const [root, setRoot] = useState('mainnet');
  const check = useAction(() => open.worker('snapshotFinalHead', contents, parseF3Trust(root)));
  const waiting = unanchored(
    hasF3
      ? 'Its certificates have not been checked against a trust root yet.'
      : 'It holds no F3 certificates, so nothing ties it to Filecoin. Compare its roots with a tipset that you trust.',
  );
  const anchor: Checked<undefined> | undefined = check.running ? undefined : (check.value ?? check.failure ?? waiting);
  return (
    <>
      <Card
        title={`A Filecoin snapshot, version ${version}`}
        badge={<VerdictBadge of={anchor} subject={`The head at epoch ${height}`} />}
      >
        {anchor && anchor.verdict !== 'verified' && <Problem failure={anchor} />}
        <Facts>
          <Fact label="Head epoch">{formatCount(height)}</Fact>
          <Fact label="State before it">
            <Hash value={stateRoot} full />
          </Fact>
        </Facts>
        {hasF3 && (
          <Form onSubmit={check.run}>
            <RootField
              value={root}
              onChange={(value) => {
                check.cancel();
                setRoot(value);
              }}
            />
            <div className="row">
              <Button kind="primary" type="submit" disabled={check.running}>
                Check its certificates
              </Button>
            </div>
          </Form>
        )}
      </Card>
      <Browser worker={open.worker} roots={roots} contents={contents} anchor={anchor} />
    </>
  );
}

/** What the snapshot says it is, whether a trust root agrees, and its data under that verdict. */
export function Claim({ open, roots, contents }: ClaimProps): ReactElement {
  if (contents.kind === 'fendermint') return <SubnetClaim open={open} roots={roots} contents={contents} />;
  if (contents.kind === 'filecoin') return <FilecoinClaim open={open} roots={roots} contents={contents} />;
  const anchor = unanchored("A block matches its CID, and only the file says that the CID is anyone's.");
  return <Browser worker={open.worker} roots={roots} contents={contents} anchor={anchor} />;
}
