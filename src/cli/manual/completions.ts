// Writes each shell's completion script from the table of flags.
import { FLAGS, type Flag } from '../flags.js';

const spellingsOf = ({ name, short }: Flag): string[] =>
  [short && `-${short}`, name && `--${name}`].filter(Boolean) as string[];
const valuesOf = ({ choices, hints }: Flag): readonly string[] => choices ?? hints ?? [];
const takesPath = ({ value }: Flag): boolean => /FILE|DIR/.test(value ?? '');
/** A flag whose value is optional may be followed by a file. */
const needsValue = ({ value, bare }: Flag): boolean => value !== undefined && bare === undefined;
/** The first clause of its help, with nothing in it that a shell would need quoted. */
const summaryOf = ({ help }: Flag): string =>
  help
    .split(/[;:(]|, such as/)[0]
    .replace(/[^\w\s,.=-]/g, '')
    .trim();

const WITH_VALUES = FLAGS.filter((flag) => valuesOf(flag).length > 0);

function bash(): string {
  const pattern = (flags: readonly Flag[]): string => flags.flatMap(spellingsOf).join('|');
  const choices = (flag: Flag): string => {
    const reply = `COMPREPLY=($(compgen -W '${valuesOf(flag).join(' ')}' -- "$cur"))`;
    const leave = needsValue(flag) ? 'return' : '[[ -n $joined ]] && return';
    return `    ${pattern([flag])}) ${reply}; ${leave} ;;`;
  };
  const withFreeText = FLAGS.filter(
    (flag) => needsValue(flag) && !takesPath(flag) && !WITH_VALUES.includes(flag),
  );
  return `_lq() {
  local cur=\${COMP_WORDS[COMP_CWORD]} prev=\${COMP_WORDS[COMP_CWORD-1]} joined=
  if [[ $cur == = ]]; then cur= joined=1; elif [[ $prev == = ]]; then prev=\${COMP_WORDS[COMP_CWORD-2]} joined=1; fi
  COMPREPLY=()
  case $prev in
${WITH_VALUES.map(choices).join('\n')}
    ${pattern(withFreeText)}) compopt +o default 2>/dev/null; return ;;
  esac
  COMPREPLY=()
  [[ $cur == -* ]] && COMPREPLY=($(compgen -W '${FLAGS.flatMap(spellingsOf).join(' ')}' -- "$cur"))
  return 0
}
complete -o default -F _lq lq
`;
}

/** How zsh completes a flag's value. */
function zshAction(flag: Flag): string {
  if (takesPath(flag)) {
    // In `NAME=FILE`, the path starts after the `=`.
    return flag.value?.includes('=') ? '{compset -P 1 "*=" && _files}' : '_files';
  }
  return valuesOf(flag).length ? `(${valuesOf(flag).join(' ')})` : ' ';
}

function zshSpec(flag: Flag, spelling: string): string {
  const name = flag.repeats ? `*${spelling}` : spelling;
  const summary = `[${summaryOf(flag)}]`;
  const value = `${flag.value}:${zshAction(flag)}`;
  const isLong = spelling.startsWith('--');
  if (needsValue(flag)) {
    const joiner = isLong ? '=' : '+';
    return `${name}${joiner}${summary}:${value}`;
  }
  if (flag.value && isLong) return `${name}=-${summary}::${value}`;
  return name + summary;
}

function zsh(): string {
  const specs = FLAGS.flatMap((flag) =>
    spellingsOf(flag).map((spelling) => `    '${zshSpec(flag, spelling)}' \\`),
  );
  return `#compdef lq
_lq() {
  _arguments -s -S \\
${specs.join('\n')}
    '*:file:_files'
}
if [ "$funcstack[1]" = _lq ]; then _lq "$@"; else compdef _lq lq; fi
`;
}

function fish(): string {
  const line = (flag: Flag): string => {
    const words = ['complete -c lq'];
    if (flag.short) words.push(`-s ${flag.short}`);
    if (flag.name) words.push(`-l ${flag.name}`);
    if (needsValue(flag)) words.push(takesPath(flag) ? '-r' : '-x');
    if (valuesOf(flag).length) words.push(`-a '${valuesOf(flag).join(' ')}'`);
    words.push(`-d '${summaryOf(flag)}'`);
    return `${words.join(' ')}\n`;
  };
  return FLAGS.map(line).join('');
}

const valueEntries = (entry: (spelling: string, values: readonly string[]) => string): string =>
  WITH_VALUES.filter(needsValue)
    .flatMap((flag) => spellingsOf(flag).map((spelling) => entry(spelling, valuesOf(flag))))
    .join('\n');

function elvish(): string {
  const candidates = FLAGS.flatMap((flag) =>
    spellingsOf(flag).map(
      (spelling) =>
        `    edit:complex-candidate '${spelling}' &display='${spelling}  ${summaryOf(flag)}'`,
    ),
  );
  return `use str
set edit:completion:arg-completer[lq] = {|@words|
  var values = [
${valueEntries((spelling, values) => `    &'${spelling}'=[${values.join(' ')}]`)}
  ]
  if (has-key $values $words[-2]) {
    all $values[$words[-2]]
  } elif (str:has-prefix $words[-1] '-') {
${candidates.join('\n')}
  } else {
    edit:complete-filename $words[-1]
  }
}
`;
}

/** PowerShell ignores case in keys, and `-l` is not `-L`. */
function powershell(): string {
  const candidates = FLAGS.flatMap((flag) =>
    spellingsOf(flag).map((spelling) => `    ,@('${spelling}', '${summaryOf(flag)}')`),
  );
  const valuesCase = (spelling: string, values: readonly string[]): string => {
    const quoted = values.map((value) => `'${value}'`);
    return `    '${spelling}' { ${quoted.join(', ')} }`;
  };
  return `Register-ArgumentCompleter -Native -CommandName lq -ScriptBlock {
  param($word, $command, $cursor)
  $previous = "$($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | Select-Object -Last 1)"
  $values = switch -CaseSensitive ($previous) {
${valueEntries(valuesCase)}
  }
  if ($values) { return $values | Where-Object { $_ -clike "$word*" } }
  if (-not $word.StartsWith('-')) { return }
  @(
${candidates.join('\n')}
  ) | Where-Object { $_[0] -clike "$word*" } | ForEach-Object {
    [System.Management.Automation.CompletionResult]::new($_[0], $_[0], 'ParameterName', $_[1])
  }
}
`;
}

const SCRIPTS: Readonly<Record<string, () => string>> = { bash, zsh, fish, elvish, powershell };

export const completionScript = (shell: string): string => SCRIPTS[shell]();
