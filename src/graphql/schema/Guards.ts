import type { Rule } from '../../policy/permission.js';

/** The order in which guards run: those that need the least come first, and code comes last. */
const order = ['audience', 'role', 'wholeModel', 'scope', 'holds', 'lookUp', 'check'];

/** The guards of a schema by coordinate, those taken on from interfaces included. Writing a model's field is in `Policy`. */
export class Guards {
  /** `Post`: what seeing a value of the type needs. */
  readonly types = new Map<string, readonly Rule[]>();
  /** `Post.notes`: what reading the field, or running the mutation, needs. */
  readonly fields = new Map<string, readonly Rule[]>();
  /** `Query.search(all:)` and `SearchInput.all`: what supplying the value needs. */
  readonly inputs = new Map<string, readonly Rule[]>();

  all(): Rule[] {
    return [this.types, this.fields, this.inputs].flatMap((rules) => [...rules.values()].flat());
  }

  /** For a second field that reads the same data. */
  copy(from: string, to: string): void {
    const rules = this.fields.get(from);
    if (rules) this.fields.set(to, rules);
  }
}

export function inRunningOrder(rules: readonly Rule[]): Rule[] {
  const rank = ({ requirements }: Rule) => order.indexOf(requirements[0]?.kind ?? '');
  return rules.toSorted((a, b) => rank(a) - rank(b));
}
