import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface Props {
  icon: LucideIcon;
  title: string;
  children: ReactNode;
}

/** What stands in for a list with nothing in it. */
export function Empty({ icon: Icon, title, children }: Props): ReactNode {
  return (
    <div className="card empty">
      <Icon />
      <strong>{title}</strong>
      <p className="muted">{children}</p>
    </div>
  );
}
