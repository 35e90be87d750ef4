import { type ComponentProps, type ReactNode, useRef } from "react";

import { Button } from "./Button";

interface Props extends Omit<ComponentProps<typeof Button>, "onClick"> {
  accept?: string;
  onFile: (file: File) => void;
}

export function FileButton({ accept, onFile, ...button }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...button} onClick={() => input.current?.click()} />
      <input
        ref={input}
        type="file"
        hidden
        accept={accept}
        onChange={({ target }) => {
          const file = target.files?.[0];
          // Otherwise choosing the same file again would not count as a change.
          target.value = "";
          if (file) onFile(file);
        }}
      />
    </>
  );
}
