// The syntax trees of `-q` and SQL. They are readonly plain data; the two languages share names and
// logic.

/** Offsets into the query text, in UTF-16 units: the start, and one past the end. */
export type Span = readonly [start: number, end: number];

/**
 * A field as typed. What it refers to (a role, a path, a pointer, a column) is decided when it is
 * bound.
 */
export interface Name {
  readonly kind: 'name';
  readonly text: string;
  /** A quoted name is never a role and never starts with a table. */
  readonly quoted: boolean;
  /**
   * The `t` of `t."a b"`. In `t.a` the first part stays in `text`, since only FROM can tell if it
   * is a table.
   */
  readonly table?: string;
  /** Set by lq itself, for a field that a log need not have. */
  readonly isOptional?: boolean;
  readonly at: Span;
}

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';

/**
 * A value in a filter. Whether a bare one is a number, a duration or a level depends on where it
 * stands.
 */
export interface Literal {
  readonly text: string;
  readonly quoted: boolean;
  readonly at: Span;
}

export type Test =
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly value: Literal }
  | {
      readonly kind: 'contains' | 'like' | 'matches';
      readonly negated: boolean;
      readonly value: Literal;
    }
  | {
      readonly kind: 'list' | 'cidr';
      readonly negated: boolean;
      readonly values: readonly Literal[];
    }
  | { readonly kind: 'file'; readonly negated: boolean; readonly path: Literal };

export interface FieldTest {
  readonly kind: 'test';
  readonly name: Name;
  /** `f? = x`: also true when the field is absent. */
  readonly optional: boolean;
  readonly test: Test;
}

export type Filter =
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Filter[] }
  | { readonly kind: 'not'; readonly operand: Filter }
  | FieldTest
  | { readonly kind: 'exists'; readonly name: Name }
  | { readonly kind: 'text'; readonly value: Literal };

export type BinaryOperator =
  | Comparison
  | ('+' | '-' | '*' | '/' | '//' | '%' | '||')
  | ('like' | 'ilike' | 'glob' | 'regexp' | 'is');

/** One end of a window's frame. With no offset, it is the current row or is unbounded. */
export interface FrameEdge {
  readonly side: 'preceding' | 'current' | 'following';
  readonly offset?: Expression;
}

export type FrameUnit = 'rows' | 'range' | 'groups';

export interface Window {
  /** The named window that it is, or builds on. */
  readonly base?: string;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
  readonly frame?: { readonly unit: FrameUnit; readonly start: FrameEdge; readonly end: FrameEdge };
  readonly at: Span;
}

export interface Call {
  readonly kind: 'call';
  /** In lower case. */
  readonly name: string;
  /** Empty for `count(*)`. */
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  readonly filter?: Expression;
  /** The order in which an aggregate takes its values. */
  readonly orderBy?: readonly Ordering[];
  /** Whether that order was given as WITHIN GROUP. */
  readonly withinGroup?: boolean;
  readonly ignoresNulls?: boolean;
  readonly over?: Window;
  /** The place of the name. */
  readonly at: Span;
}

export interface Binary {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
  /** The ESCAPE of a LIKE. */
  readonly escape?: string;
  /** The place of the operator. */
  readonly at: Span;
}

/**
 * A SQL expression. BETWEEN, unary minus and the negated operators are spelled with the nodes here,
 * and forms such as `extract(hour from t)`, `INTERVAL` and `a -> 'b'` as calls.
 */
export type Expression =
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] }
  | { readonly kind: 'not'; readonly operand: Expression }
  | Name
  | { readonly kind: 'number' | 'string'; readonly text: string; readonly at: Span }
  | { readonly kind: 'constant'; readonly value: boolean | null }
  | Binary
  | Call
  | { readonly kind: 'is-null'; readonly operand: Expression }
  /** A part of a computed value, as in `unnest(items).sku`. */
  | { readonly kind: 'member'; readonly operand: Expression; readonly path: string }
  | {
      readonly kind: 'cast';
      readonly operand: Expression;
      readonly type: string;
      /** The numbers in `decimal(6, 2)`. */
      readonly sizes?: readonly number[];
      /** It was written as `timestamp '...'`, so text that does not fit is a mistake. */
      readonly isLiteral?: boolean;
      readonly at: Span;
    }
  | { readonly kind: 'case'; readonly branches: readonly Branch[]; readonly otherwise?: Expression }
  | {
      readonly kind: 'in-list';
      readonly operand: Expression;
      readonly members: readonly Expression[];
    }
  | {
      readonly kind: 'in-file';
      readonly operand: Expression;
      readonly path: string;
      readonly at: Span;
    }
  | {
      readonly kind: 'in-query';
      readonly operand: Expression;
      readonly query: Query;
      readonly at: Span;
    }
  /** `x IN name`, where the name is a table's or a list's. */
  | { readonly kind: 'in-name'; readonly operand: Expression; readonly name: Name }
  | { readonly kind: 'subquery' | 'exists'; readonly query: Query; readonly at: Span };

