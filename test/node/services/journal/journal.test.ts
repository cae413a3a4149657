import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { type FileOptions, FileSink, streamSink } from '../../../../src/cli/journal/sinks.ts';
import { isOverLimit, memoryReport } from '../../../../src/node/platform/caches.ts';
import { parseLine, toLine } from '../../../../src/node/services/journal/entry.ts';
import { journalTo } from '../../../../src/node/services/journal/journal.ts';
import { StoredJournal } from '../../../../src/node/services/journal/stored-journal.ts';
import { browserPlace, open, temporaryFolder } from '../../client/store/places.ts';

const START = Date.UTC(2026, 0, 31, 23, 58);
const event = (changes: object = {}): any => ({
  name: 'sync.tip',
  level: 'info',
  at: START,
  message: 'A sentence.',
  data: {},
  ...changes,
});

test('filters by level, domain and event name', () => {
  const events = ['sync.tip', 'sync.fork', 'source.failed'].flatMap((name) =>
    ['debug', 'warn'].map((level) => event({ name, level })),
  );
  const kept = (filter: any) => {
    const names: string[] = [];
    events.forEach(journalTo({ write: (_, { name }) => void names.push(name) }, filter, expect.unreachable));
    return names;
  };
  expect(kept({ level: 'info' })).toEqual(['sync.tip', 'sync.fork', 'source.failed']);
  expect(kept({ level: 'debug', domains: ['source'] })).toEqual(['source.failed', 'source.failed']);
  expect(kept({ level: 'warn', domains: ['sync'], events: ['sync.fork', 'source.failed'] })).toEqual(['sync.fork']);
  expect(kept({ level: 'error' })).toEqual([]);
});

test('a line names its network where it is given one', () => {
  const tag = { network: 'Alpha', anchor: '2:AB' };
  expect(parseLine(toLine(event({ tag, chain: 'subnet' })))).toMatchObject({ ...tag, chain: 'subnet' });
  expect(parseLine(toLine(event()))).not.toHaveProperty('network');
});

test('a line is one bounded line that a terminal shows as text', () => {
  const message = 'a\n\u001b[2J\u009b\u202e\u2028b';
  const line = toLine(event({ message }));
  expect(line).toMatch(/^[ -~]+\n$/);
  expect(parseLine(line)?.message).toBe(message);
  expect(toLine(event({ message: 'x'.repeat(1e6), data: { x: 'x'.repeat(1e6) } })).length).toBeLessThan(1200);
});

test('a failure to record is told, whenever it comes, and never thrown', async () => {
  const failed: string[] = [];
  const record = (sink: any) => journalTo(sink, { level: 'debug' }, (name) => failed.push(name));
  record({ write() {} })(event({ name: 'a.unwritable', data: { amount: 1n } }));
  record({ write: () => Promise.reject(new Error('later')) })(event({ name: 'b.lost' }));
  await vi.waitFor(() => expect(failed).toEqual(['a.unwritable', 'b.lost']));

  const unread = new Writable({ write() {} });
  const toConsole = record(streamSink(unread));
  for (let count = 0; count < 2000; count++) toConsole(event({ message: 'x'.repeat(900) }));
  expect(unread.writableLength).toBeLessThan(1.01 * 2 ** 20);
  expect(failed.length).toBeGreaterThan(800);
});

describe('files', () => {
  function writer(options: Omit<FileOptions, 'folder'>, folder = temporaryFolder()) {
    const sink = new FileSink({ folder, ...options });
    onTestFinished(() => sink.close());
    return { folder, write: (at = START) => sink.write(toLine(event({ at })), event({ at })) };
  }

  test.for([
    ['minute', ['sextant.2026-02-01-00-00.jsonl', 'sextant.2026-02-01-01-01.jsonl']],
    ['hour', ['sextant.2026-02-01-00.jsonl', 'sextant.2026-02-01-01.jsonl']],
    ['day', ['sextant.2026-01-31.jsonl', 'sextant.2026-02-01.jsonl']],
    ['never', ['sextant.jsonl']],
  ] as const)('rotate by %s, keep the newest, and spare other files', ([rotation, names]) => {
    const { folder, write } = writer({ rotation, keep: 2 });
    writeFileSync(join(folder, 'sextant.notes.jsonl'), '');
    for (const minutes of [0, 1, 2, 63]) write(START + minutes * 60_000);
    expect(readdirSync(folder).sort()).toEqual([...names, 'sextant.notes.jsonl']);
  });

  test('are bounded in size even when they never rotate', () => {
    const { folder, write } = writer({ rotation: 'never', keep: 2, maxFileBytes: 1 });
    for (let count = 0; count < 12; count++) write();
    expect(readdirSync(folder).sort()).toEqual(['sextant.10.jsonl', 'sextant.11.jsonl']);
  });

  test('go on after a line was cut short, and after the folder was deleted', () => {
    const folder = temporaryFolder();
    const path = join(folder, 'sextant.jsonl');
    appendFileSync(path, '{"v":1,"ti');
    const { write } = writer({ rotation: 'never', keep: 1 }, folder);
    const messages = () => readFileSync(path, 'utf8').trim().split('\n').map(parseLine);
    write();
    expect(messages()).toMatchObject([undefined, { message: 'A sentence.' }]);
    rmSync(folder, { recursive: true });
    write();
    expect(messages()).toHaveLength(1);
  });
});

describe('in the page', () => {
  test('a flood neither passes a limit nor pushes a warning out', async () => {
    const { database } = await open(browserPlace(), 2 ** 20);
    const journal = new StoredJournal(database);
    const record = journalTo(journal, { level: 'debug' }, expect.unreachable);
    record(event({ level: 'warn', message: 'Mind this.' }));
    for (let count = 1; count <= 4000; count++) {
      record(event({ at: START + count, level: count % 2 ? 'debug' : 'info', message: `Line ${count}.` }));
      if (count % 500 === 0) await journal.save();
    }
    expect(journal.entries()).toHaveLength(1001);
    expect(journal.entries().at(-1)?.message).toBe('Mind this.');
    expect(memoryReport().filter(isOverLimit)).toEqual([]);
    expect(database.usage().parts.journal).toBeLessThanOrEqual(2 ** 16 + 2 ** 15);
    await journal.close();

    const next = new StoredJournal(database);
    await next.restore();
    expect(next.entries()[0].message).toBe('Line 4000.');
    expect(new Set(next.entries().map(({ level }) => level))).toEqual(new Set(['info']));
  });

  test('lines that the database refuses are told, and still shown', async () => {
    const journal = new StoredJournal({ putLogPage: async () => false } as any);
    const failed = vi.fn();
    journalTo(journal, { level: 'info' }, failed)(event());
    await journal.close();
    await vi.waitFor(() => expect(failed).toHaveBeenCalledOnce());
    expect(journal.entries()).toHaveLength(1);
  });

  test('reads what version 1 wrote, and passes over a later version', () => {
    const fixture = new URL('../../../fixtures/store-v1/store/', import.meta.url);
    const page = readFileSync(new URL(readdirSync(fixture).find((name) => name.startsWith('log.'))!, fixture));
    const line = page.subarray(24).toString();
    expect(parseLine(line)).toMatchObject({ event: 'sync.phase', chain: 'subnet', message: 'Following the chain.' });
    expect(parseLine(line.replace('"v":1', '"v":2'))).toBeUndefined();
  });
});
