import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";

import type { Problem } from "../bindings";
import { ProblemText } from "./ProblemText";

const ICONS = { info: Info, good: CircleCheck, warning: TriangleAlert, danger: CircleAlert };

interface Props {
  tone: keyof typeof ICONS;
  icon?: LucideIcon;
  title?: string;
  action?: ReactNode;
  role?: "alert" | "status";
  children: ReactNode;
}

export function Callout({ tone, icon, title, action, role, children }: Props): ReactNode {
  const Icon = icon ?? ICONS[tone];
  return (
    <div className={`callout ${tone}`} role={role}>
      <Icon />
      <div className="callout-text">
        {title && <strong>{title}</strong>}
        {children}
      </div>
      {action}
    </div>
  );
}

export function ProblemCallout({ problem }: { problem: Problem | null }): ReactNode {
  return (
    problem && (
      <Callout tone="danger" role="alert">
        <ProblemText problem={problem} />
      </Callout>
    )
  );
}
