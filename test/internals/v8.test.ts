import { spawnSync } from 'node:child_process';
import { runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';
import { Inspection } from '../../src/graphql/describe/sources/Inspection.js';

const flags = new URL('../../dist/database/v8Flags.js', import.meta.url).href;

// V8 does no more about a flag that it does not know than to say so on standard error.
test('V8 knows each flag that is set', () => {
  const run = (code) => spawnSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8' });
  expect(run(`v8.setFlagsFromString('--no-such-flag')`).stderr).toContain('unrecognized flag');
  const setAll = `for (const set of Object.values(await import('${flags}'))) set()`;
  expect(run(setAll)).toMatchObject({ status: 0, stderr: '' });
});

test("the inspector gives a bound function's target, its place, and its script's source map", () => {
  const target = runInThisContext(
    '\n\n(function inner() {})\n//# sourceURL=made-up.js\n//# sourceMappingURL=made-up.map',
  );
  Inspection.run((inspection) => {
    const layers = inspection.layers(target.bind(null));
    expect(layers).toMatchObject([
      { name: 'bound inner', location: undefined },
      { name: 'inner', location: { lineNumber: 2 } },
    ]);
    const script = inspection.scripts().get(layers[1].location.scriptId);
    expect(script).toEqual({ url: 'made-up.js', sourceMapUrl: 'made-up.map' });
  });
});
