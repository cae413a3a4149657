import { type ReactElement, useState } from 'react';
import type { PeerNetwork } from '../../../node/facade/peers.ts';
import { readPreference, writePreference } from '../../browser/preferences.ts';
import { Card, Fact, Facts, formatBytes, Hash, SelectField, TextField } from '../../kit/index.ts';
import { ICE_SERVERS, iceEntries, parseIceServer, UPLOAD_LIMIT } from '../../session/peer-preferences.ts';

const LIMITS = [0, 2 ** 15, 2 ** 18, 2 ** 20, 2 ** 23, Number.POSITIVE_INFINITY];

function describeLimit(limit: number): string {
  if (!limit) return 'Off: serve nothing';
  return Number.isFinite(limit) ? `${formatBytes(limit)} a second` : 'No limit';
}

export function ServingCard({
  network,
  addresses,
}: {
  network: PeerNetwork;
  addresses: readonly string[];
}): ReactElement {
  const [limit, setLimit] = useState(network.responder.uploadLimit);
  const [ice, setIce] = useState(readPreference(ICE_SERVERS) ?? '');
  const unreadable = iceEntries(ice).find((entry) => !parseIceServer(entry));
  const [address] = addresses;

  return (
    <Card title="This tab" lead="It gives other tabs the headers and state that it has verified.">
      <div className="stack">
        <Facts>
          <Fact label="Peer id">
            <Hash value={network.id} />
          </Fact>
          <Fact label="Address">{address ? <Hash value={address} /> : 'None until a bridge relays for it'}</Fact>
        </Facts>
        <SelectField
          label="Upload limit"
          value={String(limit)}
          options={[...new Set([...LIMITS, limit])].map((bytes) => ({
            value: String(bytes),
            label: describeLimit(bytes),
          }))}
          onChange={(text) => {
            setLimit(Number(text));
            network.setUploadLimit(Number(text));
            writePreference(UPLOAD_LIMIT, text);
          }}
        />
        <TextField
          mono
          label="STUN and TURN servers"
          placeholder="stun:HOST:3478 turn:USER:PASSWORD@HOST:3478"
          hint="Tabs behind different routers need one to reach each other. None is used by default. A change applies after a reload."
          error={unreadable && `${unreadable} is neither stun:HOST:PORT nor turn:USER:PASSWORD@HOST:PORT.`}
          value={ice}
          onChange={(text) => {
            setIce(text);
            writePreference(ICE_SERVERS, text);
          }}
        />
      </div>
    </Card>
  );
}
