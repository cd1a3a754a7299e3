// Masks what looks like a secret, in text that is to leave the machine. It errs towards masking:
// a model can do without an id, and a key cannot be taken back.

export const MASK = '[masked]';

const SECRET_WORD =
  'pass(?:word|wd|phrase|code)?|pwd|secrets?|tokens?|(?:api|access|private|secret|signing|' +
  'encryption|account|license|master|ssh)[_ .-]?keys?|credentials?|auth|authorization|cookie|' +
  'session(?:[_.-]?id)?|jsessionid|sid|signature|sig|otp|pin|cvv|ssn|dsn';
/** A name such as `db.password`, `X-Api-Key`, `accessToken` or `SECRET_KEY_BASE`. */
const SECRET_NAME = `(?:(?<![a-z])(?:${SECRET_WORD})|password|secret|token)(?:[_.-][\\w.-]{0,30})?`;
/** Its quotes may be escaped, as in JSON within JSON, and the text may be cut before the last. */
const QUOTED = `\\\\*"(?:[^"\\\\\\n]|\\\\+[^\\\\\\n])*"?|'[^'\\n]*'?`;
const LIST = '\\([^)\\n]*\\)?|\\[[^\\]\\n]*\\]?';
const BARE = `(?:(?:bearer|basic|digest|token) +)?[^\\s"'&]+`;
const SEPARATOR = `\\\\*["'\\]]?[ \\t]*(?:=>|[!~]?=|:|\\bin\\b(?= \\()|like\\b)[ \\t]*`;

const NAMED_VALUE = new RegExp(`(${SECRET_NAME}${SEPARATOR})(${QUOTED}|${LIST}|${BARE})`, 'gi');
/** These are secret whatever they look like. */
const PASSWORD_NAME = /pass|pwd|secret|otp|pin|cvv|ssn/i;
/** A name that is about a secret, and holds none. */
const ABOUT_SECRET = /[_.-](?:count|ttl|length|limit|type|name|file|expir\w+|used)\W*$/i;

/** `token: expired` and `max_tokens=4096` say what went wrong, and give nothing away. */
function isHarmless(name: string, value: string): boolean {
  if (ABOUT_SECRET.test(name)) return true;
  const isSentence = name.endsWith(': ') && /^[A-Z]?[a-z]{1,12}[,.:;)]?$/.test(value);
  return !PASSWORD_NAME.test(name) && (isSentence || /^\d{1,5}[,;)]?$/.test(value));
}

/** Each keeps its first group, if it has one, and masks the rest of what it finds. */
const RULES: readonly RegExp[] = [
  /-----BEGIN [A-Z ]*PRIVATE KEY[A-Z ]*-----(?:[\s\S]*?-----END [A-Z ]+-----|(?:[\w+/=\\\s]|<\*>)*)/g,
  /(\b[a-z][a-z\d+.-]{0,20}:\/\/[^\s/:@]*:)\S{1,256}(?=@)/gi,
  /(\b(?:set-)?cookie\\*"?[ \t]*:[ \t]*)[^"\n]+/gi,
  // Go's addresses of databases, `curl -u`, `mysql -p`, XML, and the parameters of a login's URL.
  /([\w.-]{1,64}:)\S{1,256}(?=@(?:tcp|unix)\()/g,
  /(\s(?:-u|--user)[ =]?["']?[^\s:]{1,64}:)[^\s"']+/g,
  /(\b(?:mysql|mariadb)\w*\b[^\n]{0,200}? -p)\S+/g,
  new RegExp(`(<[\\w:.-]{0,30}(?:${SECRET_WORD})>)[^<]+`, 'gi'),
  new RegExp(`((?:${SECRET_WORD})%3D)[^\\s&"']+`, 'gi'),
  /([?&](?:code|key)=)[^\s&"']{4,}/gi,
  // As a flag, or in a sentence: `--password x`, `password is x`, `identified by 'x'`.
  new RegExp(`(--[\\w-]{0,20}(?:${SECRET_WORD}) +)(?:${QUOTED}|[^\\s"']+)`, 'gi'),
  new RegExp(
    `(\\b(?:password|passphrase|token|api key|identified by) +(?:is +|was +|to +)?)` +
      `(?:${QUOTED}|(?=[^\\s"']*[\\d!@#$%^&+_])[^\\s"']{4,})`,
    'gi',
  ),
  /(\b(?:[Bb]earer|[Bb]asic|BEARER) +)(?=[a-z]*[\dA-Z=._+/-])[\w.~+/=-]{6,}/g,
  // Those whose makers mark them: JWTs, AWS, OpenAI and Stripe, GitHub, GitLab, Slack, Google, npm.
  /\beyJ[\w-]{6,}(?:\.[\w-]*){0,4}/g,
  /\b(?:AKIA|ASIA)[A-Z\d]{8,}/g,
  /\b(?:[sr]k[-_]|whsec_|gh[pousr]_|github_pat_|glpat-|xox[a-z]-|AIza|ya29\.|npm_|hf_|SG\.)[\w.-]{8,}/g,
  /(hooks\.slack\.com\/services\/|\/api\/webhooks\/)[\w/-]+/g,
  /(?<![a-z\d])[a-f\d]{32,}(?![a-z\d])/gi,
];

const LONG_WORD = /[\w+/-]{20,}={0,2}/g;
const CARD = /(?<![\w.-])[2-6]\d{3}(?:[ -]?\d){11,12}(?![\w-])/g;

/** Paths and class names change between capitals, small letters and digits far less often. */
function looksRandom(word: string): boolean {
  const runs = word.match(/[A-Z]?[a-z]{3,}|[a-z]+|[A-Z]+|\d+/g) ?? [];
  const hasUuid = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i.test(word);
  const hasShortRuns = runs.length * 3.5 > word.length;
  const hasLongPart = word.split(/[-_]/).some((part) => part.length >= 11);
  return !hasUuid && hasShortRuns && hasLongPart && /\d/.test(word);
}

function passesLuhn(text: string): boolean {
  const digits = [...text.replace(/\D/g, '')].reverse().map(Number);
  const doubled = (digit: number): number => (digit < 5 ? 2 * digit : 2 * digit - 9);
  const sum = digits.reduce((total, digit, at) => total + (at % 2 ? doubled(digit) : digit), 0);
  return sum % 10 === 0;
}

export function masked(text: string): string {
  const keepingGroup = (_: string, group: unknown): string =>
    typeof group === 'string' ? group + MASK : MASK;
  return RULES.reduce((soFar, rule) => soFar.replace(rule, keepingGroup), text)
    .replace(NAMED_VALUE, (pair, name, value) => (isHarmless(name, value) ? pair : name + MASK))
    .replace(LONG_WORD, (word) => (looksRandom(word) ? MASK : word))
    .replace(CARD, (number) => (passesLuhn(number) ? MASK : number));
}
