import { type ReactElement, useState } from 'react';
import { checksumWarnings } from '../../../../core/fvm/checksum.ts';
import { IDENTITY_LABELS, type Identity, identify } from '../../../../core/ipc/keys.ts';
import { messageOf } from '../../../../core/verdict.ts';
import { Card, Checkbox, Empty, Fact, Facts, Hash, Page, TextField, useQueryParam } from '../../../kit/index.ts';
import { Warnings } from '../parts/warnings.tsx';

const ACCOUNTS: readonly string[] = ['f0', 'f1', 'f2', 'f3', 'f4', 'f410', 'eth'];

const REMARKS: Readonly<Record<Identity['kind'], string>> = {
  'secp256k1-key': 'One key controls two accounts with separate balances: the f1, and the f410 that is also its 0x.',
  'ed25519-key': 'An ed25519 key can validate, but controls no account.',
  address: 'An address is a hash, so the key, and the other addresses of that key, cannot be had from it.',
};

function convert(text: string, testnet: boolean): { identity?: Identity; error?: string } {
  try {
    return text.trim() ? { identity: identify(text, testnet ? 't' : 'f') } : {};
  } catch (error) {
    return { error: messageOf(error) };
  }
}

export default function KeysView(): ReactElement {
  const [linked = '', setLinked] = useQueryParam('q');
  const [prefix, setPrefix] = useQueryParam('prefix');
  const [typed, setTyped] = useState<{ text: string; linked: string }>();
  const text = typed?.linked === linked ? typed.text : linked;
  const { identity, error } = convert(text, prefix === 't');
  // Only what was understood goes into the address: a private key pasted by mistake must not reach the history.
  const onChange = (value: string): void => {
    const known = convert(value, false).identity;
    const safe = known && known.kind !== 'ed25519-key' ? (known.compressedKey ?? value.trim()) : '';
    setTyped({ text: value, linked: safe });
    setLinked(safe);
  };
  return (
    <Page title="Keys and addresses" lead="Converts among the forms of a public key or an address, on this device.">
      <Card>
        <TextField
          label="Public key or address"
          hint="A key in hex, base64 or CometBFT's JSON, or a 0x or Filecoin address. Never a private key."
          error={error}
          value={text}
          onChange={onChange}
          rows={2}
          mono
        />
        <Checkbox
          label="Spell with t, as test networks do"
          checked={prefix === 't'}
          onChange={(on) => setPrefix(on ? 't' : undefined)}
        />
      </Card>
      <Warnings of={checksumWarnings(text)} />
      <Card title="Forms" lead={identity && REMARKS[identity.kind]}>
        {identity ? (
          <Facts>
            {Object.entries(IDENTITY_LABELS).map(([key, label]) => {
              const value = identity[key as keyof Identity];
              const to = ACCOUNTS.includes(key) ? `/address/${value}` : undefined;
              return (
                value && (
                  <Fact key={key} label={label}>
                    <Hash value={value} to={to} full />
                  </Fact>
                )
              );
            })}
          </Facts>
        ) : (
          <Empty title="Nothing to convert yet" />
        )}
      </Card>
    </Page>
  );
}
