/** Gives equal items one number. */
export class Numbering<Item> {
  readonly items: Item[] = [];
  readonly #numbers = new Map<unknown, number>();

  /** Without `identify`, an item is equal only to itself. */
  constructor(private readonly identify?: (item: Item) => unknown) {}

  add(item: Item): number {
    const identity = this.identify ? this.identify(item) : item;
    let number = this.#numbers.get(identity);
    if (number === undefined) this.#numbers.set(identity, (number = this.items.push(item) - 1));
    return number;
  }
}
