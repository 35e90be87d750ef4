import { Check, Clock, CopyX, TriangleAlert, X } from "lucide-react";
import type { ReactNode } from "react";

import { Spinner } from "./Spinner";

const LOOKS = {
  underway: { tone: "info", icon: Spinner },
  done: { tone: "good", icon: Check },
  unknown: { tone: "info", icon: Clock },
  failed: { tone: "danger", icon: X },
  repeat: { tone: "warning", icon: CopyX },
  damaged: { tone: "danger", icon: TriangleAlert },
};

/** The round picture above the title of a screen that says how something went. */
export function Emblem({ look }: { look: keyof typeof LOOKS }): ReactNode {
  const { tone, icon: Icon } = LOOKS[look];
  return (
    <span className={`emblem ${tone}`}>
      <Icon />
    </span>
  );
}
