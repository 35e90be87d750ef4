import { ArrowLeft } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";

import { Button } from "./Button";

interface Props {
  title: string;
  lead?: ReactNode;
  /** A picture above the title. With one, the heading is centred. */
  emblem?: ReactNode;
  actions?: ReactNode;
  wide?: boolean;
  onBack?: () => void;
  children: ReactNode;
}

/** One screen. On arrival the focus goes to its title, unless one of its fields has taken it. */
export function Page({ title, lead, emblem, actions, wide, onBack, children }: Props): ReactNode {
  const page = useRef<HTMLDivElement>(null);
  const heading = useRef<HTMLHeadingElement>(null);

  useEffect(() => {
    page.current?.closest("main")?.scrollTo(0, 0);
    if (!page.current?.contains(document.activeElement)) heading.current?.focus();
  }, [title]);

  return (
    <div ref={page} className={wide ? "page wide" : "page"}>
      <header className={emblem ? "page-header centred" : "page-header"}>
        {emblem}
        <div className="page-title">
          {onBack && <Button look="quiet" small icon={ArrowLeft} aria-label="Back" title="Back" onClick={onBack} />}
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          {actions}
        </div>
        {lead && <p className="muted">{lead}</p>}
      </header>
      {children}
    </div>
  );
}
