import { type ReactElement, useState } from 'react';
import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { filecoinParent, lotusSource } from '../../../node/facade/filecoin.ts';
import { Button, Card, Form, Problem, TextField, useAction } from '../../kit/index.ts';
import { pageEndpoint } from '../../session/access.ts';
import { RootField } from './root-field.tsx';
import { F3Status } from './status.tsx';
import { workerChecker } from './worker-checker.ts';

export function Follow(): ReactElement {
  const [root, setRoot] = useState('mainnet');
  const [url, setUrl] = useState('');
  const following = useAction(async (signal) => {
    const [trust, source] = [parseF3Trust(root), lotusSource(pageEndpoint(url))];
    return filecoinParent({
      sources: [source],
      f3: {
        trust,
        checker: workerChecker(signal),
        store: await (await import('../../session/run.ts')).sharedDatabase(),
      },
      pace: 'follow',
      signal,
    });
  });
  if (following.value) {
    return <F3Status parent={following.value} actions={<Button onClick={following.cancel}>Stop</Button>} />;
  }
  return (
    <Card
      title="Follow a node"
      lead="Every certificate from the trust root on is checked here. Progress is kept on this device."
    >
      <Form onSubmit={following.run}>
        <TextField
          mono
          required
          label="Lotus or Forest RPC"
          placeholder="http://127.0.0.1:1234/rpc/v1"
          hint="It is not trusted. It must allow this page to call it (CORS)."
          value={url}
          onChange={setUrl}
        />
        <RootField value={root} rpcs={url.trim() ? [url] : []} onChange={setRoot} />
        {following.failure && <Problem failure={following.failure} />}
        <div className="row">
          <Button kind="primary" type="submit" disabled={following.running}>
            Follow
          </Button>
        </div>
      </Form>
    </Card>
  );
}
