import type { Debugger, Runtime, Session } from 'node:inspector';

export interface Script {
  readonly url: string;
  readonly sourceMapUrl: string | undefined;
}

export interface Layer {
  /** Empty for an anonymous function. */
  readonly name: string;
  /** A bound or native function has none. */
  readonly location: Debugger.Location | undefined;
}

const HANDLE = 'grantline.inspected';
/** Ends a chain of markers that leads back to itself. */
const MAX_LAYERS = 16;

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

  /**
   * A function, and then each that it is known to stand for: the target of `bind`, or its `__wrapped__`. What a closure
   * holds tells nothing, since a logger is handed in and called just as a resolver is.
   */
  layers(code: object): Layer[] {
    const layers: Layer[] = [];
    let layer: Runtime.RemoteObject | undefined = this.#remote(code);
    while (layer?.type === 'function' && layers.length < MAX_LAYERS) {
      const { result, internalProperties = [] }: Runtime.GetPropertiesReturnType = this.#post('Runtime.getProperties', {
        objectId: layer.objectId,
        ownProperties: true,
      });
      const name: unknown = valueIn(result, 'name')?.value;
      // The protocol does not promise the names of these two slots.
      const location: Debugger.Location | undefined = valueIn(internalProperties, '[[FunctionLocation]]')?.value;
      layers.push({ name: typeof name === 'string' ? name : '', location });
      layer = valueIn(result, '__wrapped__') ?? valueIn(internalProperties, '[[TargetFunction]]');
    }
    return layers;
  }

  /** The inspector reaches a value only by an expression, so it is global for the length of this call. */
  #remote(value: object): Runtime.RemoteObject {
    Reflect.set(globalThis, Symbol.for(HANDLE), value);
    try {
      const expression = `globalThis[Symbol.for("${HANDLE}")]`;
      return this.#post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result;
    } finally {
      Reflect.deleteProperty(globalThis, Symbol.for(HANDLE));
    }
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

function valueIn(properties: readonly Runtime.InternalPropertyDescriptor[], name: string) {
  return properties.find((property) => property.name === name)?.value;
}
