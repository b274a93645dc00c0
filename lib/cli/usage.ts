/** The parser's complaints about a command line, in the form of our other messages. */
import { suggestion } from '../model/messages.js';

export const flagName = (option: string): string => option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

/** `flags` are the names that the command takes. */
export function usageFault(complaint: string, words: readonly string[], flags: readonly string[]): string {
  const message = complaint.replace(/\s*\n\s*/g, ' ');
  if (message.startsWith('Did you mean')) return `there is no command ${words[0]}. ${message}`;
  const [, flag, given, choices] = /^Invalid values: Argument: (\S+), Given: (.*), Choices: (.*)/.exec(message) ?? [];
  if (flag !== undefined) return `expected one of ${choices.replaceAll('"', '')} for --${flag}, received ${given}`;
  const listed = /^Unknown arguments?: (.*)/.exec(message)?.[1].split(', ');
  if (!listed) return message;
  // It lists a flag with hyphens in camel case too.
  const names = listed.filter((name) => flagName(name) === name || !listed.includes(flagName(name)));
  const known = flags.map((name) => `--${flagName(name)}`);
  return `Unknown argument${names.length > 1 ? 's' : ''}: ${names.join(', ')}${suggestion(`--${names[0]}`, known, 2)}`;
}
