import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";

interface Props {
  title: string;
  children: ReactNode;
}

/** A part that folds away. Its contents exist only while it is open, so nothing polls or holds a password unseen. */
export function Disclosure({ title, children }: Props): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <div className="disclosure">
      <button type="button" aria-expanded={open} onClick={() => setOpen(!open)}>
        <ChevronRight /> {title}
      </button>
      {open && <div className="stack">{children}</div>}
    </div>
  );
}
