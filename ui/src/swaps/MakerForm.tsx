import { RefreshCw, Store } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";

import { api } from "../api";
import type { Price, Problem, Quote } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Empty } from "../components/Empty";
import { Form } from "../components/Form";
import { ProblemText } from "../components/ProblemText";
import { Spinner } from "../components/Spinner";
import { AMOUNT_CODES, toProblem } from "../state/problem";
import { useWallet } from "../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../state/task";
import { counterpart } from "./describe";
import { Direction } from "./Direction";
import type { DraftProps } from "./draft";
import { QuantityField } from "./QuantityField";
import { Rate } from "./Rate";
import { ShieldedPayout } from "./ShieldedPayout";

type Answer = { quotes: Quote[]; problem: Problem | null };

function askMakers(): Promise<Answer> {
  return api.quotes().then(
    (quotes) => ({ quotes, problem: null }),
    (error: unknown) => ({ quotes: [], problem: toProblem(error) }),
  );
}

export function MakerForm({ draft, onChange, onProposed }: DraftProps): ReactNode {
  const canShield = useWallet().overview.pool.state === "ready" && draft.asset === "BTC";
  const [answer, setAnswer] = useState<Answer | null>(null);
  const [taken, setTaken] = useState<number | null>(null);
  const task = useTask();
  const priceOf = (quote: Quote): Price | null => (draft.asset === "BTC" ? quote.give_btc : quote.give_sol);

  useEffect(() => {
    if (!answer) void askMakers().then(setAnswer);
  }, [answer]);

  function take(maker: number): void {
    if (task.busy) return;
    setTaken(maker);
    const give = { amount: draft.give, asset: draft.asset };
    if (draft.give.trim() === "") task.refuse("bad_amount", "Enter an amount.");
    else
      task.run(() =>
        api.proposeSwap({ how: "take", maker, give, shielded: canShield && draft.shielded }).then(onProposed),
      );
  }

  // Enter picks a maker only where there is no choice to make.
  function takeTheOnlyOne(): void {
    const [only, other] = answer?.quotes.filter(priceOf) ?? [];
    if (only && !other) take(only.maker);
  }

  if (answer?.quotes.length === 0 && !answer.problem) {
    return (
      <Empty icon={Store} title="This network has no makers">
        You can still swap with someone you know: make an offer, or accept theirs.
      </Empty>
    );
  }
  return (
    <Form onSubmit={takeTheOnlyOne} onEdit={task.clear}>
      <Direction draft={draft} onChange={onChange} />
      <QuantityField
        label="You give"
        asset={draft.asset}
        value={draft.give}
        onChange={(give) => onChange({ ...draft, give })}
        hint={`The review shows how much ${counterpart(draft.asset)} you get, and every fee.`}
        problem={problemAmong(task, ...AMOUNT_CODES)}
      />
      {canShield && (
        <ShieldedPayout checked={draft.shielded} onChange={(shielded) => onChange({ ...draft, shielded })} />
      )}
      <section className="section" aria-label="Quotes">
        <div className="section-head">
          <h2>Quotes</h2>
          <Button look="quiet" small icon={RefreshCw} onClick={() => setAnswer(null)}>
            Ask again
          </Button>
        </div>
        <ProblemCallout problem={answer?.problem ?? problemExcept(task, ...AMOUNT_CODES)} />
        {!answer && (
          <p className="card quote muted" role="status">
            <Spinner /> Asking the makers…
          </p>
        )}
        {answer?.quotes.map((quote) => (
          <QuoteCard
            key={quote.maker}
            quote={quote}
            price={priceOf(quote)}
            asset={draft.asset}
            busy={task.busy && taken === quote.maker}
            onTake={() => take(quote.maker)}
          />
        ))}
      </section>
    </Form>
  );
}

interface QuoteProps {
  quote: Quote;
  price: Price | null;
  /** The asset that the user gives. */
  asset: string;
  busy: boolean;
  onTake: () => void;
}

function QuoteCard({ quote, price, asset, busy, onTake }: QuoteProps): ReactNode {
  return (
    <div className="card quote" role="group" aria-label={quote.name}>
      <span className="entry-icon">
        <Store />
      </span>
      {price ? (
        <>
          <div className="entry-text">
            <strong>
              <Rate rate={price.rate} />
            </strong>
            <p className="hint">
              {quote.name} takes <Amount amount={price.min} asset={asset} /> to{" "}
              <Amount amount={price.max} asset={asset} />
            </p>
          </div>
          <Button look="primary" busy={busy} onClick={onTake}>
            Review
          </Button>
        </>
      ) : (
        <div className="entry-text">
          <strong>{quote.name}</strong>
          <div className="hint">
            {quote.problem ? (
              <ProblemText problem={quote.problem} />
            ) : (
              `It has no ${counterpart(asset)} to sell just now.`
            )}
          </div>
        </div>
      )}
    </div>
  );
}
