import { readFileSync } from 'node:fs';
import type { Debugger } from 'node:inspector';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AnyMap, LEAST_UPPER_BOUND, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import { remember } from '../../../base/maybePromise.js';
import { sourceText } from '../../schema/locate.js';
import { Inspection, type Script } from './Inspection.js';

export interface FunctionSource {
  /** Empty for an anonymous function. */
  readonly name: string;
  readonly source: string | undefined;
}

/**
 * Kept for the process, since listing them makes V8 drop all compiled WebAssembly, and the embedded database then needs
 * seconds to regain its speed.
 */
let scripts = new Map<string, Script>();

/** Finds where the user's functions were written. It does no work until it is asked, and then once for each. */
export class FunctionSources {
  readonly #found = new WeakMap<object, FunctionSource>();
  readonly #maps = new Map<string, TraceMap | null>();

  constructor(private readonly root: string | undefined) {}

  of(code: (...args: never[]) => unknown): FunctionSource {
    return remember(this.#found, code, () => {
      try {
        return Inspection.run((inspection) => this.#innermost(inspection, code));
      } catch {
        // Without an inspector the name is all there is to tell.
        return { name: code.name, source: undefined };
      }
    });
  }

  /** A library's function counts only where none of the layers is the user's. */
  #innermost(inspection: Inspection, code: object): FunctionSource {
    const layers = inspection
      .layers(code)
      .map(({ name, location }) => ({ name, source: location && this.#text(inspection, location) }));
    const located = layers.filter(({ source }) => source !== undefined);
    const own = located.findLast(({ source }) => !source?.includes('node_modules/'));
    return own ?? located[0] ?? layers[0] ?? { name: '', source: undefined };
  }

  #text(inspection: Inspection, { scriptId, lineNumber, columnNumber = 0 }: Debugger.Location): string | undefined {
    if (!scripts.has(scriptId)) scripts = inspection.scripts();
    const script = scripts.get(scriptId);
    if (!script) return undefined;
    const map = remember(this.#maps, scriptId, () => sourceMapOf(script));
    const place = { line: lineNumber + 1, column: columnNumber };
    const original = map
      ? [originalPositionFor(map, place), originalPositionFor(map, { ...place, bias: LEAST_UPPER_BOUND })]
      : [];
    const { source, line } = original.find((found) => found.source) ?? { source: script.url, line: place.line };
    const file = source?.startsWith('file:') ? fileURLToPath(source) : source;
    // A bundler names a source by a scheme of its own, as in webpack://app/./src/a.ts.
    return file && line ? sourceText(file.replace(/^[\w-]+:\/\/[^/]*\/(\.\/)?/, ''), line, this.root) : undefined;
  }
}

/** Null where there is none, or it cannot be read. The compiled line is then reported. */
function sourceMapOf({ url, sourceMapUrl }: Script): TraceMap | null {
  if (!sourceMapUrl) return null;
  try {
    const base = isAbsolute(url) ? pathToFileURL(url).href : url;
    const [, inline] = /^data:[^,]*base64,(.*)/s.exec(sourceMapUrl) ?? [];
    if (inline !== undefined) return new AnyMap(Buffer.from(inline, 'base64').toString(), base);
    const file = new URL(sourceMapUrl, base);
    return new AnyMap(readFileSync(file, 'utf8'), file.href);
  } catch {
    return null;
  }
}
