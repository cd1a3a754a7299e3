// Puts off some work until it is first needed.

/** Keeps what `load` gives, even if that is nothing. */
export function once<Loaded>(load: () => Loaded): () => Loaded {
  let known: [Loaded] | undefined;
  return () => {
    known ??= [load()];
    return known[0];
  };
}
