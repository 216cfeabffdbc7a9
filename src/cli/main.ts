#!/usr/bin/env node
import { CommanderError } from 'commander';
import { createProgram } from './createProgram.js';

const USAGE_ERROR = 2;

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : USAGE_ERROR;
  } else {
    process.exitCode = 1;
    const debugging = process.env.GRANTLINE_LOG_LEVEL === 'debug';
    console.error(error instanceof Error && !debugging ? error.message : error);
  }
}

// A project's modules may hold timers or sockets open, so the process is ended once its output is out.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
