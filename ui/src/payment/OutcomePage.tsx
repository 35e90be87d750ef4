import type { ReactNode } from "react";

import { Button } from "../components/Button";
import { Emblem } from "../components/Emblem";
import { Page } from "../components/Page";
import type { Destination, Navigate } from "../shell/navigation";
import type { Ending } from "./ending";

const EMBLEMS = { paid: "done", unknown: "unknown", unpaid: "failed", repeat: "repeat" } as const;

interface Props {
  look: Ending["kind"] | "repeat";
  title: string;
  /** The way to try again, which is offered only if certainly nothing was paid. */
  retry: { label: string; destination: Destination } | null;
  navigate: Navigate;
  children: ReactNode;
}

/** The screen that says how a payment or a trade ended. */
export function OutcomePage({ look, title, retry, navigate, children }: Props): ReactNode {
  return (
    <Page title={title} emblem={<Emblem look={EMBLEMS[look]} />}>
      {children}
      <div className="actions">
        {look === "unpaid" && retry ? (
          <Button onClick={() => navigate(retry.destination)}>{retry.label}</Button>
        ) : (
          <Button onClick={() => navigate({ page: "activity" })}>See activity</Button>
        )}
        <Button look="primary" onClick={() => navigate({ page: "home" })}>
          Done
        </Button>
      </div>
    </Page>
  );
}
