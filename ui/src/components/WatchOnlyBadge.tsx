import { Eye } from "lucide-react";
import type { ReactNode } from "react";

export function WatchOnlyBadge(): ReactNode {
  return (
    <span className="watch-badge">
      <Eye /> Watch-only
    </span>
  );
}
