// The programs that run `--py` and `--ruby` in the user's own interpreter. Neither the user's code
// nor a record is ever part of their text. Both speak in lines, and leave the standard streams to
// the user's code:
//   from lq, on descriptor 3   the codes, as a JSON array; then each input, as JSON, and after each
//                              batch an empty line
//   to lq, on descriptor 4     an empty line when the codes are compiled; then each result, as JSON
//                              or as an empty line for none. A failure is `!`, and then the index
//                              of the code and a message, as a JSON array; it is the last line.
// They leave Ctrl-C and SIGTERM to lq, which may still have records for them, and end when it does.

export interface Driver {
  readonly language: string;
  /** Tried in turn. */
  readonly programs: readonly string[];
  /** The variable that names another program. */
  readonly variable: string;
  readonly words: readonly string[];
  /** Whether its JSON reader can take half a surrogate pair. */
  readonly takesHalfPairs: boolean;
}

const PYTHON = `
import sys
# A file such as json.py in the working folder must not run unasked.
sys.path[:] = [folder for folder in sys.path if folder]
import importlib, json, math, os, re, signal, threading, time

MODULES = "base64 collections datetime functools itertools json math os re statistics sys".split()
requests = open(3, encoding="utf-8", newline="\\n")
replies = open(4, "w", encoding="utf-8", newline="\\n")
skip = object()

def end_with(parent):
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)

def flush():
    sys.stdout.flush()
    replies.flush()

def fail(index, error):
    replies.write("!" + json.dumps([index, "%s: %s" % (type(error).__name__, error)]) + "\\n")
    flush()
    os._exit(1)

def plain(value):
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if isinstance(value, (bytes, bytearray)):
        return value.decode("utf-8", "replace")
    if hasattr(value, "keys"):
        return dict(value)
    return list(value) if hasattr(value, "__iter__") else str(value)

def compiled(index, code):
    scope = {name: importlib.import_module(name) for name in MODULES if name + "." in code}
    scope["skip"] = skip
    try:
        return compile(code.strip(), "--py", "eval"), scope
    except (SyntaxError, ValueError) as error:
        fail(index, error)

for name in (signal.SIGINT, signal.SIGTERM):
    signal.signal(name, signal.SIG_IGN)
threading.Thread(target=end_with, args=(os.getppid(),), daemon=True).start()
sys.setrecursionlimit(4000)
getattr(sys, "set_int_max_str_digits", int)(0)
encode = json.JSONEncoder(separators=(",", ":"), default=plain).encode
steps = [compiled(*pair) for pair in enumerate(json.loads(requests.readline()))]
replies.write("\\n")
flush()

for line in requests:
    if line == "\\n":
        flush()
        continue
    index = 0
    try:
        value = json.loads(line)
        for index, (step, scope) in enumerate(steps):
            scope["x"] = value
            result = eval(step, scope)
            value = result(value) if callable(result) else result
            if value is skip:
                break
        replies.write(("" if value is skip else encode(value)) + "\\n")
    except BaseException as error:
        fail(index, error)
`;

const RUBY = `
require "json"
require "set"
require "time"

SKIP = Object.new
def skip
  SKIP
end

def lq_compiled(code)
  TOPLEVEL_BINDING.eval("lambda { |x| #{code}\\n}", "--ruby")
end

def lq_plain(value)
  case value
  when Hash then value.transform_values { |inner| lq_plain(inner) }
  when Time then value.iso8601(value.subsec.zero? ? 0 : 9)
  when Enumerable then value.to_a.map { |inner| lq_plain(inner) }
  when String then value.dup.force_encoding("UTF-8").scrub
  else value
  end
end

def lq_serve(requests, replies)
  index = 0
  steps = JSON.parse(requests.gets).each_with_index.map do |code, at|
    index = at
    lq_compiled(code)
  end
  replies.puts
  replies.flush
  requests.each_line do |line|
    next [$stdout, replies].each(&:flush) if line == "\\n"
    index = 0
    value = JSON.parse(line, max_nesting: false)
    steps.each_with_index do |step, at|
      index = at
      result = step.call(value)
      value = result.respond_to?(:call) ? result.call(value) : result
      break if value.equal?(SKIP)
    end
    options = { max_nesting: false, allow_nan: true }
    replies.puts(value.equal?(SKIP) ? "" : JSON.generate(lq_plain(value), options))
  end
rescue Exception => error
  message = "#{error.class}: #{error.message.dup.force_encoding("UTF-8").scrub.lines.first}"
  replies.puts("!" + JSON.generate([index, message.strip]))
  [$stdout, replies].each(&:flush)
  exit!(1)
end

%w[INT TERM].each { |name| trap(name, "IGNORE") }
Thread.new(Process.ppid) do |parent|
  sleep(0.5) while Process.ppid == parent
  exit!(1)
end
lq_serve(IO.new(3, "r:UTF-8"), IO.new(4, "w:UTF-8").tap { |io| io.sync = false })
`;

export const DRIVERS: Readonly<Record<'py' | 'ruby', Driver>> = {
  py: {
    language: 'Python',
    programs: ['python3', 'python'],
    variable: 'LQ_PYTHON_PROGRAM',
    words: ['-c', PYTHON],
    takesHalfPairs: true,
  },
  ruby: {
    language: 'Ruby',
    programs: ['ruby'],
    variable: 'LQ_RUBY_PROGRAM',
    words: ['-E', 'UTF-8', '-e', RUBY],
    takesHalfPairs: false,
  },
};
