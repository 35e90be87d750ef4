import type { LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

import { Spinner } from "./Spinner";

interface Props extends Omit<ComponentProps<"button">, "className"> {
  look?: "primary" | "secondary" | "quiet";
  small?: boolean;
  icon?: LucideIcon;
  busy?: boolean;
}

/** A busy button ignores clicks but is not disabled, since disabling it would drop the focus. */
export function Button({ look = "secondary", small, icon: Icon, busy, onClick, children, ...rest }: Props): ReactNode {
  return (
    <button
      type="button"
      className={`button ${look}${small ? " small" : ""}`}
      aria-busy={busy}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...rest}
    >
      {busy ? <Spinner /> : Icon && <Icon />}
      {children}
    </button>
  );
}
