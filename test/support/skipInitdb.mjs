// Loaded ahead of a command under test. A new embedded database starts as a copy of an empty one, since initdb would
// take longer than all the rest of the command.
import { cpSync, existsSync, openAsBlob } from 'node:fs';
import { PGlite } from '@electric-sql/pglite';

const { TEST_EMPTY_CLUSTER: cluster, TEST_EMPTY_ARCHIVE: archive } = process.env;
const { create } = PGlite;

PGlite.create = async (...args) => {
  if (args.length === 0) return create({ loadDataDir: await openAsBlob(archive) });
  const [folder] = args;
  if (typeof folder === 'string' && !existsSync(folder)) cpSync(`${cluster}/postgres`, folder, { recursive: true });
  return create(...args);
};
