import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import proxyAddress from 'proxy-addr';
import { authenticateToken } from '../accounts/accountIdentity.js';
import { badInput, GrantlineError, quoted } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { Engine } from '../decisions/Engine.js';
import type { Caller } from '../graphql/Operation.js';
import { isStorableText } from '../model/values.js';
import { toViewer, type Viewer } from '../policy/viewer.js';
import type { GrantlineOptions, IncomingRequest } from './options.js';

type InRange = (address: string, hop: number) => boolean;

/** Works out who is behind a request. */
export class Callers {
  readonly #internal: InRange;
  readonly #proxies: InRange;

  constructor(
    private readonly options: GrantlineOptions,
    private readonly engine: Engine,
  ) {
    this.#internal = ranges('internalIps', options.internalIps);
    this.#proxies = ranges('trustedProxies', options.trustedProxies);
  }

  /** Throws for bad credentials, which never pass as anonymous. */
  async identify(session: Session, request: IncomingRequest, context: object): Promise<Caller> {
    const { authenticate, accounts, publicIntrospection = false } = this.options;
    let viewer: Viewer | null = null;
    if (authenticate) viewer = toViewer(await authenticate(request, context));
    else if (accounts) viewer = await authenticateToken(session, request);
    const callerFor = (user: Viewer | null): Caller => {
      const insider = Boolean(user?.active && (user.staff || user.superuser)) || this.#isInternal(request, context);
      return { viewer: user, insider, mayReadMeta: insider, mayIntrospect: insider || publicIntrospection };
    };

    const other = request.headers.get('x-grantline-as');
    if (other === undefined || other === null) return callerFor(viewer);
    if (!viewer?.active || !viewer.superuser) {
      throw new GrantlineError(viewer ? 'FORBIDDEN' : 'UNAUTHENTICATED', 'Only a superuser may send X-Grantline-As.');
    }
    // The data is what the other user would get. Only the report on how it was served is the superuser's.
    return { ...callerFor(await this.#find(session, other)), insider: true, actor: viewer };
  }

  async #find(session: Session, header: string): Promise<Viewer> {
    const id = decoded(header);
    const { findViewers } = this.engine;
    const [found] =
      !id || !isStorableText(id) ? [] : findViewers ? await findViewers(session, [id]) : [toViewer({ id })];
    if (!found) throw badInput(`X-Grantline-As: there is no user with the id ${quoted(header)}.`);
    return found;
  }

  #isInternal({ headers, address }: IncomingRequest, context: object): boolean {
    if (!this.options.internalIps?.length) return false;
    const { req } = context as { req?: Partial<IncomingMessage> };
    const remoteAddress = address ?? this.options.address?.(context) ?? req?.socket?.remoteAddress;
    if (!remoteAddress) return false;
    const hops = { headers: { 'x-forwarded-for': headers.get('x-forwarded-for') ?? '' }, socket: { remoteAddress } };
    const client = proxyAddress(hops as unknown as IncomingMessage, this.#proxies);
    return isIP(client) !== 0 && this.#internal(client, 0);
  }
}

function ranges(option: string, list: readonly string[] = []): InRange {
  try {
    return proxyAddress.compile([...list]);
  } catch (cause) {
    throw new TypeError(
      `${option} takes addresses and CIDR ranges such as "10.0.0.0/8": ${(cause as Error).message}.`,
      { cause },
    );
  }
}

function decoded(header: string): string | undefined {
  try {
    return decodeURIComponent(header);
  } catch {
    return undefined;
  }
}
