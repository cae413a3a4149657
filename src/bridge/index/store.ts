/** Where each address and each hash occurs in one chain, in SQLite. It holds hints, and can always be built again. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import type { Address } from '../../core/fvm/address.ts';
import { InputError, messageOf } from '../../core/verdict.ts';
import type { TransactionPlace } from '../../node/client/sources/source.ts';

const VERSION = 2;
/**
 * Addresses and hashes are random, so in one large tree every step would rewrite pages all over the file. Rows are
 * therefore keyed by a segment of about this many transactions, and only the newest segment is ever written.
 */
const SEGMENT = 100_000;
/** Nobody can make up a hash that starts like another's for this long. */
const HASH_BYTES = 16;

// The library locks with a folder, which hides a crash from SQLite's rollback journal. A log ahead is replayed anyway.
const SETTINGS =
  'PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -32768;';
const TABLES = `
  CREATE TABLE IF NOT EXISTS parties (segment INTEGER, address BLOB, height INTEGER, position INTEGER, PRIMARY KEY (segment, address, height, position)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS hashes (segment INTEGER, hash BLOB, height INTEGER, position INTEGER, PRIMARY KEY (segment, hash)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS progress (id INTEGER PRIMARY KEY, height INTEGER, mark TEXT, count INTEGER);
  PRAGMA user_version = ${VERSION};`;

export interface Indexed extends TransactionPlace {
  readonly parties: readonly Address[];
  readonly hashes: readonly Uint8Array[];
}

/** The last block that is in the index. `mark` tells it from that block of another chain. */
export interface Progress {
  readonly height: number;
  readonly mark: string;
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Takes over the lock of a process that ended without giving it back. */
function claim(path: string): void {
  writeFileSync(`${path}.pid`, '', { flag: 'a' });
  const holder = Number(readFileSync(`${path}.pid`, 'utf8'));
  if (isRunning(holder)) throw new Error(`process ${holder} is using it. If that is no Sextant, delete ${path}.pid`);
  writeFileSync(`${path}.pid`, String(process.pid));
  rmSync(`${path}.lock`, { recursive: true, force: true });
}

function open(path: string): Database {
  claim(path);
  const database = new sqlite.Database(path);
  try {
    database.exec(SETTINGS);
    const version = Number(database.get('PRAGMA user_version')?.user_version);
    if (version > VERSION) throw new Error('a later Sextant made it');
    if (version === 1)
      database.exec('DROP TABLE IF EXISTS parties; DROP TABLE IF EXISTS hashes; DROP TABLE IF EXISTS progress;');
    database.exec(TABLES);
    return database;
  } catch (error) {
    database.close();
    throw new Error(`${messageOf(error)}. Delete it, and it is built again`);
  }
}

export class IndexStore {
  readonly #path: string;
  readonly #database: Database;
  readonly #segment: number;

  constructor(path: string, segment: number = SEGMENT) {
    this.#path = path;
    this.#segment = segment;
    try {
      this.#database = open(path);
    } catch (error) {
      throw new InputError(`The index ${path} cannot be opened: ${messageOf(error)}.`);
    }
  }

  get progress(): Progress | undefined {
    return (this.#database.get('SELECT height, mark FROM progress') as Progress | null) ?? undefined;
  }

  /** How many transactions it holds. */
  get #count(): number {
    return Number(this.#database.get('SELECT count FROM progress')?.count ?? 0);
  }

  #atomically(work: () => void): void {
    this.#database.exec('BEGIN');
    try {
      work();
      this.#database.exec('COMMIT');
    } finally {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
    }
  }

  /** All or nothing, so that after a crash it goes on from `progress`. */
  add(transactions: readonly Indexed[], progress: Progress): void {
    const party = this.#database.prepare('INSERT OR IGNORE INTO parties VALUES (?, ?, ?, ?)');
    const hash = this.#database.prepare('INSERT OR REPLACE INTO hashes VALUES (?, ?, ?, ?)');
    try {
      this.#atomically(() => {
        let count = this.#count;
        for (const { height, index, parties, hashes } of transactions) {
          const segment = Math.floor(count++ / this.#segment);
          for (const address of parties) party.run([segment, address, height, index]);
          for (const one of hashes) hash.run([segment, one.subarray(0, HASH_BYTES), height, index]);
        }
        this.#database.run('INSERT OR REPLACE INTO progress VALUES (0, ?, ?, ?)', [
          progress.height,
          progress.mark,
          count,
        ]);
      });
    } finally {
      party.finalize();
      hash.finalize();
    }
  }

  clear(): void {
    this.#atomically(() => this.#database.exec('DELETE FROM parties; DELETE FROM hashes; DELETE FROM progress;'));
  }

  /** Asks one segment after another, the newest first, until there are enough. */
  #find(table: string, column: string, key: Uint8Array, limit: number): TransactionPlace[] {
    const query = this.#database.prepare(
      `SELECT height, position AS "index" FROM ${table} WHERE segment = ? AND ${column} = ? ORDER BY height DESC, position DESC LIMIT ?`,
    );
    const places: unknown[] = [];
    try {
      for (let segment = Math.floor(this.#count / this.#segment); segment >= 0 && places.length < limit; segment--)
        places.push(...query.all([segment, key, limit - places.length]));
    } finally {
      query.finalize();
    }
    return places as TransactionPlace[];
  }

  /** Newest first. */
  placesOf(address: Address, limit: number): TransactionPlace[] {
    return this.#find('parties', 'address', address, limit);
  }

  placeOf(hash: Uint8Array): TransactionPlace | undefined {
    return this.#find('hashes', 'hash', hash.subarray(0, HASH_BYTES), 1)[0];
  }

  close(): void {
    this.#database.close();
    rmSync(`${this.#path}.pid`, { force: true });
  }
}
