// Writes a command that can be pasted into a shell, whatever text its words hold.
import { hasControls } from './escape.js';

function shellQuoted(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  if (!hasControls(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const escaped = (character: string): string =>
    hasControls(character)
      ? Buffer.from(character).toString('hex').replace(/../g, '\\x$&')
      : character.replace(/['\\]/, '\\$&');
  return `$'${[...word].map(escaped).join('')}'`;
}

export const shellCommand = (words: readonly string[]): string => words.map(shellQuoted).join(' ');
