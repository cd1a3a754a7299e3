// A log format that the user describes. The keys are those of gonzo's format files.

/** Plain data, already checked. */
export interface NamedFormat {
  readonly name: string;
  readonly type: 'text' | 'json' | 'structured';
  readonly pattern?: {
    /** A regex whose named groups are fields. */
    readonly main?: string;
    /** More fields, each the first group of its own regex. */
    readonly fields?: Readonly<Record<string, string>>;
  };
  readonly json?: {
    /** Aliases for paths. */
    readonly fields?: Readonly<Record<string, string>>;
    readonly array_path?: string;
  };
  readonly batch?: { readonly enabled?: boolean; readonly expand_path?: string };
  readonly mapping?: {
    readonly timestamp?: FieldRule;
    readonly severity?: FieldRule;
    readonly body?: FieldRule;
    readonly attributes?: Readonly<Record<string, FieldRule>>;
    /** An object whose keys become fields. */
    readonly auto_map_from?: string;
  };
}

export interface FieldRule {
  readonly field?: string;
  readonly pattern?: string;
  readonly transform?: (typeof TRANSFORMS)[number];
  readonly default?: string;
  readonly time_format?: string;
}

export const TRANSFORMS = ['uppercase', 'lowercase', 'trim', 'status_to_severity'] as const;
