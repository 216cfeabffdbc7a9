import DataLoader from 'dataloader';
import { remember } from './maybePromise.js';

/** Gathers the requests of one tick by group. It caches nothing, so an answer is never older than its question. */
export class Batches<Group, Request, Answer> {
  readonly #loaders = new Map<Group, DataLoader<Request, Answer>>();

  constructor(private readonly run: (group: Group, requests: readonly Request[]) => Promise<readonly Answer[]>) {}

  load(group: Group, request: Request): Promise<Answer> {
    const make = () => new DataLoader<Request, Answer>((requests) => this.run(group, requests), { cache: false });
    return remember(this.#loaders, group, make).load(request);
  }
}
