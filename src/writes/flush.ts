import { EventType, ValidationError, type EventSubscriber, type FlushEventArgs } from '@mikro-orm/postgresql';
import { finerText } from '../base/instants.js';
import {
  inOneBatch,
  isTransactionsOwn,
  keepPayloads,
  markChanged,
  markUnchanged,
  snapshotOf,
  updateAlike,
} from '../database/ormInternals.js';
import { requireStored } from '../database/ormPatches.js';
import type { Judge } from '../decisions/Judge.js';
import { columnsOf, type Model } from '../model/model.js';
import type { Draft } from './Draft.js';
import { invalid } from './parseValue.js';

const entityEvents = Object.values(EventType).filter((event) => !/Transaction|Flush/.test(event));
const flushEvents = Object.values(EventType).filter((event) => event.endsWith('Flush'));

/** Whether the application's hooks or subscribers hear of the model's writes. */
export function isWatched({ session, engine }: Judge, model: Model): boolean {
  const events = session.em.getEventManager();
  const hearsFlush = (subscriber: EventSubscriber) =>
    !(subscriber instanceof ExactPayloads) &&
    !isTransactionsOwn(subscriber) &&
    flushEvents.some((event) => event in subscriber);
  const hears = (member: Model) => entityEvents.some((it) => events.hasListeners(it, engine.storage.entityOf(member)));
  return [...events.getSubscribers()].some(hearsFlush) || [model, ...model.family].some(hears);
}

/** Sends the drafts to the database. With `changesLists`, update hooks run even where no column changes. */
export async function flush(judge: Judge, drafts: readonly Draft[], { changesLists = false } = {}): Promise<void> {
  const { em } = judge.session;
  const [first] = drafts;
  if (!first) return;
  const { model } = first;
  const watched = isWatched(judge, model);
  const trigger = changesLists && (!model.derived || watched) ? harmlessProperty(judge, model) : undefined;
  const payloads = new ExactPayloads(drafts, trigger, !watched && first.storedKey !== undefined && drafts.length > 1);
  for (const draft of drafts) {
    if (draft.storedKey) markChanged(em, draft.entity, alwaysWritten(judge, draft));
    payloads.touch(judge, draft);
  }
  // A transaction has its own subscribers, so this one ends with it.
  em.getEventManager().registerSubscriber(payloads);
  const send = () => em.persist(drafts.map(({ entity }) => entity)).flush();
  try {
    // The ORM's update of many rows has a CASE with a branch for each, which must stay short.
    await (first.storedKey ? send() : inOneBatch(em, drafts.length, send));
  } catch (error) {
    const [, name = ''] =
      (error instanceof ValidationError && /^Value for \w+\.(\w+) is required/.exec(error.message)) || [];
    const field = model.fields.get(name);
    throw field?.exposed ? invalid(field, 'is required') : error;
  }
  // Nothing can have changed them since, which the transaction's last flush would take as long again to find out.
  if (!watched) return em.clear();
  // The ORM would take each text for a change, and send it again.
  for (const [entity, names] of payloads.rewritten) markUnchanged(em, entity, names);
}

export async function remove({ session: { em } }: Judge, entities: object[]): Promise<void> {
  await inOneBatch(em, entities.length, () => em.remove(entities).flush());
}

/** Corrects what the ORM is about to send. */
class ExactPayloads implements EventSubscriber {
  readonly rewritten = new Map<object, string[]>();
  readonly #entities: Set<object>;
  readonly #touched = new Map<object, unknown>();

  /**
   * `trigger` is a property that is marked as changed only so that the ORM sees an update. With `sendsAlike`, no
   * code waits for the updates, so those that set the same values can be one statement.
   */
  constructor(
    drafts: readonly Draft[],
    private readonly trigger: string | undefined,
    private readonly sendsAlike: boolean,
  ) {
    this.#entities = new Set(drafts.map(({ entity }) => entity));
  }

  touch({ session: { em } }: Judge, { entity, assignments }: Draft): void {
    const { trigger } = this;
    if (trigger === undefined || assignments.some(({ field }) => field.name === trigger)) return;
    this.#touched.set(entity, Reflect.get(snapshotOf(em, entity), trigger));
    markChanged(em, entity, [trigger]);
  }

  async onFlush({ em, uow }: FlushEventArgs): Promise<void> {
    const own = uow.getChangeSets().filter(({ entity }) => this.#entities.delete(entity));
    for (const { entity, payload, originalEntity } of own) {
      requireStored(payload);
      // Hooks that compare the two find it unchanged.
      if (this.trigger !== undefined && this.#touched.has(entity))
        Object.assign(originalEntity ?? {}, { [this.trigger]: this.#touched.get(entity) });
      // The ORM writes a Date in milliseconds.
      const exact = Object.keys(payload).flatMap((name) => {
        const text = finerText(Reflect.get(entity, name));
        return text ? [[name, text] as const] : [];
      });
      Object.assign(payload, Object.fromEntries(exact));
      this.rewritten.set(
        entity,
        exact.map(([name]) => name),
      );
    }
    keepPayloads(em, (entity) => Boolean(this.rewritten.get(entity)?.length));
    if (this.sendsAlike) await updateAlike(em, own);
  }
}

/**
 * The ORM skips a value that it takes for the stored one. For times and fractions it compares too coarsely. And where
 * the stored value may be hidden, an `updatedAt` that stays put would confirm a guess at it.
 */
function alwaysWritten({ engine }: Judge, { assignments }: Draft): string[] {
  const always = assignments.filter((assignment) => {
    const { field } = assignment;
    const coarse = assignment.kind === 'scalar' && /^(timestamp|decimal|float)/.test(assignment.field.column.kind);
    const unlinks = assignment.kind === 'relation' && assignment.keys.length === 0;
    const guarded = !field.filterable || Boolean(engine.policy.readGuards.get(field)?.length);
    return coarse || unlinks || guarded;
  });
  return always.map(({ field }) => field.name);
}

/** One that is the same after it has been read and written again. */
function harmlessProperty({ engine }: Judge, model: Model): string | undefined {
  const { properties, primaryKeys } = engine.storage.entityOf(model);
  const harmless = [...model.fields.values()].find((field) => {
    const columns = columnsOf(field);
    const exact = columns.length > 0 && columns.every(({ kind }) => ['text', 'int', 'boolean', 'uuid'].includes(kind));
    return exact && field.kind !== 'computed' && field.writable && !field.primary && properties[field.name];
  });
  return harmless?.name ?? primaryKeys[0];
}
