import type { ReactNode } from "react";

/** A list of sentences, with bullets if there are several. */
export function Points({ points }: { points: string[] }): ReactNode {
  return (
    <ul className={points.length > 1 ? "bulleted" : undefined}>
      {points.map((point, index) => (
        <li key={index}>{point}</li>
      ))}
    </ul>
  );
}
