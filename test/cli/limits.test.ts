/** Input past a limit is refused by the real process, under a cap on its heap and its time. */

import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as CarBufferWriter from '@ipld/car/buffer-writer';
import { afterAll, expect, test } from 'vitest';
import { cidOf } from '../../src/core/ipld.ts';
import { CLI_PATH, sextant } from '../support/cli.ts';
import { peakMiBIn, REPORT_PEAK } from '../support/peak.ts';

const MIB = 2 ** 20;
const TRUST = ['--trust', `2:${'AB'.repeat(32)}`];

const folder = mkdtempSync(join(tmpdir(), 'sextant-limits-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** The heap cap does not count buffers, so the process also reports its peak size. */
function capped(...args: string[]) {
  const flags = ['--max-old-space-size=96', '--import', REPORT_PEAK];
  return new Promise<{ code: unknown; message: string; peakMiB: number }>((resolve) => {
    execFile(process.execPath, [...flags, CLI_PATH, ...args, '--json'], { timeout: 45_000 }, (error, stdout, stderr) =>
      resolve({ code: error?.code, message: stdout, peakMiB: peakMiBIn(stderr) }),
    );
  });
}

function carOf(root: Uint8Array) {
  const block = { cid: cidOf(root), bytes: root };
  return CarBufferWriter.createWriter(new ArrayBuffer(root.length + 200), { roots: [block.cid] })
    .write(block)
    .close({ resize: true });
}

test.each<[string, () => Uint8Array | string, string[], string]>([
  ['a gzip bomb', () => gzipSync(Buffer.alloc(300 * MIB), { level: 1 }), ['check', ...TRUST], 'larger than the limit'],
  ['deep CBOR', () => carOf(new Uint8Array(MIB).fill(0x81)), ['check', ...TRUST], 'nested more than 64'],
  [
    'a deep CAR header',
    () => Buffer.concat([Buffer.from([0x80, 0x80, 0x40]), Buffer.alloc(MIB, 0x81)]),
    ['check', ...TRUST],
    'does not start as a CAR',
  ],
  [
    'millions of CAR sections',
    () => Buffer.concat([carOf(Uint8Array.of(0)), Buffer.from('0401550000'.repeat(3 * MIB), 'hex')]),
    ['check', ...TRUST],
    'more than a million',
  ],
  ['deep JSON', () => '['.repeat(8 * MIB), ['upgrade', 'list', '--upgrades'], 'nested too deeply'],
  ['a huge JSON file', () => ' '.repeat(33 * MIB), ['upgrade', 'list', '--upgrades'], 'larger than the limit'],
])('%s in a file', async (_, content, args, cause) => {
  writeFileSync(join(folder, 'input'), content());
  const { code, message, peakMiB } = await capped(...args, join(folder, 'input'));
  expect({ code, message }).toEqual({ code: 2, message: expect.stringContaining(cause) });
  expect(peakMiB).toBeLessThan(512);
});

const bomb = gzipSync(Buffer.alloc(100 * MIB, ' '), { level: 1 });

test.each<[string, RequestListener]>([
  [
    'an endless reply',
    (_, response) => {
      const write = () => response.write(Buffer.alloc(MIB, ' '), (error) => error || write());
      write();
    },
  ],
  ['a compressed reply that swells', (_, response) => response.setHeader('content-encoding', 'gzip').end(bomb)],
  ['a reply of millions of objects', (_, response) => response.end(`[${'{},'.repeat(10 * MIB)}{}]`)],
])('%s from a node', async (_, handler) => {
  const server = createServer(handler);
  await new Promise<void>((ready) => server.listen(0, '127.0.0.1', ready));
  const { code, message, peakMiB } = await capped(
    'verify',
    ...TRUST,
    '--rpc',
    `127.0.0.1:${(server.address() as AddressInfo).port}`,
  );
  server.close().closeAllConnections();
  expect({ code, message }).toEqual({ code: 3, message: expect.stringContaining('reply-too-large') });
  expect(peakMiB).toBeLessThan(512);
});

test('a wrong flag is told in JSON too', async () => {
  expect(await sextant('verify', '--no-such-flag', '--json')).toMatchObject({
    code: 2,
    json: { reason: 'wrong-usage' },
  });
});
