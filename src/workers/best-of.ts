/**
 * The shortest time in milliseconds that each candidate took over `rounds` rounds. They take turns,
 * so that a busy machine slows all alike, and the shortest time is the one that was least disturbed.
 */
export async function bestOf<Name extends string>(
  rounds: number,
  candidates: Readonly<Record<Name, (round: number) => unknown>>,
): Promise<Record<Name, number>> {
  const names = Object.keys(candidates) as Name[];
  const best = Object.fromEntries(names.map((name) => [name, Number.POSITIVE_INFINITY])) as Record<Name, number>;
  for (let round = 0; round < rounds; round++) {
    for (const name of names) {
      const start = performance.now();
      await candidates[name](round);
      best[name] = Math.min(best[name], performance.now() - start);
    }
  }
  return best;
}
