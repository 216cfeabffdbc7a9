import { openDatabase } from '../../database/openDatabase.js';
import { Session } from '../../database/Session.js';
import { introspectSdl } from './introspectSdl.js';

/** For the look at a view's rows, which may be a report that takes minutes. */
const STATEMENT_TIMEOUT_MS = 10_000;

export async function introspect({ database: url, schema = ['public'] }: { database: string; schema?: string[] }) {
  const database = await openDatabase({ url, statementTimeoutMs: STATEMENT_TIMEOUT_MS });
  try {
    process.stdout.write(await introspectSdl(new Session(database.orm.em.fork()), schema));
  } finally {
    await database.close();
  }
}
