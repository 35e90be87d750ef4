import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";

import type { TokenMetadata } from "../bindings";

/** What a token calls itself. It goes beside the mint, and never in its place. */
export function TokenName({ metadata: { name, symbol, resembles } }: { metadata: TokenMetadata }): ReactNode {
  if (resembles !== null) {
    return (
      <span className="token-name look-alike hint">
        <TriangleAlert /> Not {resembles}, though its name looks like it
      </span>
    );
  }
  const claim = name !== null && symbol !== null ? `${name} (${symbol})` : (name ?? symbol);
  return (
    claim !== null && (
      <span className="token-name hint">
        Calls itself <bdi>{claim}</bdi>
      </span>
    )
  );
}
