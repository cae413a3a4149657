/** Where each address and each hash occurs in one chain, in SQLite. It holds hints, and can always be built again. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import type { Address } from '../../core/fvm/address.ts';
import { InputError, messageOf } from '../../core/verdict.ts';
import type { TransactionPlace } from '../../node/client/sources/source.ts';

const VERSION = 1;
/** Nobody can make up a hash that starts like another's for this long. */
const HASH_BYTES = 16;

// The library locks with a folder, which hides a crash from SQLite's rollback journal. A log ahead is replayed anyway.
const SETTINGS =
  'PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -32768;';
const TABLES = `
  CREATE TABLE IF NOT EXISTS parties (address BLOB, height INTEGER, position INTEGER, PRIMARY KEY (address, height, position)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS hashes (hash BLOB PRIMARY KEY, height INTEGER, position INTEGER) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS progress (id INTEGER PRIMARY KEY, height INTEGER, mark TEXT);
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
    if (Number(database.get('PRAGMA user_version')?.user_version) > VERSION) throw new Error('a later Sextant made it');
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

  constructor(path: string) {
    this.#path = path;
    try {
      this.#database = open(path);
    } catch (error) {
      throw new InputError(`The index ${path} cannot be opened: ${messageOf(error)}.`);
    }
  }

  get progress(): Progress | undefined {
    return (this.#database.get('SELECT height, mark FROM progress') as Progress | null) ?? undefined;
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
    const party = this.#database.prepare('INSERT OR IGNORE INTO parties VALUES (?, ?, ?)');
    const hash = this.#database.prepare('INSERT OR REPLACE INTO hashes VALUES (?, ?, ?)');
    try {
      this.#atomically(() => {
        for (const { height, index, parties, hashes } of transactions) {
          for (const address of parties) party.run([address, height, index]);
          for (const one of hashes) hash.run([one.subarray(0, HASH_BYTES), height, index]);
        }
        this.#database.run('INSERT OR REPLACE INTO progress VALUES (0, ?, ?)', [progress.height, progress.mark]);
      });
    } finally {
      party.finalize();
      hash.finalize();
    }
  }

  clear(): void {
    this.#atomically(() => this.#database.exec('DELETE FROM parties; DELETE FROM hashes; DELETE FROM progress;'));
  }

  /** Newest first. */
  placesOf(address: Address, limit: number): TransactionPlace[] {
    const query =
      'SELECT height, position AS "index" FROM parties WHERE address = ? ORDER BY height DESC, position DESC LIMIT ?';
    return this.#database.all(query, [address, limit]) as unknown as TransactionPlace[];
  }

  placeOf(hash: Uint8Array): TransactionPlace | undefined {
    const query = 'SELECT height, position AS "index" FROM hashes WHERE hash = ?';
    return (this.#database.get(query, [hash.subarray(0, HASH_BYTES)]) as TransactionPlace | null) ?? undefined;
  }

  close(): void {
    this.#database.close();
    rmSync(`${this.#path}.pid`, { force: true });
  }
}
