import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOf } from '../base/wording.js';
import { TYPES_FILE, typesText } from './types/typesText.js';

const starter = {
  'notes.graphql': `"Private to its author until it is published or shared."
type Note
  @model(app: "notes", display: "title", ordering: ["-createdAt"])
  @allow(actions: ["view"], to: ANYONE, where: { published: { eq: true } })
  @allow(actions: ["view", "add", "change", "delete", "share"], owner: "author") {
  id: ID!
  title: String! @field(maxLength: 200)
  body: String! @field(default: "")
  published: Boolean! @field(default: false)
  createdAt: DateTime! @field(default: "$now", editable: NEVER)
  author: User! @field(default: "$user.id", editable: NEVER)
  "Served by resolvers.ts."
  wordCount: Int! @field(computed: true)
}
`,
  'resolvers.ts': `import type { Resolvers } from './grantline.types.js';

export default {
  Note: {
    wordCount: (note) => note.body.split(/\\s+/).filter(Boolean).length,
  },
} satisfies Resolvers;
`,
  'policy.test.yaml': `users:
  author:
  stranger:

objects:
  Note:
    draft: { title: A draft, author: author }
    news: { title: Some news, author: author, published: true }

tests:
  - name: An author manages their notes
    as: author
    can: { change: [draft, news], share: draft }

  - name: Others see only what is published
    as: [stranger, anonymous]
    cannot: { change: news }
    lists: { Note: [news] }
`,
};

/** Writes a starter project. It never replaces a file. */
export async function init(dir: string): Promise<void> {
  const schemaOptions = { typeDefs: starter['notes.graphql'], accounts: true };
  const types = await typesText({ schemaOptions, entities: [] });
  const files = Object.entries({ ...starter, [TYPES_FILE]: types }).map(
    ([name, text]) => [join(dir, name), text] as const,
  );
  const taken = files.find(([file]) => existsSync(file));
  if (taken) throw new Error(`${taken[0]} exists already, so nothing was written. Name another folder.`);
  mkdirSync(dir, { recursive: true });
  for (const [file, text] of files) writeFileSync(file, text, { flag: 'wx' });

  const where = dir === 'schema' ? '' : ` ${forShell(dir)}`;
  console.log(`Wrote ${listOf(
    files.map(([file]) => file),
    'and',
  )}. Next:

  npx grantline test ${forShell(join(dir, 'policy.test.yaml'))}
  npx grantline user add admin${where} --superuser
  npx grantline serve${where} --dev`);
}

function forShell(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `"${path}"`;
}
