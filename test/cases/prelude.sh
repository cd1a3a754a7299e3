# The shell functions that every case can use.

# try ARGS: lq's output, then its standard error, then its exit status.
try() {
  lq "$@" 2> "$HOME/.errors"
  local status=$?
  cat "$HOME/.errors"
  echo "status $status"
}

# sql QUERY ARGS: the rows as CSV, with no header.
sql() { lq -O csv --no-header --sql "$@"; }

# await COMMAND: waits until the command succeeds.
await() {
  for _ in $(seq 400); do
    "$@" 2> /dev/null && return
    sleep 0.05
  done
  echo "never came true: $*" >&2
}

# terminal COMMAND_LINE: what it writes to a terminal of 80 columns. Needs util-linux's `script`, and so `setsid` too.
terminal() { TERM=xterm script -qec "stty cols 80 rows 24; $1" /dev/null < /dev/null | tr -d '\r'; }

# Shows the escape character of colour codes as `^[`.
escapes() { sed $'s/\033/^[/g'; }

# archives TOOL: reads what the tool packs, from a file, a pipe, and after harm to the second of two members.
archives() {
  seq -f 'n=%g' 30000 > plain; "$1" < plain > packed
  lq -r packed | cmp - plain && echo whole
  { echo n=1 | "$1"; "$1" < /dev/null; printf 'n=2\nn=' | "$1"; echo 3 | "$1"; } | lq -p /n | xargs
  local half=$(($(wc -c < packed) / 2))
  { cat packed; head -c $half packed; } > cut
  { cat packed; head -c $half packed; printf 'not what was packed'; tail -c +$((half + 20)) packed; } > corrupt
  for file in cut corrupt; do
    lq -r $file > out 2> err
    echo "$file: status $?, $(grep -q "^lq: .*$file" err && echo names the file), $(head -n 30000 out | cmp - plain && echo keeps the start)"
  done
}

# big: a log that is worth an index, of 20,000 lines. One in 50 is an error.
big() {
  awk 'BEGIN { for (n = 0; n < 20000; n++) printf "time=2026-03-04T10:00:%02dZ level=%s s=s%d n=%d msg=\"the request was served\"\n", n / 400, n % 50 ? "info" : "error", n / 50 % 4, n }'
}
