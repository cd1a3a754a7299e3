// Calls of SQL's scalar functions on RECORD, and their values, a line each: `call => JSON`.

export const RECORD = {
  time: '2026-03-04T10:00:00Z',
  level: 'error',
  tags: ['web', 'new'],
  ns: [3, null, 1, 3],
  five: [1, 2, 3, 4, 5],
  body: '{"a":{"b":[7,8.5,"x"]},"a b":true,"z":null,"rows":[{"n":1},{},{"n":-2}]}',
  url: 'https://ann:pw@Shop.example:8443/a%20b/c?q=x+y%21&empty&q=2#top',
  lines: 'a\nb',
  bad: '(',
  huge: 1e12,
};

function casesIn(text) {
  const lines = text.split('\n').filter(Boolean);
  return lines.map((line) => line.trim().split(' => '));
}

/** DuckDB 1.5 gives these values too, under the name that is written here. */
export const AS_DUCKDB = casesIn(String.raw`
  greatest(1, null, 10, 9) => 10
  greatest(null) => null
  least('b', 'a', null) => "a"
  lower('ÀB') => "àb"
  upper('àb') => "ÀB"
  length('a😀') => 2
  length(tags) => 2
  length('[1,2]') => 5
  char_length('a😀') => 2
  starts_with('abc', 'ab') => true
  ends_with('abc', 'ab') => false
  strpos('😀abc', 'b') => 3
  strpos('abc', 'x') => 0
  strpos('abc', '') => 1
  contains('abc', 'bc') => true
  contains(tags, 'new') => true
  contains(list_value('a"b'), 'a"b') => true
  substr('a😀bc', 2, 2) => "😀b"
  substr('hello', -7, 3) => "h"
  substr('hello', 3, -2) => "he"
  substr('hello', -2) => "lo"
  left('😀bc', 1) => "😀"
  left('abc', -1) => "ab"
  right('ab😀', 1) => "😀"
  right('abc', -1) => "bc"
  right('abc', 0) => ""
  right('abc', 9) => "abc"
  trim('  a ') => "a"
  ltrim('xyaxy', 'yx') => "axy"
  rtrim(' a ') => " a"
  split_part('😀x', '', 1) => "😀"
  split_part('a/b', '/', -1) => "b"
  split_part('a/b', '/', 3) => ""
  string_split('a,,b', ',') => ["a","","b"]
  string_split('a😀', '') => ["a","😀"]
  string_split('', '') => [""]
  concat('a', null, 1, true, 'b', 'c') => "a1truebc"
  concat(null) => ""
  concat(tags, null, tags) => ["web","new","web","new"]
  concat_ws('-', null, 'a', 1) => "a-1"
  concat_ws(null, 'a') => null
  replace('aXa', 'a', '$&') => "$&X$&"
  translate('abca😀', 'aa😀b', 'xyz') => "xcxz"
  lpad('7', 4, 'a😀') => "a😀a7"
  lpad('abc', 2, 'x') => "ab"
  lpad('a', -1, 'x') => ""
  rpad('😀', 3, '.') => "😀.."
  repeat('ab', 2) => "abab"
  repeat('ab', -1) => ""
  reverse('abé') => "éba"
  reverse('e' || chr(769) || '😀') => "😀e\u0301"
  ascii('é') => 233
  ascii('') => 0
  unicode('') => -1
  chr(128512) => "😀"

  regexp_matches('abc', 'B') => false
  regexp_matches('abc', 'B', 'i') => true
  regexp_matches('abc', 'B', 'ic') => false
  regexp_matches(lines, 'a.b') => false
  regexp_matches(lines, 'a.b', 's') => true
  regexp_matches('a. (b', '. (', 'l') => true
  regexp_matches('ab', '.', 'l') => false
  regexp_matches('a(', '\' || bad) => true
  regexp_full_match('ab', 'a|ab') => true
  regexp_full_match('abc', 'a|ab') => false
  regexp_full_match(lines, '(?m)a$') => false
  regexp_full_match('AB', '(?i)ab') => true
  regexp_extract('k=V', '(k)=(v)', 2, 'i') => "V"
  regexp_extract('abc', '\d') => ""
  regexp_extract_all('a1b22', '\d+') => ["1","22"]
  regexp_extract_all('a=1 B=2', '([a-z])=', 1, 'i') => ["a","B"]
  regexp_extract_all('abc', '\d') => []
  regexp_extract_all(chr(57344) || chr(57345) || '1', '\d') => ["1"]
  length(regexp_extract_all(repeat('a', 300), 'a')) => 300
  regexp_replace('aAa', 'a', '<\0>') => "<a>Aa"
  regexp_replace('aAa', 'a', '-', 'gi') => "---"
  regexp_split_to_array(',a, b,', ', *') => ["","a","b",""]
  regexp_split_to_array('a😀c', '') => ["a","😀","c"]
  regexp_escape('a.b-c_é') => "a\\.b\\-c_é"

  printf('%5s|%-5s|%.2s|%c|%%', 'a', '😀', 'abc', 65) => "    a|😀    |ab|A|%"
  printf('%05d|%+d|% d|%.3d|%,d|%ld', -42, 3, 1, 5, 1234567, 2) => "-0042|+3| 1|005|1,234,567|2"
  printf('%x|%#X|%o|%b|%d', 255, 255, 8, 5, true) => "ff|0XFF|10|101|1"
  printf('%d', 9007199254740993) => "9007199254740993"
  printf('%f|%.2f|%08.2f', 1.5, 2.675, -1.5) => "1.500000|2.67|-0001.50"
  printf('%.0f|%.0f|%.1f|%.1f', 2.5, 3.5, 0.25, 1e21) => "2|4|0.2|1000000000000000000000.0"
  printf('%e|%.1E', 1234.5, 0.00125) => "1.234500e+03|1.3E-03"
  printf('%g|%g|%g|%g', 1234567.0, 100.0, 0.00001, 0.5) => "1.23457e+06|100|1e-05|0.5"
  printf('%2$s %1$s', 'a', 'b') => "b a"
  printf('%s', null) => null
  format('{} {} {{}}', 1, 'a') => "1 a {}"
  format('{1}{0}', 'a', 'b') => "ba"
  format('{:>3}|{:<3}|{:*^4}|{:3}|{:3}', 'a', 1, 'c', 1, 'a') => "  a|1  |*c**|  1|a  "
  format('{:.2f}|{:05d}|{:,}|{:x}', 1.5, 42, -1234567, 255) => "1.50|00042|-1,234,567|ff"
  format('{:.3}|{}', 1234.5678, 0.25) => "1.23e+03|0.25"

  md5('é') => "66ddcd97cfdeabb2f6fb8a999b4bc76f"
  sha1('a') => "86f7e437faa5a7fce15d1ddcb9eaeaea377667b8"
  sha256('a') => "ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb"
  hex(255) => "FF"
  hex(-1) => "FFFFFFFFFFFFFFFF"
  hex('1é') => "31C3A9"
  to_base64('ab') => "YWI="
  url_encode('a b/~!é') => "a%20b%2F~%21%C3%A9"
  url_decode('a+b%20%C3%A9%zz%') => "a+b é%zz%"

  round(-2.5) => -3
  trunc(-1.789, 2) => -1.78
  trunc(0.29, 2) => 0.29
  trunc(1234, -2) => 1200
  trunc(-0.5) => 0
  floor(-1.5) => -2
  ceil(1.2) => 2
  abs(-2) => 2
  sign(-0.5) => -1
  mod(-7, 2) => -1
  mod(1, 0) => null
  power(2, 10) => 1024
  sqrt(16) => 4
  cbrt(-8) => -2
  exp(0) => 1
  ln(1) => 0
  log(1000) => 3
  log(2, 8) => 3
  log2(8) => 3
  log10(0.01) => -2
  pi() => 3.141592653589793
  sin(pi() / 2) => 1
  cos(pi()) => -1
  round(tan(1), 3) => 1.557
  asin(1) => 1.5707963267948966
  acos(1) => 0
  atan(1) => 0.7853981633974483
  atan2(1, 0) => 1.5707963267948966
  degrees(pi()) => 180
  radians(180) => 3.141592653589793
  format_bytes(1) => "1 byte"
  format_bytes(1000) => "1000 bytes"
  format_bytes(2047) => "1.9 KiB"
  format_bytes(-1572864) => "-1.5 MiB"

  list_value(1, null, 2, 3, 4) => [1,null,2,3,4]
  list_value() => []
  range(3) => [0,1,2]
  range(5, 1, -2) => [5,3]
  range(1, 5, 0) => []
  generate_series(1, 5, 2) => [1,3,5]
  generate_series(2, 1) => []
  array_length(ns) => 4
  list_contains(ns, 1) => true
  list_contains(ns, 2) => false
  list_contains(ns, null) => null
  list_has_any(ns, list_value(9, 1)) => true
  list_has_any(ns, list_value(null)) => false
  list_has_all(ns, list_value(1, null)) => true
  list_has_all(ns, five) => false
  list_position(ns, 1) => 3
  list_position(ns, null) => 2
  list_position(ns, 9) => null
  list_extract(tags, 1) => "web"
  list_extract(tags, -1) => "new"
  list_extract(tags, 0) => null
  list_extract(tags, 3) => null
  list_extract('a😀', 2) => "😀"
  list_extract('abc', 5) => ""
  list_slice(five, 0, 2) => [1,2]
  list_slice(five, -2, -1) => [4,5]
  list_slice(five, -9, 9) => [1,2,3,4,5]
  list_slice(five, 1, -9) => []
  list_slice(five, 1, 5, 2) => [1,3,5]
  list_slice(five, 5, 2, -2) => [5,3]
  list_slice('h😀llo', 2, -2) => "😀ll"
  list_intersect(ns, list_value(3, 3, null)) => [3]
  list_sort(ns) => [1,3,3,null]
  list_sort(ns, 'DESC', 'NULLS FIRST') => [null,3,3,1]
  list_reverse(tags) => ["new","web"]
  list_concat(tags, null, list_value('x')) => ["web","new","x"]
  list_concat(null, null) => null
  flatten(list_value(ns, null, list_value(9))) => [3,null,1,3,9]
  list_sum(ns) => 7
  list_sum(list_value()) => null
  list_avg(five) => 3
  list_min(ns) => 1
  list_max(tags) => "web"
  array_to_string(ns, '-') => "3-1-3"
  array_to_string(list_value(), '-') => ""
  array_to_string(list_value(null), '-') => null

  json_extract(body, '/a/b/0') => 7
  json_extract(body, '$.a.b[1]') => 8.5
  json_extract(body, '$."a b"') => true
  json_extract(body, 'a b') => true
  json_extract(body, '$.a.b[#-3]') => 7
  json_extract(body, '$.rows[*].n') => [1,-2]
  json_extract(body, '$.a.*') => [[7,8.5,"x"]]
  json_extract(body, '$.none[*]') => []
  json_extract(body, '$.constructor') => null
  json_extract('[1,2]', 0) => 1
  json_extract('[1,2]', -1) => 2
  json_extract('[1,2]', '$') => [1,2]
  json_extract('{"a/b":1,"5%":2}', 'a/b') => 1
  json_extract('{"a/b":1,"5%":2}', '5%') => 2
  json_extract_string(body, '$.a.b[2]') => "x"
  json_extract_string(body, '$.a') => "{\"b\":[7,8.5,\"x\"]}"
  json_extract_string(body, '$.rows[*].n') => ["1","-2"]
  json_extract_string(body, 'z') => null
  json_exists(body, '$.z') => true
  json_exists(body, '$.y') => false
  json_type(body) => "OBJECT"
  json_type(body, '$.a.b[*]') => ["UBIGINT","DOUBLE","VARCHAR"]
  json_type(body, '$.*') => ["OBJECT","BOOLEAN","NULL","ARRAY"]
  json_type('-1') => "BIGINT"
  json_array_length(body, '$.rows') => 3
  json_array_length(body) => 0
  json_array_length(body, '$.y') => null
  json_keys(body) => ["a","a b","z","rows"]
  json_keys('[1]') => []
  json_valid(body) => true
  json_valid('{a}') => false
  json(' [1, 2]') => [1,2]
  json_object('a', 1, 'b', null, 'c', tags) => {"a":1,"b":null,"c":["web","new"]}
  json_object('__proto__', 1) => {"__proto__":1}

  nullif(1, 1) => null
  typeof('1') => "VARCHAR"
  typeof(huge) => "BIGINT"
  typeof(1 / 2) => "DOUBLE"
  typeof(true) => "BOOLEAN"
`);

