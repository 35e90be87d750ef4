import type { ReactNode } from "react";

import { api } from "../api";
import type { ProgramStatus } from "../bindings";
import { Address } from "../components/Address";
import { Callout, ProblemCallout } from "../components/Callout";
import { AddressFact, Facts } from "../components/Facts";
import { useAnswer } from "../state/answer";

/** Whether the network runs the programs that Gloam carries, and whether that can change. */
export function Programs(): ReactNode {
  const { answer: programs, problem } = useAnswer(api.programs);

  if (problem) return <ProblemCallout problem={problem} />;
  if (!programs) return <p className="hint">Checking the programs on the network…</p>;
  if (programs.length === 0) return <p className="hint">This network names no programs.</p>;
  return (
    <>
      <Facts>
        {programs.map(({ name, address }) => (
          <AddressFact key={name} label={name === "pool" ? "Pool program" : "Escrow program"} value={address} />
        ))}
      </Facts>
      {programs.every(isSettled) ? (
        <Callout tone="good">
          <p>The code on the network is the code that came with Gloam, and nobody can upgrade it.</p>
        </Callout>
      ) : (
        programs.map((program) => <Verdict key={program.name} program={program} />)
      )}
    </>
  );
}

function isSettled(program: ProgramStatus): boolean {
  return program.code === "bundled" && program.upgrade_authority === null;
}

function Verdict({ program }: { program: ProgramStatus }): ReactNode {
  const { name, code, upgrade_authority: authority } = program;
  if (code === "missing") {
    return (
      <Callout tone="warning" title={`The ${name} program was not found`}>
        <p>Check its address in the network’s settings.</p>
      </Callout>
    );
  }
  const isBundled = code === "bundled";
  const finding = isBundled
    ? `came with Gloam${authority === null ? "" : ", but can still be changed"}`
    : "is not the one that came with Gloam";
  return (
    <Callout
      tone={isSettled(program) ? "good" : isBundled ? "warning" : "danger"}
      title={`The ${name} program ${finding}`}
    >
      {!isBundled && <p>It could do anything with the funds that it is given.</p>}
      {authority === null ? (
        <p>Nobody can upgrade it.</p>
      ) : (
        <>
          <p>Whoever holds this key can upgrade it, and so take its funds:</p>
          <Address value={authority} />
        </>
      )}
    </Callout>
  );
}
