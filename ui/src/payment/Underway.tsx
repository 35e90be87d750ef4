import { Circle, CircleCheck } from "lucide-react";
import type { ReactNode } from "react";

import type { Stage } from "../bindings";
import { Emblem } from "../components/Emblem";
import { Headline } from "../components/Headline";
import { Page } from "../components/Page";
import { Spinner } from "../components/Spinner";
import type { Execution } from "./execution";

const STAGES: Record<Stage, string> = {
  preparing: "Preparing…",
  proving: "Making the proof on this computer…",
  sending: "Sending to the network…",
  confirming: "Waiting for confirmation…",
};

export function Underway({ proposal, wording, progress }: Execution): ReactNode {
  const current = progress?.step ?? 0;
  return (
    <Page title={wording.underway} emblem={<Emblem look="underway" />}>
      <Headline of={proposal} caption={wording.caption} />
      <ol className="card steps" aria-live="polite">
        {proposal.steps.map((step, index) => (
          <li key={index} className={index < current ? "done" : undefined} aria-current={index === current && "step"}>
            {index < current ? <CircleCheck /> : index === current ? <Spinner /> : <Circle />}
            <div>
              <p>{step}</p>
              <p className="hint">
                {index < current
                  ? "Confirmed"
                  : index === current
                    ? STAGES[progress?.stage ?? "preparing"]
                    : "Not started"}
              </p>
            </div>
          </li>
        ))}
      </ol>
      <p className="hint centred">Keep Gloam open. You can use its other screens meanwhile.</p>
    </Page>
  );
}