/** DuckDB lacks these functions, raises an error, or differs as docs/functions.md says. */
export const OWN = casesIn(String.raw`
  octet_length('a😀') => 5
  contains(tags, 'we') => true
  splitByString(', ', 'a, b') => ["a","b"]
  concat(level, ' ', time) => "error 2026-03-04T10:00:00.000Z"
  left('abc', bad) => null
  lpad('a', 2) => " a"
  lpad('a', 3, '') => null
  lpad('a', huge) => null
  repeat('a', huge) => null
  repeat('ab', 600000) => null
  reverse(tags) => ["new","web"]
  chr(55296) => null

  match(lines, 'a.b') => true
  regexp_matches('a', bad) => null
  regexp_matches('a', 'a', bad) => null
  regexp_full_match('ab', '(?x) a b # both') => true
  regexp_extract('a', bad) => null
  regexp_extract_all('ab', '(a)|b', 1) => ["a",""]
  regexp_replace('a', bad, '') => null
  regexp_split_to_array('a1b22', '\d*') => ["a","b",""]

  printf('%s %s %d %d %x', 1, tags, '12', -1.9, -255) => "1 [\"web\",\"new\"] 12 -1 -ff"
  printf('%d', bad) => null
  printf(bad, 1) => null
  format('{} {}', level, 1e-7) => "error 1e-7"

  hex(1.5) => null
  unhex('C3a9') => "é"
  unhex('ff') => null
  unhex('6g') => null
  from_base64('w6k=') => "é"
  from_base64('Pz8-Pw') => "??>?"
  from_base64('a b') => null
  url_decode('%ff') => null
  url_extract_protocol(url) => "https"
  url_extract_host(url) => "Shop.example"
  url_extract_host('http://[::1]:80/') => "[::1]"
  url_extract_host('/a?b') => ""
  url_extract_port(url) => 8443
  url_extract_port('http://a/') => null
  url_extract_path(url) => "/a b/c"
  url_extract_path('/a?b') => "/a"
  url_extract_query(url) => "q=x+y!&empty&q=2"
  url_extract_fragment(url) => "top"
  url_extract_parameter(url, 'q') => "x y!"
  url_extract_parameter(url, 'empty') => ""
  url_extract_parameter(url, 'e') => null
  in_cidr('10.1.2.3', '10.0.0.0/8') => true
  in_cidr('10.1.2.3', bad) => null

  trunc(9007199254740993.7) || '' => "9007199254740993"
  safe_divide(7, 2) => 3.5
  safe_divide(7, 0) => null
  intDiv(-7, 2) => -3
  intDiv(1, 0) => null
  intDiv(18014398509481987, 2) || '' => "9007199254740993"
  sqrt(-1) => null
  sqrt('16') => 4
  ln(0) => null
  log(1, 5) => null
  log(0, 5) => null
  power(10, 400) => null
  power(bad, 0) => null
  bytes('8.3 MiB') => 8703181
  bytes('8.3MB') => 8300000
  bytes('2 kB') => 2000
  bytes('512Mi') => 536870912
  bytes('12 B') => 12
  bytes('012') => 12
  bytes('5m') => null
  bytes(format_bytes(1000)) => 1000
  format_bytes(bad) => null

  list_value(level, time) => ["error","2026-03-04T10:00:00.000Z"]
  range(huge) => null
  range(bad) => null
  array_length(' [1, 2]') => 2
  array_length('[INFO] up') => null
  list_contains('["200"]', 200) => true
  list_extract('[1,2]', 2) => 2
  list_extract(body, 'a b') => true
  list_extract(json(body), 'toString') => null
  list_extract(tags, 'length') => null
  list_distinct(ns) => [3,1]
  list_sort('["b",10,"9"]') => ["9",10,"b"]
  list_sort(ns, bad) => null
  list_concat(tags, 'x') => null
  list_sum('[1,"2","x",true]') => 4
  list_avg('["x"]') => null
  array_to_string(ns, '-', '?') => "3-?-1-3"
  arrayStringConcat(tags) => "webnew"

  json_extract(body, '$[''a''].b[2]') => "x"
  json_extract(body, 'a/b/0') => 7
  json_extract(tags, '$[0]') => "web"
  json_extract(bad, '$') => null
  json_extract(body, '$' || bad) => null
  json_extract_scalar(body, '$.a.b[2]') => "x"
  json_extract_scalar(body, '$.a') => null
  to_json('a') => "\"a\""
  to_json(ns) => "[3,null,1,3]"
  json_object(null, 1) => null
  JSONExtractString(body, 'a', 'b', -1) => "x"
  JSONExtractString(body, 'none') => ""
  JSONExtractInt(body, 'rows', 3, 'n') => -2
  JSONExtractInt(bad, 'n') => 0
  JSONExtractUInt(body, 'rows', 3, 'n') => 0
  JSONExtractUInt(body, 'a', 'b', 1) => 7
  JSONExtractFloat(body, 1, 1, 2) => 8.5
  JSONExtractBool(body, 'a b') => true
  JSONExtractRaw(body, 'a', 'b', 3) => "\"x\""
  JSONExtractKeys(body, 'a') => ["b"]
  JSONHas(body, 'z') => true
  JSONLength(body) => 4

  typeof(null) => "NULL"
  typeof(time) => "TIMESTAMP"
  typeof(level) => "LEVEL"
  typeof(tags) => "LIST"
  typeof(json(body)) => "STRUCT"
`);

/** Calls with a bad constant, and some words of the refusal. */
export const REFUSED = casesIn(`
  left(url, 'x') => write an integer
  repeat('a', 2000000) => at most 1000000
  regexp_matches(url, '(') => not a valid regex
  regexp_matches(url, bad, 'g') => "g" is no option here
  regexp_full_match(url, 'a)(b') => not a valid regex
  regexp_extract(url, 'a', 1) => no group 1
  regexp_extract_all(url, '()()()()()()()()()()', 10) => groups 0 to 9
  printf('%q', 1) => write a slot like %s
  printf('%s %s', 1) => no argument for %s
  printf('%9999999d', 1) => a width of at most
  format('%d', 1) => printf takes %s
  format('{', 1) => {{ or }} for a brace
  in_cidr(url, 'x') => not an address range
  range(2000000) => narrow it
  list_slice(tags, 1, 2, 0) => cannot step by 0
  list_sort(tags, 'down') => write 'asc' or 'desc'
  json_extract(body, '$..a') => its steps are .key
  json_extract(body, '$["a"') => its steps are .key
  json_extract(body, '/~') => write ~0
  json_object('a') => keys and values in turn
`);
