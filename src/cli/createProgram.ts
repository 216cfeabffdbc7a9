import { readFileSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';

/** Each command is imported when it runs, so that `--help` is instant. */
export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const program = new Command('grantline')
    .description('A GraphQL server that enforces permissions written as schema directives.')
    .version(version)
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();

  onDatabase(withIdentity(inProject(program.command('serve'))))
    .description('serve /graphql, /console/ and /health')
    .addOption(new Option('--port <number>', '0 takes a free one').env('PORT').default(4000).argParser(port))
    .addOption(
      new Option('--host <address>', '0.0.0.0 for all').env('GRANTLINE_HOST').default('127.0.0.1').argParser(filled),
    )
    .option('--dev', 'reload on changes; open introspection to all, and _meta and provenance to this machine')
    .option('--no-migrate', 'leave the tables to "grantline migrate"')
    .addOption(
      new Option('--log-level <level>', 'debug adds a line for each request')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .env('GRANTLINE_LOG_LEVEL')
        .default('info'),
    )
    .addOption(
      new Option('--metrics-port <number>', 'serve /metrics on this port')
        .env('GRANTLINE_METRICS_PORT')
        .argParser(port),
    )
    .addOption(
      new Option('--metrics-host <address>', 'and on this address')
        .env('GRANTLINE_METRICS_HOST')
        .default('127.0.0.1')
        .argParser(filled),
    )
    .action(async (dir, flags) => (await import('./serve.js')).serve(dir, flags));

  inProject(program.command('init'))
    .description('write a starter project')
    .action(async (dir) => (await import('./init.js')).init(dir));

  program
    .command('introspect')
    .description('print the SDL of an existing database, closed')
    .addOption(
      new Option('--database <url>', 'a PostgreSQL server, which is only read')
        .env('DATABASE_URL')
        .argParser(filled)
        .makeOptionMandatory(),
    )
    .option('--schema <name>', 'a schema of the database (default: public); repeatable', collect)
    .action(async (flags) => (await import('./introspect/introspect.js')).introspect(flags));

  withIdentity(inProject(program.command('check')))
    .description('check the project, and print who may do what')
    .option('--database <url>', 'also check it against this database, which is only read', filled)
    .action(async (dir, flags) => (await import('./check.js')).check(dir, flags));

  withIdentity(program.command('test'))
    .description('run policy tests on a throw-away database')
    .argument('<files...>', 'YAML files, beside the schema or naming its folder as "project"')
    .option('--coverage', 'name each rule, guard and validation that no test has seen both pass and refuse')
    .option('--require-coverage', 'the same, and fail if there is one')
    .option('--junit <file>', 'also write the results as JUnit XML', filled)
    .action(async (files, flags) => (await import('./test.js')).test(files, flags));

  withIdentity(program.command('diff'))
    .description('print how two versions of a project differ in who can do what')
    .argument('<old>', 'a project folder, or a git revision of the other folder')
    .argument('[new]', 'the same', 'schema')
    .option('--database <url>', 'also count who gains and loses objects in this database, which is only read', filled)
    .addOption(new Option('--fail-on <change>', 'wider passes only what is narrower').choices(['wider', 'any']))
    .addOption(new Option('--json', 'print JSON').conflicts('markdown'))
    .option('--markdown', 'print Markdown, for a pull request')
    .action(async (old, next, flags) => (await import('./diff/diff.js')).diff(old, next, flags));

  withIdentity(inProject(program.command('schema')))
    .description('print the served schema as SDL')
    .action(async (dir, flags) => (await import('./schema.js')).schema(dir, flags));

  withIdentity(inProject(program.command('types')))
    .description('write TypeScript types for resolvers and rules in code')
    .option('--out <file>', 'default: grantline.types.ts in the project folder', filled)
    .option('--check', 'write nothing, and fail if the file is out of date')
    .action(async (dir, flags) => (await import('./types/types.js')).types(dir, flags));

  onDatabase(withIdentity(inProject(program.command('migrate'))))
    .description('bring the tables in line with the schema')
    .addOption(new Option('--print', 'print the SQL and change nothing').conflicts('allow'))
    .option('--allow <name>', 'also apply this change that could lose data; repeatable', collect)
    .action(async (dir, flags) => (await import('./migrate.js')).migrate(dir, flags));

  onDatabase(withIdentity(inProject(program.command('reindex'))))
    .description('compare the indexes of grants with their objects, and put them right')
    .option('--check', 'change nothing, and exit with 1 if one is wrong')
    .action(async (dir, flags) => (await import('./reindex.js')).reindex(dir, flags));

  withIdentity(inProject(program.command('move')))
    .description('copy the embedded database into an empty database on a server')
    .requiredOption('--to <url>', 'the PostgreSQL server', filled)
    .option('--data <dir>', 'the folder of the embedded database', filled, '.grantline')
    .action(async (dir, flags) => (await import('./move.js')).move(dir, flags));

  const user = program.command('user').description('add accounts, and set their passwords and flags');
  const onUser = (name: string) => onDatabase(inProject(user.command(name).argument('<username>')));
  onUser('add')
    .description('add an account; the password is asked for, or read from standard input')
    .option('--staff', 'may read _meta and provenance')
    .option('--superuser', 'holds every permission, and is staff too')
    .action(async (username, dir, flags) => (await import('./user.js')).addUser(username, dir, flags));
  onUser('password')
    .description("set an account's password and end its tokens")
    .action(async (username, dir, flags) => (await import('./user.js')).setPassword(username, dir, flags));
  const flagsCommand = onUser('flags')
    .description("show or change an account's flags")
    .action(async (username, dir, flags) => (await import('./user.js')).setFlags(username, dir, flags));
  for (const flag of ['active', 'staff', 'superuser']) {
    flagsCommand.option(`--${flag}`, 'switch on').option(`--no-${flag}`, 'switch off');
  }

  return program;
}

function inProject(command: Command): Command {
  return command.argument('[dir]', 'the project folder', 'schema');
}

function withIdentity(command: Command): Command {
  const description =
    'how callers sign in (default: accounts); jwt needs GRANTLINE_JWT_SECRET or GRANTLINE_JWT_JWKS_URL';
  return command.addOption(new Option('--identity <mode>', description).choices(['accounts', 'jwt']));
}

function onDatabase(command: Command): Command {
  return command
    .addOption(
      new Option('--database <url>', 'a PostgreSQL server (env: DATABASE_URL)').conflicts('data').argParser(filled),
    )
    .option('--data <dir>', 'the folder of the embedded database (default: .grantline)', filled);
}

function port(value: string): number {
  if (!/^\d+$/.test(value) || Number(value) > 65_535)
    throw new InvalidArgumentError('Expected a port from 0 to 65535.');
  return Number(value);
}

/** An unset shell variable must not turn into "all addresses" or "this folder". */
function filled(value: string): string {
  if (value.trim() === '') throw new InvalidArgumentError('It is empty.');
  return value;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
