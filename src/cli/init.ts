import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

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
  createdAt: DateTime! @field(default: "$now")
  author: User! @field(default: "$user.id")
  "Served by resolvers.ts."
  wordCount: Int! @field(computed: true)
}
`,
  'resolvers.ts': `export default {
  Note: {
    wordCount: (note: { body: string }) => note.body.split(/\\s+/).filter(Boolean).length,
  },
};
`,
};

/** Writes a starter project. It never replaces a file. */
export function init(dir: string): void {
  const files = Object.entries(starter).map(([name, text]) => [join(dir, name), text] as const);
  const taken = files.find(([file]) => existsSync(file));
  if (taken) throw new Error(`${taken[0]} exists already, so nothing was written. Name another folder.`);
  mkdirSync(dir, { recursive: true });
  for (const [file, text] of files) writeFileSync(file, text, { flag: 'wx' });

  const where = dir === 'schema' ? '' : ` ${/^[\w./-]+$/.test(dir) ? dir : JSON.stringify(dir)}`;
  console.log(`Wrote ${files.map(([file]) => file).join(' and ')}. Next:

  npx grantline user add admin${where} --superuser
  npx grantline serve${where} --dev`);
}
