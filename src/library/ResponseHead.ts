import type { ServedObject } from '../graphql/provenance/provenanceTypes.js';
import { viewHeaders } from './viewHeaders.js';

/** What the headers of one response must say. The operations of a batch share it. */
export class ResponseHead {
  /** Another caller, or the same one after a revoke, could get another answer. */
  personal = false;
  forInsider = false;
  readonly #views: string[] = [];
  readonly #objects = new Map<string, ServedObject>();

  addView(coordinate: string, object: ServedObject | undefined): void {
    this.#views.push(coordinate);
    if (object) this.#objects.set(JSON.stringify(object), object);
  }

  /** By lower-case name. Not `private`, which a browser would keep past a revoke. */
  get headers(): Record<string, string> {
    if (!this.forInsider) return this.personal ? { 'cache-control': 'no-store' } : {};
    const [only, second] = this.#objects.values();
    return viewHeaders(this.#views, second ? undefined : only);
  }
}
