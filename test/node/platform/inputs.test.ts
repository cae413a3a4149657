import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/core/verdict.ts';
import { formatTrust, parseHeight, parseTrust } from '../../../src/node/client/trust.ts';
import { parseDuration, parseInstant } from '../../../src/node/platform/durations.ts';
import { parseJsonFile } from '../../../src/node/platform/json-file.ts';

const HASH = '2BD7476D5C6F85E4F4385377DEE1BCDB76AFC4CEB54E7E47A4EFD8ABA5E19055';
const OTHER = 'AB'.repeat(32);

test.each([
  `1200:${HASH}`,
  `\uFEFF 1200 : 0x${HASH.toLowerCase()}\r\n`,
  `1,200 ${HASH}`,
  `#1200\t${HASH}`,
  `1200,${HASH}`,
  `1200\n${HASH.slice(0, 40)}\n${HASH.slice(40)}`,
  `0x4b0:0X${HASH}`,
  `${HASH}@1200`,
  `"1200:${HASH}"`,
  `--trust 1200:${HASH}`,
  `1200:${Buffer.from(HASH, 'hex').toString('base64')}`,
  `http://localhost/?rpc=x&trust=1200%3A${HASH}&parent-trust=5:${OTHER}#/blocks`,
  `trust_height = 1200\ntrust_hash = "${HASH}"\ntrust_period = "168h0m0s"`,
  `--height 1200 --hash ${HASH}`,
  `Height: 1,200\nHash: ${HASH}`,
  JSON.stringify({ verdict: 'verified', height: 1200, appHash: OTHER, hash: HASH }),
  JSON.stringify({
    sync_info: {
      latest_block_hash: HASH,
      latest_app_hash: OTHER,
      latest_block_height: '1200',
      earliest_block_height: '1',
    },
  }),
  JSON.stringify(
    {
      signed_header: {
        header: { height: '1200', last_block_id: { hash: OTHER } },
        commit: { block_id: { hash: HASH } },
      },
    },
    null,
    2,
  ),
])('the trust root %j is read', (text) => expect(formatTrust(parseTrust(text))).toBe(`1200:${HASH}`));

test.each([
  [HASH, 'without its height'],
  ['1200', 'HEIGHT:HASH'],
  [`0:${HASH}`, 'whole number from 1'],
  [`1200:${HASH.slice(1)}`, 'has 63'],
  [`1200:${HASH.slice(1)}G`, 'holds "G"'],
])('the trust root %j is refused with its cause', (text, cause) => expect(() => parseTrust(text)).toThrow(cause));

test('heights, durations and times', () => {
  expect([' 57 ', '1_000', '0x10', '007'].map((text) => parseHeight(text))).toEqual([57, 1000, 16, 7]);
  for (const text of ['', '-1', '1.5', '1e3', '1,20', '9007199254740993'])
    expect(() => parseHeight(text)).toThrow(InputError);
  expect(['14d', ' 2 Weeks', '336h0m0s', '13.5d 12h'].map((text) => parseDuration(text))).toEqual(
    Array(4).fill(14 * 86_400_000),
  );
  for (const text of ['', '14', '0s', '-1d', '3 moons']) expect(() => parseDuration(text)).toThrow(InputError);
  const times = [
    '2026-12-21T16:16:00Z',
    '2026-12-21 16:16',
    '2026-12-21t17:16:00.000+01:00',
    '2026-12-21T17:16:00 01:00',
    '2026-12-21 16:16:00 UTC',
  ];
  expect(times.map((text) => parseInstant(text))).toEqual(Array(5).fill(Date.UTC(2026, 11, 21, 16, 16)));
  for (const text of ['', 'noon', '21/12/2026', '2026-02-30']) expect(() => parseInstant(text)).toThrow(InputError);
});

test('any text is read or refused as input', () => {
  const pieces = fc.constantFrom(
    '1200',
    HASH,
    ':',
    ' ',
    'height',
    'hash',
    '"',
    '?trust=',
    '=',
    '0x',
    ',',
    'd',
    'T',
    '2026-12-21',
    '[',
    '{',
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(pieces, fc.string({ maxLength: 3 })), { maxLength: 8 }), (parts) => {
      for (const parse of [
        parseTrust,
        parseHeight,
        parseDuration,
        parseInstant,
        (text: string) => parseJsonFile(text, 'It'),
      ]) {
        try {
          parse(parts.join(''));
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }
    }),
    { seed: 8, numRuns: 1500 },
  );
});

test('a JSON file keeps large integers, in any encoding, and a broken one is refused with its place', () => {
  const text = '{\r\n "é": 18446744073709551615\r\n}';
  const little = Buffer.from(`\uFEFF${text}`, 'utf16le');
  for (const bytes of [Buffer.from(`\uFEFF${text}`), little, little.subarray(2), Buffer.from(little).swap16()]) {
    expect(parseJsonFile(bytes, 'It')).toEqual({ é: 2n ** 64n - 1n });
  }
  expect(() => parseJsonFile(Buffer.from('{\r\n "a": 1,\r\n}'), 'It')).toThrow('line 3, column 1');
  expect(() => parseJsonFile('['.repeat(200_000), 'It')).toThrow('nested too deeply');
});
