import { type ReactElement, useState } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import { parseCid } from '../../../core/ipld.ts';
import { InputError } from '../../../core/verdict.ts';
import type { PeerNetwork } from '../../../node/facade/peers.ts';
import {
  Button,
  Card,
  Code,
  Form,
  formatBytes,
  Loading,
  Problem,
  TextField,
  useAction,
  useStatus,
} from '../../kit/index.ts';

const BYTES_SHOWN = 512;

export function ResolveCard({ network }: { network: PeerNetwork }): ReactElement {
  const { chainId = '' } = useStatus();
  const [cid, setCid] = useState('');
  const [chain, setChain] = useState('');
  const { run, running, value, failure } = useAction((signal) => {
    const wanted = chain.trim() || chainId;
    if (!wanted) throw new InputError('Give the id of the chain whose providers should be asked.');
    return network.resolve(parseCid(cid), wanted, signal);
  });

  return (
    <Card title="Resolve a block" lead="Asks the providers of any chain for an IPLD block.">
      <Form onSubmit={run}>
        <TextField mono required label="CID" placeholder="bafy2bzace…" value={cid} onChange={setCid} />
        <TextField mono label="Chain id" placeholder={chainId} value={chain} onChange={setChain} />
        <div className="row">
          <Button type="submit">Resolve</Button>
        </div>
        {running && <Loading>Asking providers…</Loading>}
        {failure && <Problem failure={failure} />}
        {value && (
          <>
            <p role="status">
              These {formatBytes(value.length)} hash to that CID. That alone does not place them in any chain's state.
            </p>
            <Code what="bytes">{`${ethHex(value.subarray(0, BYTES_SHOWN))}${value.length > BYTES_SHOWN ? '…' : ''}`}</Code>
          </>
        )}
      </Form>
    </Card>
  );
}
