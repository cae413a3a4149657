import type { Standing } from '../sources/standing.ts';

/** History is most of what a new tab fetches, and other tabs hold it already. */
export class Volunteers {
  readonly #passedOver = new WeakSet<Standing>();

  /** `candidates`, led by the volunteers in good standing that claim to hold block `height`. */
  first(candidates: readonly Standing[], height: number): Standing[] {
    const leads = (one: Standing): boolean =>
      Boolean(one.source.volunteer && !one.problem && one.status && one.status.earliest <= height) &&
      !this.#passedOver.has(one);
    return [...candidates.filter(leads), ...candidates.filter((one) => !leads(one))];
  }

  /** For one that meets each request's deadline and still takes long, by giving a header at a time. */
  passOver(standing: Standing): void {
    this.#passedOver.add(standing);
  }
}
