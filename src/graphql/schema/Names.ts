import { quoted } from '../../base/errors.js';
import type { Problems } from '../../base/problems.js';
import { didYouMean, upperFirst } from '../../base/wording.js';

export type RootName = 'Query' | 'Mutation';

/** These came after the first release, so they give way to the user's own of the same name. */
const laterDirectives = new Set(['storedAs', 'validate']);
export const laterTypes: readonly string[] = [
  'Editable',
  'Format',
  'ValidationDoc',
  '_FlowStep',
  '_AccessReview',
  '_Membership',
  '_HeldRole',
  '_HeldPermission',
  '_ReachedObject',
  '_DeletePreview',
  '_Affected',
  '_GrantStanding',
];
const laterFields = new Set(['Query._accessReview', 'Query._deletePreview', 'Query._grantStandings']);

/** The served name of each of Grantline's own directives, types and root fields. */
export class Names {
  /** What was renamed, by usual name. */
  readonly renamed: Record<string, string> = {};
  readonly #known = new Set<string>();
  readonly #wishes: ReadonlyMap<string, string>;

  constructor(
    wishes: Readonly<Record<string, string>> = {},
    /** The names of the root types. */
    readonly roots: Readonly<Record<RootName, string>> = { Query: 'Query', Mutation: 'Mutation' },
    /** The names of the user's own types, directives (as `@name`) and queries (as `Query.name`). */
    private readonly taken: ReadonlySet<string> = new Set(),
  ) {
    this.#wishes = new Map(Object.entries(wishes).map(([usual, name]) => [usual, String(name).replace(/^@/, '')]));
  }

  directive(usual: string): string {
    const wished = [...this.#wishes].some(
      ([key, wish]) => wish === usual && key.startsWith('@') && key !== `@${usual}`,
    );
    const yields = laterDirectives.has(usual) && (wished || this.taken.has(`@${usual}`));
    return this.#pick(`@${usual}`, usual, yields ? `grantline${upperFirst(usual)}` : usual);
  }

  type(usual: string): string {
    if (laterTypes.includes(usual)) return this.generatedType(usual);
    return this.#pick(usual, usual, this.#afterModel(usual));
  }

  builtinField(root: RootName, usual: string): string {
    const key = `${root}.${usual}`;
    return this.#pick(
      key,
      usual,
      laterFields.has(key) && this.taken.has(key) ? `grantline${usual}` : this.#afterModel(usual),
    );
  }

  generatedField(root: RootName, usual: string): string {
    return this.#pick(`${root}.${usual}`, usual);
  }

  /** The filter entry. A model's own field of that name comes first. */
  canEntry(): string {
    return this.#pick('_can', '_can');
  }

  /** A generated type gives way to the user's own of that name. */
  generatedType(usual: string): string {
    let free = usual;
    const wished = (name: string) =>
      [...this.#wishes].some(([key, wish]) => wish === name && key !== usual && !/[.@]/.test(key));
    while (this.taken.has(free) || wished(free)) free = `Generated${free}`;
    return this.#pick(usual, usual, free);
  }

  /** A field of a generated type, which is given by its usual name. */
  generatedMember(type: string, usual: string): string {
    return this.#pick(`${type}.${usual}`, usual);
  }

  /** Call once every name was asked for. */
  reportMistakes(problems: Problems): void {
    for (const [usual, name] of this.#wishes) {
      if (!this.#known.has(usual)) {
        problems.add(undefined, `rename: Grantline has no name "${usual}".${didYouMean(usual, this.#known)}`);
      } else if (!isName(name)) problems.add(undefined, `rename: ${quoted(name)} is not a GraphQL name.`);
    }
  }

  /** `createGroup` and `GroupInput` follow when `Group` is renamed. */
  #afterModel(usual: string): string {
    return usual.replace(/(?<=^(?:[cC]reate|[uU]pdate|delete)?)(Group|Role|User|Grant)(?=(?:Input)?$)/, (model) => {
      const wish = this.#wishes.get(model);
      return wish && isName(wish) ? wish : model;
    });
  }

  #pick(key: string, usual: string, fallback = usual): string {
    this.#known.add(key);
    const wish = this.#wishes.get(key);
    const name = wish && isName(wish) ? wish : fallback;
    if (name !== usual) this.renamed[key] = name;
    return name;
  }
}

function isName(text: string): boolean {
  return /^(?!__)[A-Za-z_]\w*$/.test(text);
}