export interface Branch {
  readonly when: Expression;
  readonly result: Expression;
}

export type SelectItem =
  | { readonly kind: 'star'; readonly table?: string; readonly at: Span }
  | {
      readonly kind: 'value';
      readonly expression: Expression;
      readonly alias?: string;
      readonly at: Span;
    };

export type TableSource =
  | { readonly kind: 'table'; readonly name: string; readonly at: Span }
  | {
      readonly kind: 'derived';
      readonly query: Query;
      readonly isLateral?: boolean;
      readonly at: Span;
    }
  | {
      readonly kind: 'unnest';
      readonly list: Expression;
      /** WITH ORDINALITY. */
      readonly isNumbered: boolean;
      /** Its column's name, if it is given none. */
      readonly name: string;
      readonly at: Span;
    };

export interface Renaming {
  readonly alias?: string;
  /** New names for the table's first columns. */
  readonly columns?: readonly string[];
}

export type TableReference = TableSource & Renaming;

export type JoinType = 'inner' | 'left' | 'right' | 'full';

export interface Join {
  readonly type: JoinType;
  readonly table: TableReference;
  /** Absent in a cross join and with USING. */
  readonly on?: Expression;
  readonly using?: readonly Name[];
}

export interface Select {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly distinctOn?: readonly Expression[];
  readonly items: readonly SelectItem[];
  readonly from?: TableReference;
  readonly joins: readonly Join[];
  readonly where?: Expression;
  readonly groupBy?: readonly Expression[] | 'all';
  readonly having?: Expression;
  readonly windows?: readonly { readonly name: string; readonly window: Window }[];
  readonly qualify?: Expression;
}

export type SetOperator = 'union' | 'except' | 'intersect';

export interface SetOperation {
  readonly kind: 'set';
  readonly operator: SetOperator;
  readonly all: boolean;
  readonly left: QueryBody;
  readonly right: QueryBody;
  readonly at: Span;
}

export type QueryBody = Select | SetOperation | Query;

export interface Ordering {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface NamedQuery {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly query: Query;
  readonly at: Span;
}

export interface Query {
  readonly kind: 'query';
  readonly with: readonly NamedQuery[];
  readonly body: QueryBody;
  readonly orderBy: readonly Ordering[];
  /** ORDER BY ALL, whose direction is that of the one ordering. */
  readonly ordersByAll?: boolean;
  readonly limit?: number;
  readonly offset?: number;
}

function operandsOfCall({ args, filter, orderBy = [], over }: Call): Expression[] {
  const sortedBy = [...orderBy, ...(over?.orderBy ?? [])].map(({ expression }) => expression);
  return args.concat(filter ?? [], over?.partitionBy ?? [], sortedBy);
}

/** The expressions directly inside one. A subquery's are its own, and are not among them. */
export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'and':
    case 'or':
      return expression.operands;
    case 'binary':
      return [expression.left, expression.right];
    case 'call':
      return operandsOfCall(expression);
    case 'case':
      return [
        ...expression.branches.flatMap(({ when, result }) => [when, result]),
        ...(expression.otherwise ? [expression.otherwise] : []),
      ];
    case 'in-list':
      return [expression.operand, ...expression.members];
    case 'in-name':
      return [expression.operand, expression.name];
    default:
      return 'operand' in expression ? [expression.operand] : [];
  }
}

/** The names in an expression, but for those inside a part that `enters` turns down. */
export function namesIn(expression: Expression, enters = (_: Expression): boolean => true): Name[] {
  if (expression.kind === 'name') return [expression];
  return enters(expression)
    ? operandsOf(expression).flatMap((inner) => namesIn(inner, enters))
    : [];
}
