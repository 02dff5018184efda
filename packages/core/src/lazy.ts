/** A function that runs `make` the first time, and then returns what it made. */
export function lazy<T extends object>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
