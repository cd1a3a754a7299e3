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
  const choices = (flag: Flag): string =>
    `    ${pattern([flag])}) COMPREPLY=($(compgen -W '${valuesOf(flag).join(' ')}' -- "$cur")); ${needsValue(flag) ? 'return' : '[[ -n $joined ]] && return'} ;;`;
  return `_lq() {
  local cur=\${COMP_WORDS[COMP_CWORD]} prev=\${COMP_WORDS[COMP_CWORD-1]} joined=
  if [[ $cur == = ]]; then cur= joined=1; elif [[ $prev == = ]]; then prev=\${COMP_WORDS[COMP_CWORD-2]} joined=1; fi
  COMPREPLY=()
  case $prev in
${WITH_VALUES.map(choices).join('\n')}
    ${pattern(FLAGS.filter((flag) => needsValue(flag) && !takesPath(flag) && !WITH_VALUES.includes(flag)))}) compopt +o default 2>/dev/null; return ;;
  esac
  COMPREPLY=()
  [[ $cur == -* ]] && COMPREPLY=($(compgen -W '${FLAGS.flatMap(spellingsOf).join(' ')}' -- "$cur"))
  return 0
}
complete -o default -F _lq lq
`;
}

/** In `NAME=FILE`, the path starts after the `=`. */
const zshFiles = ({ value }: Flag): string =>
  value?.includes('=') ? '{compset -P 1 "*=" && _files}' : '_files';

function zsh(): string {
  const specs = FLAGS.flatMap((flag) =>
    spellingsOf(flag).map((spelling) => {
      const action = takesPath(flag)
        ? zshFiles(flag)
        : valuesOf(flag).length
          ? `(${valuesOf(flag).join(' ')})`
          : ' ';
      const isLong = spelling.startsWith('--');
      const [joiner, value] = needsValue(flag)
        ? [isLong ? '=' : '+', `:${flag.value}:${action}`]
        : flag.value && isLong
          ? ['=-', `::${flag.value}:${action}`]
          : ['', ''];
      return `    '${flag.repeats ? '*' : ''}${spelling}${joiner}[${summaryOf(flag)}]${value}' \\`;
    }),
  );
  return `#compdef lq\n_lq() {\n  _arguments -s -S \\\n${specs.join('\n')}\n    '*:file:_files'\n}\nif [ "$funcstack[1]" = _lq ]; then _lq "$@"; else compdef _lq lq; fi\n`;
}

function fish(): string {
  const line = (flag: Flag): string => {
    const value = needsValue(flag) ? (takesPath(flag) ? ' -r' : ' -x') : '';
    return `complete -c lq${flag.short ? ` -s ${flag.short}` : ''}${flag.name ? ` -l ${flag.name}` : ''}${value}${valuesOf(flag).length ? ` -a '${valuesOf(flag).join(' ')}'` : ''} -d '${summaryOf(flag)}'\n`;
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
  return `Register-ArgumentCompleter -Native -CommandName lq -ScriptBlock {
  param($word, $command, $cursor)
  $previous = "$($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | Select-Object -Last 1)"
  $values = switch -CaseSensitive ($previous) {
${valueEntries((spelling, values) => `    '${spelling}' { ${values.map((value) => `'${value}'`).join(', ')} }`)}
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
