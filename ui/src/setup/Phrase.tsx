import type { ReactNode } from "react";

import type { Recovery } from "../bindings";
import { Callout } from "../components/Callout";

/** The recovery phrase. It has no copy button: other programs can read the clipboard, and some keep its history. */
export function Phrase({ words, passphrase }: Recovery): ReactNode {
  return (
    <>
      <ol className="phrase card" aria-label="Recovery phrase" translate="no">
        {words.map((word, index) => (
          <li key={index}>{word.normalize()}</li>
        ))}
      </ol>
      {passphrase !== null && (
        <div className="card group field">
          <strong>Passphrase</strong>
          <p className="mono passphrase" translate="no">
            {passphrase}
          </p>
          <p className="hint">The words alone open another wallet. Keep this apart from them.</p>
        </div>
      )}
      <Callout tone="warning">
        <p>Anyone who sees these words can take your money. Keep them on paper, and never in a photo or a message.</p>
      </Callout>
    </>
  );
}
