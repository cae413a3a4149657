import { parseHex } from '../../../core/bytes.ts';
import { decodeCbor } from '../../../core/cbor.ts';
import { type Genesis, readGenesis } from '../../../core/ipc/genesis.ts';
import { InputError, VerdictError } from '../../../core/verdict.ts';
import { parseJsonFile } from '../../platform/json-file.ts';
import { decodeText } from '../../platform/text.ts';

const MAX_FILE_BYTES = 32 * 2 ** 20;

const isCborMap = (bytes: Uint8Array): boolean => (bytes[0] ?? 0) >> 5 === 5;

function contentOf(bytes: Uint8Array, fileName: string): unknown {
  if (isCborMap(bytes)) return decodeCbor(bytes, fileName);
  const text = decodeText(bytes, fileName, "Fendermint's genesis");
  const isHex = /^\s*(0x)?[ab][0-9a-f\s]+$/i.test(text);
  return isHex ? decodeCbor(parseHex(text, fileName), fileName) : parseJsonFile(text, fileName);
}

/** Older releases put Fendermint's genesis inside CometBFT's, as its `app_state`. */
function unwrap(content: unknown, fileName: string): unknown {
  const isCometBft = typeof content === 'object' && content && ('app_state' in content || 'genesis_time' in content);
  if (!isCometBft) return content;
  const state = (content as { app_state?: unknown }).app_state;
  if (typeof state === 'object' && state && 'chain_name' in state) return state;
  throw new InputError(
    `${fileName} is CometBFT's genesis, whose app_state is sealed. Open Fendermint's own, which has a chain_name.`,
  );
}

/** Reads Fendermint's genesis as JSON, CBOR or CBOR in hex. */
export function parseGenesisFile(bytes: Uint8Array, fileName: string): Genesis {
  if (bytes.length > MAX_FILE_BYTES) throw new InputError(`${fileName} is larger than the limit of 32 MiB.`);
  try {
    return readGenesis(unwrap(contentOf(bytes, fileName), fileName), fileName);
  } catch (error) {
    throw error instanceof VerdictError ? new InputError(error.message) : error;
  }
}
