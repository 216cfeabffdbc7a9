import { register } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';

export type ImportModule = (file: string, shownAs: string) => Promise<Record<string, unknown>>;

let registered = false;

/**
 * Imports a project's TypeScript or JavaScript, which needs no build step and no node_modules of its own. Node never
 * forgets a module, so each `reload` after the start has URLs of its own.
 */
export function moduleImporter(reload = 0): ImportModule {
  return async (file, shownAs) => {
    if (!registered) {
      registered = true;
      process.setSourceMapsEnabled(true);
      register(`./moduleHooks${extname(import.meta.url)}`, import.meta.url);
    }
    try {
      return (await import(pathToFileURL(file).href + (reload > 0 ? `?reload=${reload}` : ''))) as Record<
        string,
        unknown
      >;
    } catch (cause) {
      const { message = String(cause), stack = '' } = cause as Partial<Error>;
      if (/^\S.*:\d+: /.test(message)) throw cause;
      const line = stack.split(`${file}:`)[1]?.match(/^\d+/)?.[0];
      throw new Error(`${shownAs}${line ? `:${line}` : ''}: ${message}`, { cause });
    }
  };
}
