/**
 * Runs `work` one at a time, so that an old result never lands on top of a newer one. Calls made
 * during a run share the next, and each resolves only after a run that began after it.
 */
export function coalesce(work: () => Promise<void>): () => Promise<void> {
  let last = Promise.resolve();
  let waiting = false;
  const start = (): Promise<void> => {
    waiting = false;
    return work();
  };
  return () => {
    if (!waiting) {
      waiting = true;
      last = last.then(start, start);
    }
    return last;
  };
}
