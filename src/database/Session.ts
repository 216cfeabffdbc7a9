import type { EntityManager } from '@mikro-orm/postgresql';
import { SpanKind } from '@opentelemetry/api';
import { CompiledQuery, type Kysely } from 'kysely';
import { inOrder } from '../base/maybePromise.js';
import { type Planning } from '../sql/sql.js';
import { compile, type Sql } from '../sql/template.js';
import { lostRace } from './databaseErrors.js';
import { mayReadStale, readingFresh, withSessionContext } from './ormInternals.js';
import type { Premise } from './PlannedQuery.js';
import { amongWriters } from './poolShares.js';
import type { Budget } from './request/Budget.js';
import { inSpan } from './request/spans.js';
import { roundTrips, runPlanned, takesPremises } from './runPlanned.js';
import { inTurn } from './savepoints.js';
import { noteStatement } from './statementWatch.js';

const ATTEMPTS = 3;

type Results<Steps extends (() => unknown)[]> = { [Index in keyof Steps]: Awaited<ReturnType<Steps[Index]>> };

/** Rules are only ever part of these. Other statements may fire the application's triggers, so no setting is changed. */
const mayHoldRules = /^[\s(]*(select|with)\b/i;

/** Runs Grantline's own SQL on an entity manager's connection, inside its transaction if it has one. */
export class Session {
  constructor(
    readonly em: EntityManager,
    readonly connectionType: 'read' | 'write' = 'write',
    /** Counts the rows that it reads. */
    private readonly budget?: Budget,
    private readonly premise?: Premise,
  ) {}

  /** Whether a read can take a premise along. In a transaction, what a premise sets would outlast it. */
  get takesPremises(): boolean {
    const { em } = this;
    return !em.isInTransaction() && !em.getSessionContext() && takesPremises(em.getConnection(this.connectionType));
  }

  with({ budget = this.budget, premise = this.premise }: { budget?: Budget; premise?: Premise }): Session {
    return new Session(this.em, this.connectionType, budget, premise);
  }

  /**
   * Runs `work` with an empty identity map in a transaction, or under a savepoint where one is open already. The
   * isolation level is by default the database's, on which the application's resolvers may rest.
   */
  transaction<T>(work: (session: Session) => Promise<T>, isolationLevel?: 'read committed'): Promise<T> {
    const { em } = this.fork();
    const begin = () =>
      em.transactional((inner) => work(new Session(readingFresh(inner, 'write'))), { isolationLevel });
    return em.isInTransaction() ? inTurn(em, begin) : amongWriters(em, begin);
  }

  /**
   * For Grantline's own writes, whose statements must see what was committed while they waited for a lock. Runs `work`
   * again after it lost a race, unless it is part of a larger transaction, whose locks and snapshot would still stand.
   */
  async retriedTransaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.transaction(work, 'read committed');
      } catch (error) {
        if (!lostRace(error) || attempt === ATTEMPTS || this.em.isInTransaction()) throw error;
      }
    }
  }

  /**
   * Runs steps side by side. In a transaction, the reads that they ask for in one turn share a round trip, in the order
   * in which they were asked. It waits for them all, and throws the first failure in the order of the steps.
   */
  together<Steps extends (() => unknown)[]>(...steps: Steps): Promise<Results<Steps>> {
    const run = () => inOrder(steps.map(async (step) => step())) as Promise<Results<Steps>>;
    const transaction = this.em.getTransactionContext<Kysely<unknown>>();
    return transaction ? roundTrips.gathering(transaction, run) : run();
  }

  /** The same connection, transaction and filters, with an empty identity map, no result cache, and real transactions. */
  fork(): Session {
    const em = this.em.fork({ keepTransactionContext: true, disableTransactions: false });
    return new Session(readingFresh(em, this.connectionType), this.connectionType);
  }

  /** For scopes and checks, which must not decide on what the ORM has cached, or on a replica that nobody chose. */
  freshEm(): EntityManager {
    return mayReadStale(this.em) ? this.fork().em : this.em;
  }

  async query<Row = Record<string, unknown>>(sql: Sql, planning: Planning = 'each'): Promise<Row[]> {
    const { text, values } = compile(sql);
    return this.run(text, values, planning);
  }

  /** Takes what `compile` gives. Every statement passes the ORM's logger, like the ORM's own. */
  run<Row>(text: string, values: string[], planning: Planning): Promise<Row[]> {
    return inSpan('grantline.statement', () => this.#send<Row>(text, values, planning), {
      kind: SpanKind.CLIENT,
      attributes: (rows) => ({
        'db.system.name': 'postgresql',
        'db.query.text': text,
        'db.response.returned_rows': rows?.length,
      }),
    });
  }

  async #send<Row>(text: string, values: string[], planning: Planning): Promise<Row[]> {
    const { em } = this;
    const premise = this.premise?.isNeededBy(text) ? this.premise : undefined;
    noteStatement(text);
    const connection = em.getConnection(this.connectionType);
    const logger = em.config.getLogger();
    const started = performance.now();
    const entry = () => ({ query: text, took: Math.round((performance.now() - started) * 100) / 100 });
    try {
      await connection.ensureConnection();
      const { rows } = await withSessionContext(em, connection, (transaction) =>
        mayHoldRules.test(text)
          ? runPlanned<Row>(connection, transaction, { text, values, planning, budget: this.budget }, premise)
          : (transaction ?? connection.getClient()).executeQuery<Row>(CompiledQuery.raw(text, values)),
      );
      if (premise) logger.logQuery({ query: premise.text, level: 'info', results: 1 });
      logger.logQuery({ ...entry(), level: 'info', results: rows.length });
      return rows;
    } catch (error) {
      logger.logQuery({ ...entry(), level: 'error' });
      if (!lostRace(error) || em.isInTransaction()) throw error;
      premise?.abandon();
      // On its own it ran at the database's default level.
      return this.retriedTransaction((session) => session.run<Row>(text, values, planning));
    }
  }
}
