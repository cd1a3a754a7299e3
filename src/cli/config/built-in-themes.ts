// The themes that come with lq, in the form of a theme file.

export interface ThemeFile {
  readonly tags: readonly string[];
  readonly elements: Readonly<Record<string, string>>;
  readonly levels: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

type Colours = Readonly<
  Record<
    | 'faint'
    | 'key'
    | 'text'
    | 'number'
    | 'constant'
    | 'debug'
    | 'info'
    | 'warning'
    | 'error'
    | 'fatal',
    string
  >
>;

function themeOf(tags: readonly string[], colours: Colours): ThemeFile {
  const { faint, key, text, number, constant, debug, info, warning, error, fatal } = colours;
  const alarming = (colour: string): Record<string, string> => ({
    level: `bold ${colour}`,
    text: colour,
    bar: colour,
  });
  return {
    tags,
    elements: {
      time: faint,
      logger: faint,
      caller: faint,
      punctuation: faint,
      input: faint,
      null: faint,
      message: 'bold',
      header: 'bold',
      key,
      string: text,
      number,
      boolean: constant,
      bar: key,
      highlight: 'reverse',
    },
    levels: {
      trace: { level: faint, text: faint, bar: faint, message: 'default' },
      debug: { level: debug, bar: debug, message: 'default' },
      info: { level: info, bar: info },
      warning: alarming(warning),
      error: alarming(error),
      fatal: { ...alarming(fatal), level: `bold reverse ${fatal}` },
    },
  };
}

export const BUILT_IN_THEMES: Readonly<Record<string, ThemeFile>> = {
  // Only the terminal's own colours, which its owner has made readable on its background.
  default: themeOf(['dark', 'light', '16color'], {
    faint: 'faint',
    key: 'cyan',
    text: 'default',
    number: 'magenta',
    constant: 'magenta',
    debug: 'cyan',
    info: 'green',
    warning: 'yellow',
    error: 'red',
    fatal: 'red',
  }),
  dark: themeOf(['dark', '256color'], {
    faint: '245',
    key: '110',
    text: '252',
    number: '180',
    constant: '176',
    debug: '110',
    info: '114',
    warning: '221',
    error: '203',
    fatal: '199',
  }),
  light: themeOf(['light', '256color'], {
    faint: '242',
    key: '25',
    text: '235',
    number: '90',
    constant: '90',
    debug: '25',
    info: '28',
    warning: '130',
    error: '160',
    fatal: '125',
  }),
  solarized: themeOf(['dark', 'light', 'truecolor'], {
    faint: '#657b83',
    key: '#268bd2',
    text: '#2aa198',
    number: '#d33682',
    constant: '#6c71c4',
    debug: '#6c71c4',
    info: '#859900',
    warning: '#b58900',
    error: '#dc322f',
    fatal: '#d33682',
  }),
  dracula: themeOf(['dark', 'truecolor'], {
    faint: '#6272a4',
    key: '#8be9fd',
    text: '#f1fa8c',
    number: '#bd93f9',
    constant: '#ff79c6',
    debug: '#bd93f9',
    info: '#50fa7b',
    warning: '#ffb86c',
    error: '#ff5555',
    fatal: '#ff79c6',
  }),
};
