/** Changes that a failed call takes back. */
export class Journal {
  readonly #undo: (() => void)[] = [];

  /** The point to which `revert` can return. */
  mark(): number {
    return this.#undo.length;
  }

  set<K, V>(map: Map<K, V>, key: K, value: V): void {
    const [had, old] = [map.has(key), map.get(key) as V];
    this.#undo.push(() => (had ? map.set(key, old) : map.delete(key)));
    map.set(key, value);
  }

  push<T>(list: T[], item: T): void {
    this.#undo.push(() => list.pop());
    list.push(item);
  }

  revert(mark: number): void {
    for (const undo of this.#undo.splice(mark).reverse()) undo();
  }
}
