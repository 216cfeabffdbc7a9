/** Starts afresh when it is full, which costs less than keeping track of what is in use. */
export class BoundedCache<Value> {
  #entries = new Map<string, Value>();
  #weight = 0;

  constructor(private readonly capacity: number) {}

  get(key: string): Value | undefined {
    return this.#entries.get(key);
  }

  set(key: string, value: Value, weight = 1): void {
    if ((this.#weight += weight) > this.capacity) [this.#entries, this.#weight] = [new Map(), weight];
    this.#entries.set(key, value);
  }
}
