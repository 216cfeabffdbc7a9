import type { EntityManager } from '@mikro-orm/postgresql';
import { CompiledQuery, type Kysely } from 'kysely';
import { isDeadlock } from './databaseErrors.js';
import type { Planning } from './PlannedQuery.js';
import { runPlanned } from './runPlanned.js';
import { compile } from './sql.js';
import { noteStatement } from './statementWatch.js';

const ATTEMPTS = 3;

/** Rules are only ever part of these. Other statements may fire the application's triggers, so no setting is changed. */
const mayHoldRules = /^[\s(]*(select|with)\b/i;

/** Runs Grantline's own SQL on an entity manager's connection, inside its transaction if it has one. */
export class Session {
  constructor(
    readonly em: EntityManager,
    readonly connectionType: 'read' | 'write' = 'write',
  ) {}

  /** Runs `work` with an empty identity map in a transaction, or under a savepoint where one is open already. */
  transaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.fork().em.transactional((em) => work(new Session(em)));
  }

  /** Runs `work` again after a deadlock, unless it is part of a larger transaction, whose locks would still stand. */
  async retriedTransaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.transaction(work);
      } catch (error) {
        if (!isDeadlock(error) || attempt === ATTEMPTS || this.em.isInTransaction()) throw error;
      }
    }
  }

  /** The same connection, transaction and filters, with an empty identity map. */
  fork(): Session {
    return new Session(this.em.fork({ keepTransactionContext: true }), this.connectionType);
  }

  /** Takes SQL from the builders in sql.ts. */
  async query<Row = Record<string, unknown>>(sql: string, planning: Planning = 'each'): Promise<Row[]> {
    const { text, values } = compile(sql);
    return this.run(text, values, planning);
  }

  /** Takes what `compile` gives. Every statement passes the ORM's logger, like the ORM's own. */
  async run<Row>(text: string, values: string[], planning: Planning): Promise<Row[]> {
    const { em } = this;
    noteStatement(text);
    const connection = em.getConnection(this.connectionType);
    const logger = em.config.getLogger();
    const started = performance.now();
    const entry = () => ({ query: text, took: Math.round((performance.now() - started) * 100) / 100 });
    try {
      await connection.ensureConnection();
      const { rows } = await em.withSessionContext(
        em.getTransactionContext(),
        (transaction?: Kysely<unknown>) =>
          mayHoldRules.test(text)
            ? runPlanned<Row>(connection, transaction, { text, values, planning })
            : (transaction ?? connection.getClient()).executeQuery<Row>(CompiledQuery.raw(text, values)),
        connection,
      );
      logger.logQuery({ ...entry(), level: 'info', results: rows.length });
      return rows;
    } catch (error) {
      logger.logQuery({ ...entry(), level: 'error' });
      throw error;
    }
  }
}
