import { Judge } from '../../decisions/Judge.js';
import { CodeError } from '../../policy/code.js';
import { actionFailures } from './actionFailures.js';
import { ANONYMOUS } from './addHolders.js';
import { Mistake, type Entry } from './Entry.js';
import type { Failure } from './explanation.js';
import { listFailures } from './listFailures.js';
import { contextOf, headersOf, type Stage } from './Stage.js';
import { stepFailures } from './stepFailures.js';

export interface TestResult {
  name: string;
  /** Empty when it passed. */
  report: string[];
}

/** Checks all expectations of one test, for each of its users. A mistake in one does not hide the others. */
export async function runTest(stage: Stage, test: Entry): Promise<TestResult> {
  const { trusted, fixtures } = stage;
  const report = new Set<string>();
  async function attempt(entry: Entry, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof Mistake) report.add(error.message);
      else if (error instanceof CodeError) report.add(`${entry.source}: ${error.message} ${error.cause ?? ''}`.trim());
      else throw error;
    }
  }

  let name = test.source;
  await attempt(test, async () => {
    const given = test.fields('name', 'as', 'headers', 'can', 'cannot', 'lists', 'run');
    const users = given.as?.items() ?? [];
    name = given.name?.text() ?? (users.map((user) => user.text()).join(', ') || name);
    if (users.length === 0) throw test.mistake(`Say who is asking: "as" takes users, or ${ANONYMOUS}.`);

    const expectations: [Entry, (judge: Judge) => Promise<Failure[]>][] = [];
    for (const section of [given.can, given.cannot]) {
      for (const [action, targets] of section?.entries() ?? []) {
        for (const target of targets.items()) {
          expectations.push([
            target,
            (judge) => actionFailures(judge, fixtures, action, target, section === given.can),
          ]);
        }
      }
    }
    for (const [model, entry] of given.lists?.entries() ?? []) {
      expectations.push([entry, (judge) => listFailures(judge, fixtures, fixtures.model(entry, model), entry)]);
    }
    const headers = headersOf(fixtures, given.headers);
    for (const step of given.run?.items() ?? [])
      expectations.push([step, ({ viewer }) => stepFailures(stage, viewer, headers, step)]);
    if (expectations.length === 0)
      throw test.mistake('This test expects nothing. Add "can", "cannot", "lists" or "run".');

    for (const user of users) {
      const viewer = user.text() === ANONYMOUS ? null : fixtures.user(user);
      const judge = new Judge(trusted.engine, trusted.session, viewer, { context: contextOf(headers) });
      for (const [expectation, failuresOf] of expectations) {
        await attempt(expectation, async () => {
          for (const { entry, problem, reasons } of await failuresOf(judge)) {
            const lines = reasons.map((reason) => `  ${fixtures.withNames(reason)}`);
            report.add([`${entry.source}: ${user.text()} ${problem}.`, ...lines].join('\n'));
          }
        });
      }
    }
  });
  return { name, report: [...report] };
}
