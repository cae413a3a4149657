/** The key and the WebRTC certificate that make up a bridge's addresses, kept so that links to it last. */
import { createHash, createPrivateKey, X509Certificate } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { generateKeyPair, privateKeyFromProtobuf, privateKeyToProtobuf } from '@libp2p/crypto/keys';
import type { PrivateKey } from '@libp2p/interface';
import type { TransportCertificate } from '@libp2p/webrtc';
import { parseHex, upperHex } from '../core/bytes.ts';
import { SHA2_256 } from '../core/ipld.ts';
import { InputError, messageOf } from '../core/verdict.ts';
import type { Components } from '../node/client/p2p/host.ts';
import { parseJsonFile } from '../node/platform/json-file.ts';

const VERSION = 1;
const DAY_MS = 24 * 3_600_000;
/** A browser checks the certificate's hash alone, and a new one would change the address. */
const CERTIFICATE_MS = 100 * 365 * DAY_MS;

/** Reads a file of the data folder, or writes what `create` gives. Without a folder nothing is kept. */
async function kept<T>(
  dataDir: string | undefined,
  name: string,
  create: () => Promise<object>,
  read: (fields: Record<string, unknown>) => T,
): Promise<T> {
  if (dataDir === undefined) return read({ ...(await create()) });
  const path = join(dataDir, name);
  const draft = `${path}.${process.pid}.part`;
  let content: Uint8Array;
  try {
    content = await readFile(path).catch(async (error) => {
      if (error.code !== 'ENOENT') throw error;
      await mkdir(dataDir, { recursive: true });
      await writeFile(draft, `${JSON.stringify({ version: VERSION, ...(await create()) })}\n`, { mode: 0o600 });
      // Unlike a rename, a link never replaces the file of a bridge that started at the same time.
      await link(draft, path).finally(() => rm(draft));
      return readFile(path);
    });
  } catch (error) {
    throw new InputError(`${path} cannot be read or written: ${messageOf(error)}.`);
  }
  const fields = (parseJsonFile(content, path) ?? {}) as Record<string, unknown>;
  if (Number(fields.version) > VERSION) throw new InputError(`${path} was written by a newer Sextant.`);
  try {
    return read(fields);
  } catch {
    throw new InputError(`${path} is damaged: restore it, or delete it to give the bridge a new address.`);
  }
}

export function loadKey(dataDir: string | undefined): Promise<PrivateKey> {
  return kept(
    dataDir,
    'bridge-key.json',
    async () => ({ key: upperHex(privateKeyToProtobuf(await generateKeyPair('Ed25519'))) }),
    ({ key }) => privateKeyFromProtobuf(parseHex(key as string)),
  );
}

/** libp2p exports no way to make a certificate but to start a transport, which would renew it fortnightly. */
async function createCertificate(components: Components): Promise<TransportCertificate> {
  const { webRTCDirect } = await import('@libp2p/webrtc');
  const create = webRTCDirect({
    certificateLifespan: CERTIFICATE_MS,
    certificateRenewalThreshold: CERTIFICATE_MS - DAY_MS,
  });
  const transport = create(components) as unknown as {
    certificate: TransportCertificate;
    start(): Promise<void>;
    stop(): Promise<void>;
  };
  await transport.start();
  const { certificate } = transport;
  await transport.stop();
  return certificate;
}

/** The native WebRTC library would end the process on a certificate that it cannot use. */
function checkCertificate(fields: Record<string, unknown>): TransportCertificate {
  const { privateKey, pem, certhash } = fields as unknown as TransportCertificate;
  const parsed = new X509Certificate(pem);
  const multihash = Buffer.concat([Buffer.of(SHA2_256, 32), createHash('sha256').update(parsed.raw).digest()]);
  if (parsed.checkPrivateKey(createPrivateKey(privateKey)) && certhash === `u${multihash.toString('base64url')}`) {
    return { privateKey, pem, certhash };
  }
  throw new Error('The certificate does not match its key or its hash.');
}

export function loadCertificate(dataDir: string | undefined, components: Components): Promise<TransportCertificate> {
  return kept(dataDir, 'bridge-certificate.json', () => createCertificate(components), checkCertificate);
}
