import { GrantlineError } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import { valueText } from '../model/values.js';
import type { Viewer } from '../policy/viewer.js';
import { arrayParam, sql } from '../sql/template.js';
import { accountColumns, viewerOf, type Account } from './account.js';
import { bearerToken, tokenHashSql, type Request } from './tokens.js';

/** Null for a request without credentials. Bad ones are an error, never anonymous access. */
export async function authenticateToken(session: Session, request: Request): Promise<Viewer | null> {
  const token = bearerToken(request);
  if (token === undefined) return null;
  const [account] = await session.query<Account>(
    sql`select ${accountColumns} from grantline.token t join grantline."user" u on u.id = t.user_id
     where t.hash = ${tokenHashSql(token)} and t.expires_at > statement_timestamp() and u.is_active`,
    'once',
  );
  if (!account) throw new GrantlineError('UNAUTHENTICATED', 'The token is unknown or has expired. Sign in again.');
  return viewerOf(account);
}

/** In the order asked; null for an id that no account has. */
export async function findAccounts(session: Session, ids: readonly string[]): Promise<(Viewer | null)[]> {
  const uuids = ids.map((id) => valueText('uuid', id) ?? null);
  const accounts = await session.query<Account>(
    sql`select ${accountColumns} from grantline."user" u where id = any(${arrayParam(uuids, 'uuid')})`,
  );
  const byId = new Map(accounts.map((account) => [account.id, viewerOf(account)]));
  return uuids.map((id) => byId.get(id ?? '') ?? null);
}
