/** What each command's file exports. Its usage and description are in main.ts. */
import type { ArgumentsCamelCase, Argv, CommandModule } from 'yargs';
import { watchInterrupts } from './interrupt.js';

export type Command = Pick<CommandModule, 'builder' | 'handler'>;

export function defineCommand<Flags>(
  builder: (command: Argv) => Argv<Flags>,
  run: (flags: ArgumentsCamelCase<Flags>) => Promise<void>,
): Command {
  const handler = async (flags: unknown): Promise<void> => {
    await watchInterrupts();
    await run(flags as ArgumentsCamelCase<Flags>);
  };
  return { builder: builder as Command['builder'], handler };
}
