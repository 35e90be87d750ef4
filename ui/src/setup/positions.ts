/** Different positions in a phrase, counted from 1, in rising order. */
export function pickPositions(count: number, words: number): number[] {
  const picked = new Set<number>();
  // This only checks that the user kept a copy, so the choice need not be unguessable.
  while (picked.size < Math.min(count, words)) picked.add(1 + Math.floor(Math.random() * words));
  return [...picked].sort((a, b) => a - b);
}
