import type { Debugger, Runtime, Session } from 'node:inspector';

export interface Script {
  readonly url: string;
  readonly sourceMapUrl: string | undefined;
}

export interface Properties {
  readonly own: ReadonlyMap<string, Runtime.RemoteObject>;
  /** The engine's own slots, such as `[[FunctionLocation]]`. */
  readonly internal: ReadonlyMap<string, Runtime.RemoteObject>;
}

const HANDLE = 'grantline.inspected';

/** A short talk with this process's own engine. It opens no port, and each answer comes before `post` returns. */
export class Inspection {
  private constructor(private readonly session: Session) {}

  /** Throws where the runtime has no inspector. */
  static run<T>(work: (inspection: Inspection) => T): T {
    const session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    try {
      return work(new Inspection(session));
    } finally {
      session.disconnect();
    }
  }

  /** The inspector reaches a value only by an expression, so it is global for the length of this call. */
  remote(value: object): Runtime.RemoteObject {
    Reflect.set(globalThis, Symbol.for(HANDLE), value);
    try {
      const expression = `globalThis[Symbol.for("${HANDLE}")]`;
      return this.#post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result;
    } finally {
      Reflect.deleteProperty(globalThis, Symbol.for(HANDLE));
    }
  }

  properties(object: Runtime.RemoteObject | undefined): Properties {
    const objectId = object?.objectId;
    const found = objectId
      ? this.#post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', { objectId, ownProperties: true })
      : undefined;
    const byName = (list: readonly Runtime.InternalPropertyDescriptor[] = []) =>
      new Map(list.flatMap(({ name, value }) => (value ? [[name, value] as const] : [])));
    return { own: byName(found?.result), internal: byName(found?.internalProperties) };
  }

  /** Every script that is loaded, by id. */
  scripts(): Map<string, Script> {
    const scripts = new Map<string, Script>();
    this.session.on('Debugger.scriptParsed', ({ params }: { params: Debugger.ScriptParsedEventDataType }) => {
      const { scriptId, url, sourceMapURL } = params;
      scripts.set(scriptId, { url, sourceMapUrl: sourceMapURL || undefined });
    });
    this.#post('Debugger.enable', {});
    this.#post('Debugger.disable', {});
    return scripts;
  }

  #post<Result>(method: string, params: object): Result {
    let answer: { error: Error | null; result: unknown } | undefined;
    this.session.post(method, params, (error, result) => (answer = { error, result }));
    if (!answer || answer.error) throw answer?.error ?? new Error(`The inspector did not answer ${method}.`);
    return answer.result as Result;
  }
}
