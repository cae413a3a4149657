import type { ReactElement } from 'react';
import { Link } from 'wouter';
import type { AbiRegistry, Decoded, DecodedRevert, TokenStandard } from '../../../../core/abi/registry.ts';
import { ethHex } from '../../../../core/bytes.ts';
import { toEthAddress } from '../../../../core/fvm/address.ts';
import { METHOD_INVOKE_CONTRACT, type Message } from '../../../../core/ipc/chain-message.ts';
import { calldataOf } from '../../../../core/ipc/eth-transaction.ts';
import { tryDecodeCbor } from '../../../../core/ipc/serde.ts';
import type { Receipt, Transaction } from '../../../../node/facade/explorer.ts';
import { isDeployment, readTokenStandard } from '../../../../node/facade/explorer.ts';
import { useAsync, useSession } from '../../../kit/index.ts';
import { useAbis } from '../parts/abis.ts';
import { CborTree } from '../parts/cbor-tree.tsx';
import { Decoding, RawBytes, Values } from '../parts/decoded.tsx';

export function revertOf({ decoded }: Transaction, receipt: Receipt, abis: AbiRegistry): DecodedRevert | undefined {
  if (decoded.kind !== 'signed' || !receipt.code || !receipt.output) return undefined;
  return abis.decodeRevert(receipt.output, toEthAddress(decoded.message.to));
}

function callOf(message: Message, abis: AbiRegistry, standard?: TokenStandard): Decoded | undefined {
  const data = message.method === METHOD_INVOKE_CONTRACT ? calldataOf(message) : undefined;
  return data && abis.decodeCall(data, toEthAddress(message.to), standard);
}

export function NoAbi({ selector }: { selector: Uint8Array }): ReactElement {
  return (
    <p className="muted">
      No ABI explains <code>{ethHex(selector)}</code>. <Link href="/abis">Add one</Link> to decode it.
    </p>
  );
}

/** Bytes that may be CBOR: as a tree if they are, with the bytes themselves one click away. */
export function CborBytes({ bytes, what }: { bytes: Uint8Array; what: string }): ReactElement {
  const value = tryDecodeCbor(bytes);
  return (
    <>
      {value !== undefined && <CborTree value={value} />}
      <RawBytes bytes={bytes} what={what} open={value === undefined} />
    </>
  );
}

export function Input({ transaction, message }: { transaction?: Transaction; message: Message }): ReactElement {
  const { chain } = useSession();
  const standard = useAsync(
    async () => transaction && readTokenStandard(chain, transaction),
    [chain, transaction],
  ).value;
  const call = callOf(message, useAbis(), standard);
  const toEvm = message.method === METHOD_INVOKE_CONTRACT || isDeployment(message);
  const data = toEvm ? calldataOf(message) : undefined;
  if (!(data ?? message.params).length) return <p className="muted">None.</p>;
  if (!data) return <CborBytes bytes={message.params} what="parameters" />;
  if (isDeployment(message)) return <RawBytes bytes={data} what="init code" />;
  return (
    <>
      {call ? <Decoding decoded={call} /> : <NoAbi selector={data.subarray(0, 4)} />}
      <RawBytes bytes={data} what="input" open={!call} />
    </>
  );
}

export function Output({ transaction, receipt }: { transaction: Transaction; receipt: Receipt }): ReactElement {
  const abis = useAbis();
  const { decoded } = transaction;
  const { output, code } = receipt;
  if (!output) return <CborBytes bytes={receipt.data} what="output" />;
  if (!output.length) return <p className="muted">None.</p>;
  const revert = revertOf(transaction, receipt, abis);
  const call = !code && decoded.kind === 'signed' ? callOf(decoded.message, abis) : undefined;
  const values = call && abis.decodeOutput(call, output);
  return (
    <>
      {revert ? <Decoding decoded={revert} /> : code > 0 && <NoAbi selector={output.subarray(0, 4)} />}
      {values && <Values values={values} />}
      <RawBytes bytes={output} what="output" open={!revert && !values} />
    </>
  );
}
