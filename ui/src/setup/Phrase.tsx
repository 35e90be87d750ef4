import type { ReactNode } from "react";

import { Callout } from "../components/Callout";

/** There is no copy button: other programs can read the clipboard, and some keep its history. */
export function Phrase({ words }: { words: string[] }): ReactNode {
  return (
    <>
      <ol className="phrase card" aria-label="Recovery phrase" translate="no">
        {words.map((word, index) => (
          <li key={index}>{word}</li>
        ))}
      </ol>
      <Callout tone="warning">
        <p>Anyone who sees these words can take your money. Keep them on paper, and never in a photo or a message.</p>
      </Callout>
    </>
  );
}
