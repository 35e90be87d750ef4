import { ArrowLeftRight, ChevronRight, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";

import type { Swap } from "../bindings";
import { Amount } from "../components/Amount";
import { shortTime } from "../format/time";
import type { Navigate } from "../shell/navigation";
import { isSettling } from "./describe";
import { StateTag } from "./StateTag";

interface Props {
  title: string;
  swaps: Swap[];
  navigate: Navigate;
}

/** A titled list, or nothing if it has no swaps. */
export function SwapList({ title, swaps, navigate }: Props): ReactNode {
  return (
    swaps.length > 0 && (
      <section className="section" aria-label={title}>
        <h2>{title}</h2>
        <ul className="card entries">
          {swaps.map((swap) => (
            <li key={swap.id}>
              <Row swap={swap} onOpen={() => navigate({ page: "swap", id: swap.id })} />
            </li>
          ))}
        </ul>
      </section>
    )
  );
}

function Row({ swap, onOpen }: { swap: Swap; onOpen: () => void }): ReactNode {
  const { active } = swap;
  const problem = active ? swap.problem : null;
  return (
    <button type="button" className="swap-row" onClick={onOpen}>
      <span className={`entry-icon ${problem ? "troubled" : active ? "active" : ""}`}>
        {problem ? <TriangleAlert /> : <ArrowLeftRight />}
      </span>
      <span className="entry-text">
        <strong>
          <Amount {...swap.give} /> <span className="muted">for</span> <Amount {...swap.get} />
        </strong>
        <span className="hint">
          {active || isSettling(swap) ? (problem?.message ?? swap.next) : shortTime(swap.created)}
        </span>
      </span>
      <span className="swap-row-state">
        <StateTag state={swap.state} />
        {active && (
          <span className="pips" aria-hidden>
            {swap.steps.map(({ status }, index) => (
              <span key={index} className={status} />
            ))}
          </span>
        )}
      </span>
      <ChevronRight className="entry-chevron" />
    </button>
  );
}
