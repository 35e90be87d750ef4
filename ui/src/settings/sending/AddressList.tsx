import { type ReactNode, useState } from "react";

import { TextArea } from "../../components/TextArea";

interface Props {
  label: string;
  hint: string;
  addresses: string[];
  onChange: (addresses: string[]) => void;
}

/** A field for addresses. It keeps the text as typed, since the list alone would lose a line just begun. */
export function AddressList({ addresses, onChange, ...field }: Props): ReactNode {
  const [text, setText] = useState(addresses.join("\n"));
  return (
    <TextArea
      {...field}
      rows={2}
      value={text}
      onChange={(next) => {
        setText(next);
        onChange(next.split(/[\s,]+/).filter(Boolean));
      }}
    />
  );
}
